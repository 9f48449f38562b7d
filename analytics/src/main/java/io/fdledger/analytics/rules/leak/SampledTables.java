package io.fdledger.analytics.rules.leak;

import io.fdledger.analytics.findings.Occurrence;
import io.fdledger.analytics.findings.Step;
import io.fdledger.analytics.ledger.DescriptorTable;
import io.fdledger.analytics.ledger.HostProcess;
import io.fdledger.analytics.ledger.Slot;
import io.fdledger.analytics.rules.RuleContext;
import io.fdledger.analytics.rules.TraceTimes;
import io.fdledger.analytics.rules.leak.SiteFindings.Source;
import io.fdledger.analytics.state.LongMap;
import io.fdledger.analytics.state.StateReader;
import io.fdledger.analytics.state.StateWriter;
import io.fdledger.schemas.event.Origin;
import io.fdledger.schemas.result.Severity;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** Finds, in tables that are sampled, the sockets that stay open after their connection, and a table that is full. */
final class SampledTables {
    /** A program that is only busy gets round to a closed connection sooner. */
    private static final long MIN_DEAD_NANOS = 5 * TraceTimes.SECOND;

    private static final int MIN_DEAD_SOCKETS_NOTED = 5;

    /** A sandbox sets a lower limit than this on purpose, so that nothing more can be opened. */
    private static final long MIN_WORKING_LIMIT = 16;

    private static final String WHOLE_TABLE = "table";

    private final RuleContext context;

    /** By table and descriptor, the first of the consecutive samples in which a socket was dead. */
    private final LongMap<Map<Integer, Long>> deadSince = new LongMap<>();

    SampledTables(RuleContext context) {
        this.context = context;
    }

    static boolean isDead(Slot slot) {
        String state = slot.file().target().state();
        return "CLOSE_WAIT".equals(state) || "UNCONNECTED".equals(state);
    }

    /** The limit is on the numbers, so a descriptor above it takes no room. */
    static boolean isNearlyFull(HostProcess process) {
        long limit = process.limit();
        return limit >= MIN_WORKING_LIMIT
                && process.table().slots(slot -> slot.fd() < limit).size() >= limit * 0.9;
    }

    void sampled(Origin at, HostProcess process, SiteFindings findings) {
        Set<String> reported = new HashSet<>();
        SlotGroup.by(longDead(process.table()), new SiteKeys(context)::of).forEach((key, slots) -> {
            Severity severity = slots.size() >= TableContents.MIN_DEAD_SOCKETS ? Severity.WARNING : Severity.INFO;
            if (slots.size() >= MIN_DEAD_SOCKETS_NOTED && findings.accepts(key, Source.LISTING, severity)) {
                SlotGroup site = new SlotGroup(key, key, true, slots);
                String message = site.describe() + " are still open " + TraceTimes.span(context.clock(), MIN_DEAD_NANOS)
                        + " or more after the peer closed the connection";
                long ticket = context.report(site.occurrence(context, process, severity, message)
                        .cite(Step.filled(site.oldest()), "one of them, when it was first seen"));
                findings.replace(context, key, Source.LISTING, severity, List.of(ticket));
                reported.add(key);
            }
        });
        if (isNearlyFull(process)) {
            findings.replace(context, WHOLE_TABLE, Source.LISTING, Severity.WARNING, List.of(reportFull(at, process)));
            reported.add(WHOLE_TABLE);
        }
        findings.retract(context, Source.LISTING, site -> !reported.contains(site));
    }

    void forget(DescriptorTable table) {
        deadSince.remove(table.serial());
    }

    private long reportFull(Origin at, HostProcess process) {
        List<SlotGroup> groups = SlotGroup.of(context, process.table().slots());
        String message = "the process holds " + process.table().size() + " descriptors, and its limit is "
                + process.limit() + ": " + TableContents.largest(groups);
        return context.report(new Occurrence(Severity.WARNING, TableContents.ofProcess(at, process), message)
                .cause(WHOLE_TABLE)
                .total(process.table().size())
                .cite(Step.filled(groups.get(0).newest()), "one of the largest group"));
    }

    private List<Slot> longDead(DescriptorTable table) {
        long now = context.ledger().now();
        Map<Integer, Long> former = deadSince.remove(table.serial());
        Map<Integer, Long> current = new LinkedHashMap<>();
        List<Slot> longDead = new ArrayList<>();
        for (Slot slot : table.slots(SampledTables::isDead)) {
            // The number may have gone to another socket between the samples.
            long since = Math.max(slot.filledTime(), former == null ? now : former.getOrDefault(slot.fd(), now));
            current.put(slot.fd(), since);
            if (now - since >= MIN_DEAD_NANOS) {
                longDead.add(slot);
            }
        }
        if (!current.isEmpty()) {
            deadSince.put(table.serial(), current);
        }
        return longDead;
    }

    void save(StateWriter out) {
        deadSince.save(
                out,
                sockets -> out.all(sockets.entrySet(), socket -> {
                    out.number(socket.getKey());
                    out.number(socket.getValue());
                }));
    }

    void restore(StateReader in) {
        deadSince.restore(in, () -> {
            Map<Integer, Long> sockets = new LinkedHashMap<>();
            in.repeat(() -> sockets.put(in.integer(), in.number()));
            return sockets;
        });
    }
}
