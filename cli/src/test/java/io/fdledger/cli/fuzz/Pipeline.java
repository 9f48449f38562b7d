package io.fdledger.cli.fuzz;

import static org.assertj.core.api.Assertions.assertThat;

import io.fdledger.analytics.rules.RuleSettings;
import io.fdledger.cli.AnalyzerRun;
import io.fdledger.ingest.ReadOptions;
import io.fdledger.ingest.Trace;
import io.fdledger.ingest.sequence.Batcher;
import io.fdledger.schemas.codec.BatchCodec;
import io.fdledger.schemas.event.Event;
import io.fdledger.schemas.event.StreamId;
import io.fdledger.schemas.json.JsonLines;
import io.fdledger.schemas.result.Finding;
import io.fdledger.schemas.result.Summary;
import java.io.StringWriter;
import java.util.ArrayList;
import java.util.List;

/** Takes whatever a reader made of its input the rest of the way, as both engines would, and compares the two. */
final class Pipeline {
    private static final StreamId STREAM = new StreamId("input", "1");
    private static final int MAX_RECORD_BYTES = 900_000;

    private Pipeline() {}

    static List<Event> read(String argument, ReadOptions options) {
        List<Event> events = new ArrayList<>();
        try (Trace trace = Trace.open(argument, options)) {
            trace.read(events::add);
        }
        return events;
    }

    /** Returns every revision of every finding. */
    static List<Finding> run(List<Event> events, RuleSettings settings) {
        Batcher batcher = new Batcher(STREAM, 0, 0, MAX_RECORD_BYTES, BatchCodec::decode);
        events.forEach(batcher::accept);
        batcher.flush();

        List<Finding> findings = analyze(events, settings, -1);
        assertThat(analyze(events, settings, events.size() / 2))
                .as("the findings after a checkpoint and a restore")
                .isEqualTo(findings);
        return findings;
    }

    private static List<Finding> analyze(List<Event> events, RuleSettings settings, int restoreAt) {
        AnalyzerRun run = new AnalyzerRun(STREAM.name(), settings);
        for (int i = 0; i < events.size(); i++) {
            if (i == restoreAt) {
                run.restart();
            }
            run.accept(events.get(i));
        }
        JsonLines json = new JsonLines(new StringWriter());
        run.published(Finding.class).forEach(json::write);
        run.published(Summary.class).forEach(json::write);
        for (int pid : run.analyzer().pids()) {
            run.analyzer().table(pid).forEach(json::write);
        }
        return run.published(Finding.class);
    }
}
