package io.fdledger.analytics.rules.leak;

import io.fdledger.analytics.findings.Occurrence;
import io.fdledger.analytics.findings.Step;
import io.fdledger.analytics.ledger.HostProcess;
import io.fdledger.analytics.ledger.Slot;
import io.fdledger.analytics.rules.RuleContext;
import io.fdledger.analytics.rules.TraceTimes;
import io.fdledger.analytics.rules.leak.SiteFindings.Source;
import io.fdledger.schemas.event.Origin;
import io.fdledger.schemas.result.Severity;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Judges every site of one table at one moment, and brings the table's {@code fd-leak} findings up to date. */
final class TableJudge {
    /** Shutting down takes a few calls for each descriptor, and at most this many others. */
    private static final int MAX_OTHER_SHUTDOWN_CALLS = 64;

    private static final int MAX_SHUTDOWN_CALLS_PER_DESCRIPTOR = 4;

    /** What became of the leaked descriptors. */
    private enum Ending {
        STILL_OPEN(Source.RUNNING, "opened and never closed", ""),
        COLLECTED(
                Source.COLLECTED,
                "left open until they were closed all at once, as by a garbage collector",
                "closed by this time"),
        SHUTDOWN(Source.EXIT, "left open until the process shut down", "closed only just before this exit"),
        OPEN_AT_EXIT(Source.EXIT, "opened and never closed", "still open when the process ended");

        final Source source;
        final String phrase;
        final String note;

        Ending(Source source, String phrase, String note) {
            this.source = source;
            this.phrase = phrase;
            this.note = note;
        }
    }

    private final RuleContext context;
    private final HostProcess process;
    private final TableHistory history;
    private final Idleness idleness;
    private final SiteKeys keys;
    private final Set<String> reported = new HashSet<>();

    TableJudge(RuleContext context, Origin now, HostProcess process, TableHistory history, SiteKeys keys) {
        this.context = context;
        this.process = process;
        this.history = history;
        idleness = new Idleness(context, process.table(), now, FdLeak.idleNanos(context));
        this.keys = keys;
    }

    /** A garbage collector closes the files that the program has forgotten, which hides the leak and does not mend it. */
    void judgeLateCloses() {
        List<TableHistory.RecentClose> closes = history.takeLateCloses();
        Set<String> collected = new HashSet<>();
        SlotGroup.by(closes.stream().map(TableHistory.RecentClose::slot).toList(), keys::of)
                .forEach((key, slots) -> {
                    if (judge(key, slots, null, LeakClassifier::whenCollected, Ending.COLLECTED)) {
                        collected.add(key);
                    }
                });
        closes.stream()
                .filter(close -> !collected.contains(keys.of(close.slot())))
                .forEach(close -> history.record(close, keys));
    }

    void judgeRunning() {
        history.recordClosesUntil(Long.MAX_VALUE, keys);
        judgeLateCloses();
        ListedSlots listed = new ListedSlots(process.table());
        SlotGroup.by(ownSlots(), keys::of)
                .forEach((key, slots) -> judge(key, slots, listed, LeakClassifier::whileRunning, Ending.STILL_OPEN));
        history.findings.retract(context, Source.RUNNING, key -> !reported.contains(key));
    }

    /**
     * A runtime flushes and closes all its files as it shuts down, including those that the program had forgotten. So
     * each descriptor is judged as it was before that.
     */
    void judgeExit() {
        history.recordClosesUntil(idleness.now().time() - idleness.idleNanos(), keys);
        judgeLateCloses();
        List<TableHistory.RecentClose> closes = history.takeRecentCloses();
        List<Slot> open = ownSlots();
        long shutdownCalls =
                MAX_OTHER_SHUTDOWN_CALLS + (long) MAX_SHUTDOWN_CALLS_PER_DESCRIPTOR * (open.size() + closes.size());
        Function<Slot, Slot> beforeShutdown =
                slot -> wasFlushedWithin(slot, shutdownCalls) ? slot.withoutLastFlush() : slot;
        ListedSlots listed = new ListedSlots(process.table());

        List<Slot> closedLast = closes.stream()
                .map(TableHistory.RecentClose::slot)
                .filter(slot -> SlotGroup.isMade(slot) && slot.fd() >= SlotGroup.FIRST_OWN_FD)
                .map(beforeShutdown)
                .toList();
        Map<String, List<Slot>> openBySite =
                SlotGroup.by(open.stream().map(beforeShutdown).toList(), keys::of);
        SlotGroup.by(closedLast, keys::of).forEach((key, slots) -> {
            if (slots.size() > openBySite.getOrDefault(key, List.of()).size()) {
                judge(key, slots, listed, classifier -> classifier.atShutdown(areNewestFirst(slots)), Ending.SHUTDOWN);
            }
        });
        closes.forEach(close -> history.record(close, keys));
        openBySite.forEach((key, slots) -> {
            if (!reported.contains(key)) {
                judge(key, slots, listed, LeakClassifier::atExit, Ending.OPEN_AT_EXIT);
            }
        });
        history.findings.retract(context, Source.RUNNING, key -> !reported.contains(key));
    }

    /** Reports every descriptor that is still open, however few and whatever was done with them. */
    void judgeExitStrictly() {
        history.recordClosesUntil(Long.MAX_VALUE, keys);
        List<Slot> open =
                ownSlots().stream().filter(context.ledger()::isVerified).toList();
        SlotGroup.by(open, keys::of).forEach((key, slots) -> {
            List<Long> tickets = SlotGroup.ofSite(key, slots).stream()
                    .map(group -> context.report(describe(group, Severity.WARNING, Ending.OPEN_AT_EXIT)))
                    .toList();
            history.findings.replace(context, key, Source.EXIT, Severity.WARNING, tickets);
        });
    }

