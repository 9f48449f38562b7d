package io.fdledger.analytics.rules.leak;

import io.fdledger.analytics.ledger.Deadlines;
import io.fdledger.analytics.ledger.DescriptorTable;
import io.fdledger.analytics.ledger.HostProcess;
import io.fdledger.analytics.ledger.Slot;
import io.fdledger.analytics.ledger.Task;
import io.fdledger.analytics.rules.DescriptorNames;
import io.fdledger.analytics.rules.Rule;
import io.fdledger.analytics.rules.RuleContext;
import io.fdledger.analytics.rules.RuleType;
import io.fdledger.analytics.rules.Setting;
import io.fdledger.analytics.rules.StreamTraits;
import io.fdledger.analytics.rules.leak.SiteFindings.Source;
import io.fdledger.analytics.state.LongMap;
import io.fdledger.analytics.state.StateReader;
import io.fdledger.analytics.state.StateWriter;
import io.fdledger.schemas.event.CallFact;
import io.fdledger.schemas.event.Capability;
import io.fdledger.schemas.event.Operation;
import io.fdledger.schemas.event.Origin;
import io.fdledger.schemas.result.Severity;
import java.util.HashSet;
import java.util.Set;
import java.util.concurrent.TimeUnit;

/** A descriptor that a program is done with is closed. */
public final class FdLeak extends Rule implements Deadlines {
    private static final Setting IDLE =
            new Setting("fd-leak.idle-ms", 1000, "How long a descriptor must go unused to count as abandoned.");
    private static final Setting INTERVAL =
            new Setting("fd-leak.interval-ms", 30_000, "How often a running process is judged.");
    private static final Setting STRICT = new Setting(
            "fd-leak.strict",
            0,
            "If 1, every descriptor that a process opened and has not closed at its exit is a warning.");

    public static final RuleType TYPE = RuleType.userland("fd-leak", "descriptors from one site are abandoned")
            .explanation(
                    "One place in the program has left three or more descriptors open and unused. While the process"
                            + " runs, that is a leak if their peer is gone, if the same place closes its others far sooner, or if it"
                            + " keeps opening new connections in place of them. When the process ends, no more proof is needed. From"
                            + " a listing, it says what fills the table.")
            .fix(
                    "Look at what the leaked descriptors have in common: it is usually an error path or an early return that"
                            + " skips the close. Use the language's scoped form (try-with-resources, with, defer, RAII).")
            .unseen(
                    "A program may mean to come back to a descriptor. Pools, caches, archives and inherited descriptors are"
                            + " ignored, and nothing is claimed from a trace that does not show closes.")
            .settings(IDLE, INTERVAL, STRICT)
            .madeBy(FdLeak::new);

    private static final int CHECKS_PER_INTERVAL = 6;

    /** A larger table waits for some events for each of its descriptors, which keeps the cost of judging linear. */
    private static final int MAX_SMALL_TABLE = 4096;

    private static final int EVENTS_PER_DESCRIPTOR = 32;

    /** By table. */
    private final LongMap<TableHistory> histories = new LongMap<>();

    private final SiteKeys keys = new SiteKeys(context);
    private final SampledTables samples = new SampledTables(context);
    private final long intervalNanos = TimeUnit.MILLISECONDS.toNanos(context.setting(INTERVAL));
    private final long idleNanos = idleNanos(context);
    private long nextCheck = Long.MIN_VALUE;

    private FdLeak(RuleContext context) {
        super(context);
    }

    static long idleNanos(RuleContext context) {
        return TimeUnit.MILLISECONDS.toNanos(context.setting(IDLE));
    }

    TableHistory historyOf(DescriptorTable table) {
        TableHistory history = histories.get(table.serial());
        if (history == null) {
            history = new TableHistory(context.ledger().now());
            histories.put(table.serial(), history);
        }
        return history;
    }

    @Override
    public void onFilled(DescriptorTable table, Slot slot) {
        if (SlotGroup.isMade(slot)) {
            TableHistory history = historyOf(table);
            history.recordClosesUntil(Long.MAX_VALUE, keys);
            if (history.hasLateClosesBefore(slot.filledTime() - idleNanos)) {
                HostProcess process = context.ledger().process(slot.filled().pid());
                if (process != null && process.table() == table) {
                    new TableJudge(context, slot.filled(), process, history, keys).judgeLateCloses();
                }
            }
            history.lastMade = slot.filled();
            history.changedTime = context.ledger().now();
            if (slot.arrival() == Slot.Arrival.INSTALLED) {
                history.unseen.installed(table, slot);
            }
        }
    }

    @Override
    public void onVacated(Origin at, DescriptorTable table, Slot slot, Slot.Departure how) {
        if (how == Slot.Departure.CLOSED && slot.arrival() != Slot.Arrival.INHERITED && !isMoved(slot)) {
            TableHistory history = historyOf(table);
            boolean late = at.time() - slot.lastTouched().time() >= idleNanos
                    && at.tid() != slot.lastTouched().tid()
                    && DescriptorNames.hasPath(slot.file().target());
            history.closed(new TableHistory.RecentClose(slot, at.time(), table.callsSinceUse(slot), late), keys);
            history.changedTime = context.ledger().now();
        }
    }

