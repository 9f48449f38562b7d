package io.fdledger.cli.flink;

import io.fdledger.cli.terminal.Notices;
import io.fdledger.cli.terminal.ProgressBar;
import io.fdledger.ingest.ReadOptions;
import io.fdledger.ingest.Trace;
import io.fdledger.ingest.follow.LiveIngest;
import io.fdledger.ingest.follow.LiveOptions;
import io.fdledger.ingest.kafka.EventPublisher;
import io.fdledger.ingest.kafka.KafkaSettings;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;

/** The ingest inside {@code up}. It names each stream as {@code analyze} does, so that their findings are the same. */
final class Feeder implements AutoCloseable {
    private static final long STOP_TIMEOUT_SECONDS = 10;

    private final PrintWriter err;
    private final Notices notices;
    private final EventPublisher publisher;
    private final Map<LiveIngest, CompletableFuture<Void>> followers = new LinkedHashMap<>();

    Feeder(KafkaSettings kafka, PrintWriter err) {
        this.err = err;
        this.notices = new Notices(err);
        this.publisher = EventPublisher.open(kafka, notices);
    }

    /** Returns once Kafka has all of them. */
    void publish(List<Trace> recordings) {
        for (Trace trace : recordings) {
            try (ProgressBar progress = new ProgressBar(err, trace.name())) {
                publisher.publish(trace.name(), trace, progress);
            }
        }
    }

    /** Follows the input in the background until this is closed. */
    CompletableFuture<Void> follow(String input, ReadOptions options, Path stateFolder) {
        String name = input.equals("-") ? "stdin" : input;
        LiveIngest ingest = new LiveIngest(publisher, new LiveOptions(name, options, stateFolder), notices);
        return followers.computeIfAbsent(ingest, key -> Background.run("follow", () -> ingest.run(input)));
    }

    @Override
    public void close() {
        try (publisher) {
            followers.keySet().forEach(LiveIngest::stop);
            CompletableFuture.allOf(followers.values().toArray(CompletableFuture[]::new))
                    .orTimeout(STOP_TIMEOUT_SECONDS, TimeUnit.SECONDS)
                    .exceptionally(reportedByWhoeverWatches -> null)
                    .join();
        }
    }
}
