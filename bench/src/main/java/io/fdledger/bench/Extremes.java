package io.fdledger.bench;

import io.fdledger.bench.input.Extreme;
import io.fdledger.bench.measure.Cost;
import io.fdledger.bench.measure.Pair;
import io.fdledger.bench.measure.ResultRow;
import io.fdledger.bench.measure.ResultRow.Goal;
import io.fdledger.bench.measure.Samples;
import io.fdledger.bench.measure.TimedRun;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;

/** Runs {@code analyze} on extreme programs at two sizes, to detect any step that takes quadratic time. */
final class Extremes {
    static final int MILLION = 1_000_000;

    private static final int MANY_SLOTS = 10_000;
    private static final int FEW_SLOTS = 10;

    /** A child's table is walked by its fork, and by the exec or exit that empties it. */
    private static final int WALKS_PER_CHILD = 2;

    private Extremes() {}

    static List<ResultRow> descriptors(BenchContext context) throws Exception {
        int count = context.scaled(MILLION);
        List<ResultRow> rows = new ArrayList<>(tenfold(context, Extreme.DESCRIPTORS, count));
        Path trace = context.inputs().extreme(Extreme.DESCRIPTORS, count);
        List<Pair> rounds = context.repeat(
                "descriptors and mawk",
                () -> new Pair(analyze(context, Extreme.DESCRIPTORS, count), context.mawk(trace)));
        rows.add(new ResultRow(
                String.format(Locale.ROOT, "%,d descriptors: wall time / mawk's", count),
                Samples.of(rounds, Pair::wallRatio),
                Goal.atMost(5)));
        return rows;
    }

    static List<ResultRow> threads(BenchContext context) throws Exception {
        return tenfold(context, Extreme.THREADS, context.scaled(MILLION / 10));
    }

    static List<ResultRow> leaks(BenchContext context) throws Exception {
        return tenfold(context, Extreme.LEAKS, context.scaled(MILLION));
    }

    static List<ResultRow> forks(BenchContext context) throws Exception {
        int slots = context.scaled(MANY_SLOTS);
        double visits = (double) (slots - FEW_SLOTS) * Extreme.CHILDREN * WALKS_PER_CHILD;
        List<Pair> rounds = compare(context, Extreme.FORKS, slots, FEW_SLOTS);
        return List.of(new ResultRow(
                String.format(
                        Locale.ROOT,
                        "%,d descriptors, %,d forks: ns a slot in a fork, exec or exit",
                        slots,
                        Extreme.CHILDREN),
                Samples.of(
                        rounds,
                        round ->
                                1e9 * (round.product().wall() - round.baseline().wall()) / visits),
                Goal.atMost(5)));
    }

    private static List<ResultRow> tenfold(BenchContext context, Extreme program, int count) throws Exception {
        List<Pair> rounds = compare(context, program, count, count / 10);
        String what = String.format(Locale.ROOT, "%,d %s: ", count, program);
        return List.of(
                new ResultRow(what + "wall time / a tenth's", Samples.of(rounds, Pair::wallRatio), Goal.atMost(11)),
                new ResultRow(
                        what + "seconds",
                        Samples.of(rounds, round -> round.product().wall()),
                        Goal.NONE));
    }

    private static List<Pair> compare(BenchContext context, Extreme program, int more, int fewer) throws Exception {
        return context.repeat(
                program + ", " + more + " and " + fewer,
                () -> new Pair(analyze(context, program, more), analyze(context, program, fewer)));
    }

    private static Cost analyze(BenchContext context, Extreme program, int count) throws Exception {
        Path trace = context.inputs().extreme(program, count);
        TimedRun run = context.run(context.fdledger("analyze", "--format", "jsonl", trace));
        Checks.allLinesRead(run, Checks.linesIn(trace));
        Map<String, Long> expected = program == Extreme.LEAKS ? Map.of("fd-leak", (long) count) : Map.of();
        Map<String, Long> alarms = new HashMap<>(CollectedResults.of(run).alarms());
        if (program == Extreme.LEAKS) {
            // A run that lasts long enough for growth to be judged is rightly reported as growing too.
            alarms.remove("fd-growth");
        }
        Checks.same("the alarms of " + trace, expected, alarms);
        return run.cost();
    }
}
