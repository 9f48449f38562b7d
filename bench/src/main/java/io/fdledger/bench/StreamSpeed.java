package io.fdledger.bench;

import io.fdledger.analytics.rules.RuleSettings;
import io.fdledger.bench.input.Format;
import io.fdledger.bench.measure.Cost;
import io.fdledger.bench.measure.Pair;
import io.fdledger.bench.measure.ResultRow;
import io.fdledger.bench.measure.ResultRow.Goal;
import io.fdledger.bench.measure.Samples;
import io.fdledger.ingest.ReadOptions;
import io.fdledger.ingest.Trace;
import io.fdledger.ingest.kafka.Topic;
import io.fdledger.ingest.sequence.Batcher;
import io.fdledger.jobs.StreamJob;
import io.fdledger.jobs.StreamSettings;
import io.fdledger.jobs.kafka.EventSources;
import io.fdledger.jobs.ledger.StreamTimers;
import io.fdledger.schemas.codec.BatchCodec;
import io.fdledger.schemas.codec.ResultFormat;
import io.fdledger.schemas.event.Event;
import io.fdledger.server.embedded.CheckpointFolder;
import io.fdledger.server.embedded.DataFolder;
import io.fdledger.server.embedded.EmbeddedBroker;
import io.fdledger.server.embedded.EmbeddedFlink;
import io.fdledger.transport.EventPublisher;
import io.fdledger.transport.KafkaSettings;
import io.fdledger.transport.TopicScan;
import io.fdledger.transport.TopicSetup;
import io.fdledger.transport.Topics;
import io.fdledger.transport.Transactions;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.stream.IntStream;
import org.apache.flink.api.common.eventtime.WatermarkStrategy;
import org.apache.flink.api.common.typeinfo.Types;
import org.apache.flink.api.connector.source.Boundedness;
import org.apache.flink.configuration.CheckpointingOptions;
import org.apache.flink.configuration.Configuration;
import org.apache.flink.configuration.CoreOptions;
import org.apache.flink.configuration.RestartStrategyOptions;
import org.apache.flink.streaming.api.environment.StreamExecutionEnvironment;
import org.apache.flink.streaming.api.functions.sink.v2.DiscardingSink;

/** The streaming job with its usual settings, against a job that reads and decodes the same records and drops them. */
final class StreamSpeed implements Benchmark {
    private static final int STREAMS = 100;

    /** The streams take turns, each with this many events. */
    private static final int EVENTS_PER_TURN = 1000;

    /** With shorter streams, the second that any job takes to start and stop would distort the ratio. */
    private static final int PIECES = 8;

    private int jobs;

    @Override
    public List<ResultRow> run(BenchContext context) throws Exception {
        Configuration everyCore = new Configuration()
                .set(CoreOptions.DEFAULT_PARALLELISM, Runtime.getRuntime().availableProcessors())
                .set(RestartStrategyOptions.RESTART_STRATEGY, "none");
        List<ResultRow> rows = new ArrayList<>();
        try (DataFolder folder = DataFolder.persistent(context.scratch().resolve("data"));
                EmbeddedBroker broker = EmbeddedBroker.start(folder.kafka());
                EmbeddedFlink flink = EmbeddedFlink.start(folder.scratch(), everyCore)) {
            for (Format format : Format.values()) {
                Path piece = context.piece(format, PIECES);
                CollectedResults expected = CollectedResults.of(piece);
                KafkaSettings kafka =
                        KafkaSettings.of(broker.bootstrapServers()).withTopics(Topics.prefixed(format.toString()));
                publish(piece, kafka);
                Callable<Pair> round = () -> {
                    KafkaSettings own = withNewResultTopics(kafka);
                    Cost job = runJob(flink.environment(), own, folder.checkpoints());
                    check(own, expected, piece);
                    return new Pair(job, decodeOnly(flink.environment(), kafka));
                };
                context.repeat("warming up", 1, round);
                rows.addAll(rowsOf(
                        format, STREAMS * expected.events(), context.repeat("job and decoding, " + format, round)));
            }
        }
        return rows;
    }

    private static List<ResultRow> rowsOf(Format format, long events, List<Pair> rounds) {
        return List.of(
                new ResultRow(
                        format + ": events a second / those of decoding alone",
                        Samples.of(rounds, round -> 1 / round.wallRatio()),
                        Goal.atLeast(0.4)),
                new ResultRow(
                        format + ": million events a second a core",
                        Samples.of(
                                rounds, round -> events / 1e6 / round.product().cpu()),
                        Goal.atLeast(1)));
    }

    private static void publish(Path piece, KafkaSettings kafka) {
        List<Event> events = new ArrayList<>();
        try (Trace trace = Trace.open(piece.toString(), ReadOptions.DEFAULTS)) {
            trace.read(events::add);
        }
        try (EventPublisher publisher = Publishers.connect(kafka)) {
            List<Batcher> streams = IntStream.range(0, STREAMS)
                    .mapToObj(host -> Publishers.of(publisher, nameOf(host)))
                    .toList();
            for (int first = 0; first < events.size(); first += EVENTS_PER_TURN) {
                List<Event> turn = events.subList(first, Math.min(first + EVENTS_PER_TURN, events.size()));
                streams.forEach(stream -> turn.forEach(stream::accept));
            }
            streams.forEach(Batcher::flush);
            publisher.flush(() -> false);
        }
    }

    private KafkaSettings withNewResultTopics(KafkaSettings kafka) {
        Topics fresh = Topics.prefixed("job" + ++jobs);
        KafkaSettings own = kafka.withTopics(
                new Topics(kafka.topics().events(), fresh.findings(), fresh.tables(), fresh.rejects(), fresh.status()));
        TopicSetup.ensure(own, Topic.values());
        return own;
    }

    private static Cost runJob(StreamExecutionEnvironment env, KafkaSettings kafka, CheckpointFolder checkpoints)
            throws Exception {
        String name = kafka.topics().findings();
        Transactions transactions = new Transactions(name, Duration.ofMinutes(10));
        env.configure(checkpoints.configuration().set(CheckpointingOptions.CREATE_CHECKPOINT_SUB_DIR, true));
        StreamJob.define(
                env,
                new StreamSettings(
                        kafka, name, transactions, ResultFormat.AVRO, RuleSettings.DEFAULTS, StreamTimers.DEFAULTS),
                Boundedness.BOUNDED);
        return Cost.inThisProcess(env::execute);
    }

    private static Cost decodeOnly(StreamExecutionEnvironment env, KafkaSettings kafka) throws Exception {
        env.getConfig().enableObjectReuse();
        env.fromSource(
                        EventSources.fromEarliest(kafka, "decoding", Boundedness.BOUNDED),
                        WatermarkStrategy.noWatermarks(),
                        "events")
                .map(record -> BatchCodec.decode(record.value()).nextSequence(), Types.LONG)
                .sinkTo(new DiscardingSink<>());
        return Cost.inThisProcess(env::execute);
    }

    private static void check(KafkaSettings kafka, CollectedResults expected, Path piece) {
        CollectedResults published = new CollectedResults();
        try (TopicScan scan = new TopicScan(kafka, Topic.FINDINGS)) {
            scan.drain((topic, value) -> ResultFormat.decode(value, published));
        }
        for (int host = 0; host < STREAMS; host++) {
            Checks.stream(expected, piece, published, nameOf(host));
        }
    }

    private static String nameOf(int host) {
        return "host-" + host;
    }
}
