package io.fdledger.bench;

import io.fdledger.analytics.Analyzer;
import io.fdledger.analytics.rules.RuleSettings;
import io.fdledger.bench.measure.HeapWatch;
import io.fdledger.bench.measure.ResultRow;
import io.fdledger.bench.measure.ResultRow.Goal;
import io.fdledger.bench.measure.Samples;
import java.lang.ref.Reference;
import java.util.List;

/** Measures the heap and checkpoint bytes of a live descriptor that has a file and a path of its own. */
final class StateSize implements Benchmark {
    private record Sizes(long liveBytes, int savedBytes) {}

    @Override
    public List<ResultRow> run(BenchContext context) throws Exception {
        int files = context.scaled(Extremes.MILLION);
        Sizes sizes = measure(files);
        // The empty heap is taken right afterwards, since what an earlier benchmark left behind takes a while to go.
        double heap = sizes.liveBytes() - HeapWatch.liveBytes();
        return List.of(
                new ResultRow("bytes a live descriptor, on the heap", Samples.once(heap / files), Goal.atMost(250)),
                new ResultRow(
                        "bytes a live descriptor, in a checkpoint",
                        Samples.once((double) sizes.savedBytes() / files),
                        Goal.NONE));
    }

    private static int savedBytes(Analyzer analyzer) {
        byte[] saved = analyzer.save();
        Checks.same(
                "what is restored",
                analyzer.gauges(),
                Analyzer.restore(saved, RuleSettings.DEFAULTS).gauges());
        return saved.length;
    }

    private static Sizes measure(int files) {
        CollectedResults results = new CollectedResults();
        Analyzer analyzer = new Analyzer("files", RuleSettings.DEFAULTS);
        new OpenFilesTrace(event -> analyzer.accept(event, results)).open(files);
        Checks.same("the live files", (long) files, analyzer.gauges().files());
        int savedBytes = savedBytes(analyzer);
        try {
            return new Sizes(HeapWatch.liveBytes(), savedBytes);
        } finally {
            Reference.reachabilityFence(analyzer);
        }
    }
}
