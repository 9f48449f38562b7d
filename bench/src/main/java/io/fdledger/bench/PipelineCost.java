package io.fdledger.bench;

import io.fdledger.bench.input.Format;
import io.fdledger.bench.measure.Cost;
import io.fdledger.bench.measure.ResultRow;
import io.fdledger.bench.measure.ResultRow.Goal;
import io.fdledger.bench.measure.Samples;
import io.fdledger.ingest.kafka.Topic;
import io.fdledger.schemas.codec.ResultFormat;
import io.fdledger.transport.TopicScan;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.Callable;

/** The CPU time of {@code ingest}, the broker and {@code stream}, from a trace's text to its committed findings. */
final class PipelineCost implements Benchmark {
    /** The servers' compilers take some ten million events to settle. */
    private static final int WARM_UP_ROUNDS = 3;

    private int streams;

    /** CPU seconds, and what the trace took in Kafka. */
    private record Delivery(double ingest, double broker, double job, long bytes) {
        @Override
        public String toString() {
            return String.format(Locale.ROOT, "ingest %.2f, broker %.2f, job %.2f", ingest, broker, job);
        }
    }

    /** The servers have started long before, but {@code ingest} starts anew for each trace. */
    private record Round(Delivery large, double ingestStartUp, double mawk) {
        double ratio() {
            return (large.ingest() - ingestStartUp + large.broker() + large.job()) / mawk;
        }

        @Override
        public String toString() {
            return String.format(Locale.ROOT, "%s, less start-up %.2f, against mawk %.2f", large, ingestStartUp, mawk);
        }
    }

    @Override
    public List<ResultRow> run(BenchContext context) throws Exception {
        List<ResultRow> rows = new ArrayList<>();
        try (StreamProcess job = new StreamProcess(context);
                TopicScan findings = new TopicScan(job.kafka(), Topic.FINDINGS)) {
            job.awaitRunning();
            for (Format format : Format.values()) {
                Path trace = context.large(format);
                CollectedResults expected = CollectedResults.of(trace);
                Callable<Round> round = () -> new Round(
                        deliver(context, job, findings, trace, expected),
                        ingest(context, job, context.smallTrace(), nextName()).cpu(),
                        context.mawk(trace).cpu());
                context.repeat("warming up", WARM_UP_ROUNDS, round);
                List<Round> rounds = context.repeat("CPU seconds, " + format, round);
                double bytes = rounds.get(0).large().bytes();
                rows.add(new ResultRow(
                        format + ": CPU time / mawk's", Samples.of(rounds, Round::ratio), Goal.atMost(3)));
                rows.add(new ResultRow(
                        "%s: bytes in Kafka (%s an event) / the text's"
                                .formatted(format, Samples.rounded(bytes / expected.events())),
                        Samples.once(bytes / Files.size(trace)),
                        Goal.atMost(0.1)));
            }
        }
        return rows;
    }

    private Delivery deliver(
            BenchContext context, StreamProcess job, TopicScan findings, Path trace, CollectedResults expected)
            throws Exception {
        String stream = nextName();
        CollectedResults published = new CollectedResults();
        long bytesBefore = job.eventBytes();
        double jobBefore = job.cpuSeconds();
        double[] ingest = {0};
        Cost broker = Cost.inThisProcess(() -> {
            ingest[0] = ingest(context, job, trace, stream).cpu();
            job.await("the stream's summary", () -> {
                findings.catchUp(record -> ResultFormat.decode(record.value(), published));
                return published.hasEnded(stream);
            });
        });
        Delivery delivery =
                new Delivery(ingest[0], broker.cpu(), job.cpuSeconds() - jobBefore, job.eventBytes() - bytesBefore);
        Checks.stream(expected, trace, published, stream);
        return delivery;
    }

    private static Cost ingest(BenchContext context, StreamProcess job, Path trace, String stream) throws Exception {
        return context.run(context.fdledger(
                        "ingest",
                        "--bootstrap-server=" + job.kafka().bootstrapServers(),
                        "--state-dir=" + context.scratch().resolve("ingest"),
                        "--stream=" + stream,
                        trace))
                .cost();
    }

    private String nextName() {
        return "run-" + ++streams;
    }
}
