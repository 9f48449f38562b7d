package io.fdledger.schemas.result;

import io.fdledger.schemas.event.StreamId;
import io.fdledger.schemas.event.Workload;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The state of a stream as the job last saw it. A later one replaces it, and a silent stream gets none.
 *
 * @param publishedAtMillis the job's wall time, in milliseconds since 1970
 * @param lastBatchAtMillis the Kafka timestamp of the latest batch
 * @param lostEvents how many went missing, as far as the tracer counted
 * @param note why the stream was cut back or started afresh, if it was
 * @param processes at most {@link #MAX_PROCESSES}, the nearest to its limit first
 */
public record StreamStatus(
        StreamId stream,
        long publishedAtMillis,
        long lastBatchAtMillis,
        long events,
        long gaps,
        long lostEvents,
        String tracer,
        List<RuleOff> rulesOff,
        boolean ended,
        @Nullable String note,
        long liveProcesses,
        long liveDescriptors,
        List<ProcessLoad> processes) {
    public static final int MAX_PROCESSES = 20;
    public static final int MAX_SITES = 5;

    /** The same figures of the analysis, with what only the publisher knows. */
    public StreamStatus withPublication(
            long newPublishedAtMillis, long newLastBatchAtMillis, boolean newEnded, @Nullable String newNote) {
        return new StreamStatus(
                stream,
                newPublishedAtMillis,
                newLastBatchAtMillis,
                events,
                gaps,
                lostEvents,
                tracer,
                rulesOff,
                newEnded,
                newNote,
                liveProcesses,
                liveDescriptors,
                processes);
    }

    /** A rule that needs something the stream does not show, and a clause that says what. */
    public record RuleOff(String rule, String reason) {}

    /**
     * How close a process is to its limit on descriptors.
     *
     * @param limit null if the stream has not shown it
     * @param sites at most {@link #MAX_SITES}, the largest first
     */
    public record ProcessLoad(
            int pid,
            @Nullable String comm,
            @Nullable Workload workload,
            long open,
            @Nullable Long limit,
            List<SiteCount> sites) {
        /** The soft limit that most processes have, which stands in for one that the stream has not shown. */
        public static final long USUAL_LIMIT = 1024;
    }

    /** How many of a process's descriptors one site opened. */
    public record SiteCount(String site, long count) {}
}
