package io.fdledger.analytics.rules.leak;

import io.fdledger.analytics.findings.Occurrence;
import io.fdledger.analytics.findings.Step;
import io.fdledger.analytics.ledger.DescriptorTable;
import io.fdledger.analytics.ledger.HostProcess;
import io.fdledger.analytics.ledger.Slot;
import io.fdledger.analytics.rules.RuleContext;
import io.fdledger.analytics.rules.TraceTimes;
import io.fdledger.analytics.rules.leak.SiteFindings.Source;
import io.fdledger.schemas.event.Capability;
import io.fdledger.schemas.event.FileKind;
import io.fdledger.schemas.event.Origin;
import io.fdledger.schemas.result.Severity;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/** Finds the sites that account for the rise of a table's count, and words their {@link FdGrowth} findings. */
record GrowingSites(RuleContext context, HostProcess process, DescriptorTable table, TableHistory history) {
    /** Where no uses are seen, up to this many live connections of a site may be a pool that is filling. */
    private static final int MAX_POOL_SIZE = 32;

    /** Reports the sites whose descriptors from all parts of the window are still open, and returns their tickets. */
    List<Long> report(CountTrend.Rise rise, long minGain) {
        List<Long> tickets = new ArrayList<>();
        long span = context.ledger().now() - rise.since();
        ListedSlots listed = new ListedSlots(table);
        Set<String> growing = new HashSet<>();
        SlotGroup.by(SlotGroup.madeIn(table), new SiteKeys(context)::of).forEach((key, slots) -> {
            List<Slot> gained = slots.stream()
                    .filter(slot -> slot.filledTime() >= rise.since())
                    .toList();
            long quarters = gained.stream()
                    .mapToLong(slot -> (slot.filledTime() - rise.since()) * 4 / (span + 1))
                    .distinct()
                    .count();
            if (gained.size() < minGain || quarters < 4) {
                return;
            }
            SlotGroup site = listed.addTo(new SlotGroup(key, key, true, slots));
            Severity severity = mayBeInUse(site.only(gained), span) ? Severity.INFO : Severity.WARNING;
            if (history.findings.accepts(key, Source.GROWTH, severity)) {
                String message = site.subject() + " are open, " + gained.size() + " more than "
                        + TraceTimes.span(context.clock(), span) + " ago, and the count keeps rising"
                        + (severity == Severity.INFO
                                ? ", though they may be in use"
                                : LastCalls.compare(site, history.site(key), context))
                        + Forecast.of(context, process, gained.size() - 1, span);
                long ticket = context.report(describe(site, Forecast.raisedNearLimit(severity, process), message));
                tickets.add(ticket);
                growing.add(key);
                history.findings.replace(context, key, Source.GROWTH, severity, List.of(ticket));
                if (severity != Severity.INFO) {
                    ListedSlots.retractFindings(context, history.findings, site);
                }
            }
        });
        history.findings.retract(context, Source.GROWTH, key -> !growing.contains(key));
        return tickets;
    }

    /** Whether rising load would explain them. */
    private boolean mayBeInUse(SlotGroup gained, long span) {
        long recently = context.ledger().now() - span / 8;
        Origin unlisted = history.lastUnlistedUse;
        boolean usesHidden = !context.shows(Capability.USES) || (unlisted != null && unlisted.time() > recently);
        // Where the table is listed, a client that has gone shows as such. Elsewhere only its event loop vouches for
        // it.
        boolean presumeConnected = usesHidden || context.ledger().isComplete(table);
        long inUse = gained.slots().stream()
                .filter(slot -> slot.activeCalls() > 0
                        || slot.lastTouched().time() > recently
                        || (isClient(slot) && (presumeConnected || Idleness.isWaiting(slot))))
                .count();
        return inUse * 2 > gained.size()
                || gained.areArchives()
                || (!context.shows(Capability.USES) && mayServeLoad(gained));
    }

    /** Whether they are few enough live connections for a pool, or came with as many clients that are still connected. */
    private boolean mayServeLoad(SlotGroup gained) {
        long since = gained.oldest().filledTime();
        int clients = table.uninheritedSlots(slot -> slot.filledTime() >= since
                        && isClient(slot)
                        && slot.file().target().peer() != null)
                .size();
        boolean connected = gained.slots().stream().allMatch(slot -> slot.isOutgoing() && !Idleness.isDead(slot));
        return clients * 2 >= gained.size() || (connected && gained.size() <= MAX_POOL_SIZE);
    }

    private static boolean isClient(Slot slot) {
        return slot.file().target().kind() == FileKind.SOCKET && !slot.isOutgoing() && !Idleness.isDead(slot);
    }

    private Occurrence describe(SlotGroup site, Severity severity, String message) {
        Slot oldest = site.oldestMade();
        Occurrence occurrence = site.occurrence(context, process, severity, message)
                .cite(Step.filled(oldest), "the oldest that is still open")
                .cite(Step.lastUse(oldest), "its last use")
                .cite(Step.filled(site.newest()), "the newest");
        ReleasedCauses.sites(context, site.slots()).forEach(occurrence::formerCause);
        return occurrence;
    }
}