    /** Whether the file stays open under the number that it was duplicated to. */
    private static boolean isMoved(Slot slot) {
        return slot.lastOperation() == Operation.DUPLICATE && slot.file().slots() > 0;
    }

    @Override
    public void onCallDetail(Origin at, Task task, CallFact fact) {
        if (fact instanceof CallFact.Used used && used.how() == CallFact.Used.How.UNLISTED) {
            historyOf(task.table()).lastUnlistedUse = at;
        }
    }

    @Override
    public void onTableCopied(Origin at, Task task, DescriptorTable original, DescriptorTable copy) {
        if (original.users().stream().anyMatch(user -> user.process() != task.process())) {
            historyOf(copy).unshared = at;
        }
    }

    @Override
    public void onExecuted(Origin at, Task task) {
        TableHistory before = histories.remove(task.table().serial());
        if (before != null && before.unshared != null) {
            historyOf(task.table()).unshared = before.unshared;
        }
    }

    @Override
    public long nextDeadline() {
        long next = NONE;
        for (HostProcess process : context.ledger().processes()) {
            TableHistory history = histories.get(process.table().serial());
            if (history != null && isDue(history, process.table(), history.judgedTime + intervalNanos)) {
                next = Math.min(next, history.judgedTime + intervalNanos);
            }
        }
        return Math.max(next, nextCheck);
    }

    @Override
    public void onTick(long now) {
        if (now < nextCheck) {
            return;
        }
        nextCheck = now + intervalNanos / CHECKS_PER_INTERVAL;
        for (HostProcess process : context.ledger().processes()) {
            TableHistory history = histories.get(process.table().serial());
            if (history != null && isDue(history, process.table(), now)) {
                judgeRunning(Origin.ofStream(0, now), process);
            }
        }
    }

    /** Descriptors go on ageing after the table's last change, so it is judged once more after that. */
    private boolean isDue(TableHistory history, DescriptorTable table, long now) {
        long events = context.ledger().events() - history.judgedEvents;
        return now - history.judgedTime >= intervalNanos
                && history.judgedTime - history.changedTime < intervalNanos
                && (table.size() <= MAX_SMALL_TABLE || events >= (long) EVENTS_PER_DESCRIPTOR * table.size());
    }

    @Override
    public void onProcessEnded(Origin at, HostProcess process, boolean seen) {
        // Another process that shares the table may still want what is in it.
        if (!seen || process.table().userCount() > 1 || !context.shows(Capability.CLOSES)) {
            return;
        }
        TableHistory history = historyOf(process.table());
        TableJudge judge = new TableJudge(context, at, process, history, keys);
        if (context.setting(STRICT) != 0) {
            judge.judgeExitStrictly();
        } else {
            judge.judgeExit();
        }
        reportUnseen(process, history);
    }

    @Override
    public void onListed(Origin at, HostProcess process) {
        if (StreamTraits.isSampled(context)) {
            samples.sampled(at, process, historyOf(process.table()).findings);
        } else if (!StreamTraits.isListingOnly(context)) {
            reportListed(at, process);
        }
    }

    @Override
    public void onEnd(Origin at) {
        Set<Long> judged = new HashSet<>();
        for (HostProcess process : context.ledger().processes()) {
            if (StreamTraits.isListingOnly(context)) {
                TableContents.report(context, at, process);
            } else if (!StreamTraits.isSampled(context)
                    && judged.add(process.table().serial())) {
                // The trace may have told the program's name since the listing.
                if (historyOf(process.table()).findings.hasAnyFrom(Source.LISTING)) {
                    reportListed(at, process);
                }
                judgeRunning(at, process);
            }
        }
    }

    private void reportListed(Origin at, HostProcess process) {
        SiteFindings findings = historyOf(process.table()).findings;
        TableContents.report(context, at, process).forEach((site, tickets) -> {
            if (findings.accepts(site, Source.LISTING, Severity.INFO)) {
                findings.replace(context, site, Source.LISTING, Severity.INFO, tickets);
            } else {
                tickets.forEach(context::retract);
            }
        });
    }

    private void judgeRunning(Origin at, HostProcess process) {
        TableHistory history = historyOf(process.table());
        history.judgedTime = context.ledger().now();
        history.judgedEvents = context.ledger().events();
        if (context.shows(Capability.CLOSES)) {
            new TableJudge(context, at, process, history, keys).judgeRunning();
            reportUnseen(process, history);
        }
    }

    private void reportUnseen(HostProcess process, TableHistory history) {
        if (context.shows(Capability.CREATIONS) && !context.shows(Capability.SNAPSHOTS)) {
            history.unseen.report(context, process);
        }
    }

    @Override
    public void onTableDropped(DescriptorTable table) {
        histories.remove(table.serial());
        samples.forget(table);
    }

    /** Version 1 had only the closed descriptors of each site, without their lifetimes. Version 2 had no samples, and version 3 did not count the closed ones that were used. */
    @Override
    public int stateVersion() {
        return 4;
    }

    @Override
    public void save(StateWriter out) {
        histories.save(out, history -> history.save(out));
        out.number(nextCheck);
        samples.save(out);
    }

    @Override
    public void restore(StateReader in) {
        histories.restore(in, () -> TableHistory.restore(in, context.ledger().now()));
        nextCheck = in.version() < 2 ? nextCheck : in.number();
        if (in.version() >= 3) {
            samples.restore(in);
        }
    }
}