    private static boolean areNewestFirst(List<Slot> closed) {
        long descents = IntStream.range(1, closed.size())
                .filter(i -> TraceTimes.isBefore(
                        closed.get(i).filled(), closed.get(i - 1).filled()))
                .count();
        return descents * 10 >= (closed.size() - 1) * 9L;
    }

    private boolean wasFlushedWithin(Slot slot, long calls) {
        Origin lastMade = history.lastMade;
        return lastMade != null
                && slot.activeCalls() == 0
                && TraceTimes.isBefore(lastMade, slot.lastTouched())
                && process.table().callsSinceUse(slot) <= calls;
    }

    /** What another process had opened in a table that this one then copied is that process's to close. */
    private List<Slot> ownSlots() {
        Origin unshared = history.unshared;
        return SlotGroup.madeIn(process.table()).stream()
                .filter(slot -> unshared == null || TraceTimes.isBefore(unshared, slot.filled()))
                .toList();
    }

    /**
     * Returns whether the site has a finding.
     *
     * @param listed descriptors from before the trace, which join the groups that they are like
     */
    private boolean judge(
            String key,
            List<Slot> slots,
            @Nullable ListedSlots listed,
            Function<LeakClassifier, @Nullable Severity> verdict,
            Ending ending) {
        if ((listed == null || listed.isEmpty()) && LeakClassifier.areTooFew(slots)) {
            return false;
        }
        Source source = ending.source;
        List<Long> tickets = new ArrayList<>();
        Severity gravest = Severity.INFO;
        for (SlotGroup made : SlotGroup.ofSite(key, slots)) {
            LeakClassifier classifier = new LeakClassifier(
                    idleness,
                    listed == null ? made : listed.addTo(made),
                    slots,
                    history.site(key),
                    ending == Ending.OPEN_AT_EXIT);
            Severity found = verdict.apply(classifier);
            if (found == null) {
                continue;
            }
            SlotGroup leaked = classifier.leaked(source == Source.EXIT);
            Severity severity = mayBeInUnlistedUse(leaked) ? Severity.INFO : found;
            if (history.findings.accepts(key, source, severity)
                    && leaked.slots().stream().anyMatch(SlotGroup::isMade)) {
                Severity shown = ending == Ending.STILL_OPEN ? Forecast.raisedNearLimit(severity, process) : severity;
                tickets.add(context.report(describe(leaked, shown, ending)));
                gravest = severity.isAtLeast(gravest) ? severity : gravest;
                if (severity != Severity.INFO) {
                    ListedSlots.retractFindings(context, history.findings, leaked);
                }
            }
        }
        if (!tickets.isEmpty()) {
            reported.add(key);
            history.findings.replace(context, key, source, gravest, tickets);
        }
        return !tickets.isEmpty();
    }

    /** Whether a call whose descriptors the trace does not list came after they were opened. */
    private boolean mayBeInUnlistedUse(SlotGroup leaked) {
        Origin unlisted = history.lastUnlistedUse;
        return unlisted != null
                && TraceTimes.isBefore(leaked.oldestMade().filled(), unlisted)
                && !leaked.areOneFile()
                && !leaked.slots().stream().allMatch(Idleness::isDead);
    }

    private Occurrence describe(SlotGroup leaked, Severity severity, Ending ending) {
        Slot first = leaked.oldestMade();
        long made = leaked.slots().stream().filter(SlotGroup::isMade).count();
        String message = leaked.subject() + (leaked.size() == 1 ? " was" : " were")
                + " " + ending.phrase
                + (made < leaked.size() ? ", " + (leaked.size() - made) + " of them before the trace began" : "")
                + LastCalls.compare(leaked, history.site(leaked.siteKey()), context)
                + (ending == Ending.STILL_OPEN
                        ? Forecast.of(
                                context, process, made - 1, leaked.newest().filledTime() - first.filledTime())
                        : "")
                + (mayBeInUnlistedUse(leaked) ? "; a call whose descriptors the trace does not list may use them" : "");
        boolean copy = first.arrival() == Slot.Arrival.DUPLICATED;
        Occurrence occurrence = leaked.occurrence(context, opener(first), severity, message)
                .cite(copy && first.file().born() ? Step.firstOpened(first) : null, "the first was opened here")
                .cite(Step.filled(first), copy ? "and copied here" : "the first was opened here")
                .cite(Step.lastUse(first), "its last use")
                .cite(leaked.size() == 1 ? null : Step.filled(leaked.newest()), "the last was opened here")
                .cite(
                        ending == Ending.STILL_OPEN || idleness.now().line() == 0
                                ? null
                                : Step.of(idleness.now(), Step.descriptor(first) + " is still open"),
                        ending.note);
        ReleasedCauses.sites(context, leaked.slots()).stream()
                .limit(ReleasedCauses.MAX_SITES)
                .forEach(site -> occurrence
                        .formerly(FdGrowth.TYPE.info().id(), site, null)
                        .formerCause("listed " + site));
        ReleasedCauses.groups(context, leaked.slots()).forEach(occurrence::formerCause);
        return occurrence;
    }

    /** Of the processes that share the table, the one that opened this. */
    private HostProcess opener(Slot slot) {
        HostProcess opener = context.ledger().process(slot.filled().pid());
        return opener != null && opener.table() == process.table() ? opener : process;
    }
}
