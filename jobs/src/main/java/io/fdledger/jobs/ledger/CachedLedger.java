package io.fdledger.jobs.ledger;

import io.fdledger.analytics.Analyzer;
import io.fdledger.analytics.Gauges;
import io.fdledger.analytics.rules.RuleSettings;
import io.fdledger.analytics.state.NewerStateException;
import io.fdledger.analytics.state.StateReader;
import io.fdledger.analytics.state.StateWriter;
import io.fdledger.analytics.state.Stateful;
import io.fdledger.ingest.sequence.StreamCursor;
import io.fdledger.schemas.event.Batch;
import io.fdledger.schemas.event.Event;
import io.fdledger.schemas.event.StreamId;
import io.fdledger.schemas.result.Finding;
import io.fdledger.schemas.result.ResultSink;
import io.fdledger.schemas.result.Summary;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** A {@link StreamLedger} whose analyzer may be dropped from the heap, and rebuilt from its {@link LedgerJournal}. */
final class CachedLedger implements Stateful {
    /** Measured: an analyzer takes up to four times the bytes in which earlier releases saved it. */
    private static final int HEAP_PER_SAVED_BYTE = 4;

    private final StreamId stream;
    private final RuleSettings rules;
    private final MemoryLimits memory;
    private final LedgerJournal journal = new LedgerJournal();
    private StreamLedger ledger;

    /** The stream has an analyzer, but only in the stored state. */
    private boolean unloaded;

    /** What is wrong with the stored state, if that was found before the analyzer was loaded. */
    private @Nullable String damage;

    private boolean logEndsAtCursor;

    // What is known of the analyzer without loading it.
    private Gauges gauges = StreamLedger.NO_GAUGES;
    private long heapBytes;
    private long quietUntil = Long.MIN_VALUE;

    CachedLedger(StreamId stream, StreamCursor cursor, RuleSettings rules, MemoryLimits memory) {
        this.stream = stream;
        this.rules = rules;
        this.memory = memory;
        ledger = new StreamLedger(stream, rules, cursor);
    }

    boolean hasEnded() {
        return ledger.hasEnded();
    }

    Gauges gauges() {
        return gauges;
    }

    boolean isUnloaded() {
        return unloaded;
    }

    boolean isLarge() {
        return heapBytes > memory.largeStreamBytes();
    }

    long heapBytesWhenLoaded() {
        return Math.min(heapBytes, memory.streamBytes()) + journal.unwrittenBytes();
    }

    /** Whether the batch only says that the host is silent, at a time when that brings nothing due. */
    boolean isQuiet(Batch batch) {
        return batch.events().stream().allMatch(this::isQuietTick) && !leadsToGap(batch);
    }

    /** For a batch that {@link #isQuiet}, which needs neither the analyzer nor the log. */
    void skip(Batch batch, StreamOutput output) {
        output.progress(ledger.cursor().advance(batch, tick -> {}));
        logEndsAtCursor = false;
    }

    void apply(Batch batch, byte[] encoded, StreamOutput output) {
        byte[] position = logEndsAtCursor ? null : ledger.cursor().save();
        change(output, () -> {
            output.progress(ledger.apply(batch, output));
            if (output.applied() > 0) {
                journal.append(position, encoded);
                logEndsAtCursor = true;
            }
        });
        Analyzer analyzer = ledger.analyzer();
        if (analyzer != null && output.applied() > 0) {
            boolean silent =
                    Analyzer.isSilence(batch.events().get(batch.events().size() - 1));
            quietUntil = silent ? analyzer.quietUntil() : Long.MIN_VALUE;
        }
    }

    /** See {@link StreamLedger#inspect}. */
    void inspect(Consumer<Analyzer> reader, StreamOutput output) {
        change(output, () -> ledger.inspect(reader, output));
    }

    /** Drops the analyzer for good. A stream that has not ended must be loaded, so that it can be ended first. */
    void release(StreamOutput output) {
        if (unloaded || ledger.analyzer() != null) {
            unloaded = false;
            change(output, () -> {
                ledger.forceEnd("The stream fell silent before its end, so its last events may be missing.", output);
                ledger.release();
                journal.requireSnapshot();
            });
        }
    }

    /** Its changes must have been written. */
    void unload() {
        if (ledger.analyzer() != null) {
            ledger = new StreamLedger(stream, rules, ledger.cursor());
            unloaded = true;
        }
    }

    StoredLedger readFrom(StreamStore store) throws Exception {
        boolean usable = damage == null && heapBytes <= memory.streamBytes();
        return store.ledger(stream.key(), usable ? journal.snapshotPieces() : 0, usable ? journal.logEntries() : 0);
    }

