package io.fdledger.bench;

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
import java.util.Map;

/** Times {@code analyze} of the agent's recordings of a program, against that of the same program's ftrace text. */
final class AgentRecordingSpeed implements Benchmark {
    @Override
    public List<ResultRow> run(BenchContext context) throws Exception {
        Path text = context.inputs().guestRecording("ftrace", context.megabytes());
        List<ResultRow> rows = new ArrayList<>();
        for (String level : List.of("tables", "deep")) {
            Path binary = context.inputs().guestRecording(level, context.megabytes());
            List<Pair> rounds = context.repeat(
                    level + " and ftrace", () -> new Pair(analyze(context, binary), analyze(context, text)));
            rows.add(new ResultRow(
                    "at `%s`, %d MB: wall time / that of %d MB of ftrace"
                            .formatted(level, Files.size(binary) / 1_000_000, Files.size(text) / 1_000_000),
                    Samples.of(rounds, Pair::wallRatio),
                    Goal.atMost(0.5)));
        }
        return rows;
    }

    private static Cost analyze(BenchContext context, Path recording) throws Exception {
        TimedRun run = context.run(context.fdledger("analyze", "--format", "jsonl", recording));
        Checks.allUnderstood(run);
        Checks.same(
                "the alarms of " + recording, Map.of(), CollectedResults.of(run).alarms());
        return run.cost();
    }
}
