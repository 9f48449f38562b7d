package io.fdledger.bench;

import io.fdledger.bench.input.Format;
import io.fdledger.bench.measure.Cost;
import io.fdledger.bench.measure.Pair;
import io.fdledger.bench.measure.ResultRow;
import io.fdledger.bench.measure.ResultRow.Goal;
import io.fdledger.bench.measure.Samples;
import io.fdledger.bench.measure.TimedRun;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** Times the whole {@code analyze} process, launcher and text report included. */
final class AnalyzeSpeed {
    /** A start takes a fraction of a second, so it can be timed more often. */
    private static final int STARTS_PER_ROUND = 5;

    private AnalyzeSpeed() {}

    static List<ResultRow> ofLargeTraces(BenchContext context) throws Exception {
        List<ResultRow> rows = new ArrayList<>();
        for (Format format : Format.values()) {
            Path trace = context.large(format);
            TimedRun checked = context.run(context.fdledger("analyze", "--format", "jsonl", trace));
            Checks.workload(context, format, trace, checked);
            List<Pair> rounds = context.repeat(
                    "analyze and mawk, " + format,
                    () -> new Pair(analyze(context, trace, checked), context.mawk(trace)));
            double megabytes = Files.size(trace) / 1e6;
            rows.add(new ResultRow(
                    format + ": wall time / mawk's",
                    Samples.of(rounds, Pair::wallRatio),
                    Goal.atMost(format == Format.STRACE ? 1.3 : 1.8)));
            rows.add(new ResultRow(format + ": CPU time / mawk's", Samples.of(rounds, Pair::cpuRatio), Goal.NONE));
            rows.add(new ResultRow(
                    format + ": MB a second",
                    Samples.of(rounds, round -> megabytes / round.product().wall()),
                    Goal.NONE));
        }
        return rows;
    }

    static List<ResultRow> ofStartUp(BenchContext context) throws Exception {
        Path trace = context.smallTrace();
        TimedRun checked = context.run(context.fdledger("analyze", "--format", "jsonl", trace));
        Checks.allLinesRead(checked, Checks.linesIn(trace));
        Checks.same(
                "the alarms",
                CollectedResults.of(trace).alarms(),
                CollectedResults.of(checked).alarms());
        String java = Path.of(System.getProperty("java.home"), "bin", "java").toString();
        List<Pair> rounds = context.repeat(
                "analyze and java -version",
                context.rounds() * STARTS_PER_ROUND,
                () -> new Pair(
                        analyze(context, trace, checked),
                        context.run(new ProcessBuilder(java, "-version")).cost()));
        return List.of(new ResultRow(
                "a small trace: wall time / `java -version`'s", Samples.of(rounds, Pair::wallRatio), Goal.atMost(10)));
    }

    private static Cost analyze(BenchContext context, Path trace, TimedRun checked) throws Exception {
        TimedRun run = context.run(context.fdledger("analyze", trace));
        Checks.same("the totals", Checks.totalsOf(checked), Checks.totalsOf(run));
        return run.cost();
    }
}