    /** Rebuilds the analyzer. If its state is damaged or too large for this heap, the stream starts afresh. */
    void load(StoredLedger stored, StreamOutput output) {
        unloaded = false;
        output.loaded();
        change(output, () -> {
            if (heapBytes > memory.streamBytes()) {
                ledger.startAfresh(stored.openFindings(), cutBackNote(output), output);
                journal.requireSnapshot();
                return;
            }
            try {
                if (damage == null) {
                    ledger.continueWith(rebuild(stored, output));
                }
            } catch (NewerStateException e) {
                throw e;
            } catch (RuntimeException | AssertionError | StackOverflowError e) {
                damage = Objects.requireNonNullElse(e.getMessage(), e.toString());
            }
            if (damage != null) {
                String why = "Its saved state was damaged (" + damage + "), so its ledger started afresh.";
                output.startedAfresh(why);
                ledger.startAfresh(stored.openFindings(), why, output);
                journal.requireSnapshot();
                damage = null;
            }
        });
    }

    /** The stored state cannot be trusted, except for its findings. */
    void markDamaged(String why) {
        damage = why;
        unloaded = true;
    }

    /** Takes over what an earlier release saved, without restoring it. */
    void migrate(List<byte[]> saved, StateChanges changes) {
        if (!saved.isEmpty()) {
            unloaded = true;
            heapBytes = HEAP_PER_SAVED_BYTE
                    * saved.stream().mapToLong(piece -> piece.length).sum();
            List<Finding> open = Analyzer.openFindingsIn(saved);
            journal.published(open);
            journal.writeSnapshot(saved, open, changes);
        }
    }

    void writeTo(StateChanges changes) {
        if (!journal.isSnapshotDue()) {
            journal.writeLog(changes);
            return;
        }
        Analyzer analyzer = ledger.analyzer();
        journal.writeSnapshot(
                analyzer == null ? List.of() : analyzer.saveInPieces(),
                analyzer == null ? List.of() : analyzer.openFindings(),
                changes);
        logEndsAtCursor = false;
    }

    private Analyzer rebuild(StoredLedger stored, StreamOutput output) {
        Analyzer analyzer = Analyzer.restoreFromPieces(
                stored.snapshot().stream().map(Checksummed::open).toList(), rules);
        List<Finding> replayed = new ArrayList<>();
        ResultSink collected = new ResultSink() {
            @Override
            public void finding(Finding finding) {
                replayed.add(finding);
            }

            @Override
            public void summary(Summary summary) {}
        };
        LedgerJournal.replay(stored.log(), event -> analyzer.accept(event, collected));
        // Other settings or another release may judge the logged events differently.
        if (!journal.wasPublished(replayed)) {
            analyzer.reconcile(stored.openFindings(), output);
            journal.requireSnapshot();
        }
        return analyzer;
    }

    /** Runs something that may change the analyzer, and then holds the analyzer to its share of the heap. */
    private void change(StreamOutput output, Runnable action) {
        int findingsBefore = output.findings().size();
        action.run();
        Analyzer analyzer = ledger.analyzer();
        heapBytes = analyzer == null ? 0 : analyzer.heapBytes();
        if (heapBytes > memory.streamBytes()) {
            ledger.cutBack(memory.streamBytes() / 2, cutBackNote(output), output);
            heapBytes = Objects.requireNonNull(ledger.analyzer()).heapBytes();
            journal.requireSnapshot();
        }
        if (output.isRejected()) {
            journal.requireSnapshot();
        }
        if (journal.isSnapshotDue() && quietUntil != Long.MIN_VALUE) {
            // The analyzer may have been replaced.
            Analyzer current = ledger.analyzer();
            quietUntil = current == null ? Long.MIN_VALUE : current.quietUntil();
        }
        gauges = ledger.gauges();
        journal.published(
                output.findings().subList(findingsBefore, output.findings().size()));
    }

    private String cutBackNote(StreamOutput output) {
        String why = "Its ledger passed the " + (memory.streamBytes() >> 20) + " MB that the job's heap allows one"
                + " stream, so it forgot what it knew and started again.";
        output.cutBack(why);
        return why;
    }

    private boolean isQuietTick(Event event) {
        return Analyzer.isSilence(event) && event.origin().time() < quietUntil;
    }

    private boolean leadsToGap(Batch batch) {
        return StreamCursor.restore(ledger.cursor().save())
                .advance(batch, event -> {})
                .gap();
    }

    @Override
    public void save(StateWriter out) {
        out.bytes(ledger.cursor().save());
        out.section("journal", journal);
        out.text(damage);
        out.number(heapBytes);
        out.number(quietUntil);
        out.number(gauges.events());
        out.number(gauges.gaps());
        out.number(gauges.tasks());
        out.number(gauges.slots());
        out.number(gauges.files());
    }

    @Override
    public void restore(StateReader in) {
        ledger = new StreamLedger(stream, rules, StreamCursor.restore(in.bytes()));
        in.section("journal", journal);
        damage = in.textOrNull();
        heapBytes = in.number();
        quietUntil = in.number();
        gauges = new Gauges(in.number(), in.number(), in.number(), in.number(), in.number());
        unloaded = damage != null || journal.snapshotPieces() > 0;
    }
}
