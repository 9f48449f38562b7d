package io.fdledger.analytics.rules.leak;

import io.fdledger.analytics.ledger.DescriptorTable;
import io.fdledger.analytics.ledger.Slot;
import io.fdledger.analytics.rules.DescriptorNames;
import io.fdledger.analytics.rules.RuleContext;
import io.fdledger.schemas.event.FileKind;
import io.fdledger.schemas.event.Target;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/** The descriptors that only a listing shows, by what they refer to. They count for the site that opens their like. */
final class ListedSlots {
    private final Map<String, List<Slot>> byLikeness = new HashMap<>();

    ListedSlots(DescriptorTable table) {
        for (Slot slot : table.uninheritedSlots(
                slot -> slot.arrival() == Slot.Arrival.DISCOVERED && slot.fd() >= SlotGroup.FIRST_OWN_FD)) {
            // A listing does not say which end began a connection.
            likeness(slot, true).ifPresent(key -> add(key, slot));
            if (slot.file().target().kind() == FileKind.SOCKET) {
                likeness(slot, false).ifPresent(key -> add(key, slot));
            }
        }
    }

    boolean isEmpty() {
        return byLikeness.isEmpty();
    }

    /** Takes out those that are like one of the group, and returns the group with them. */
    SlotGroup addTo(SlotGroup group) {
        if (isEmpty()) {
            return group;
        }
        Set<Slot> slots = new LinkedHashSet<>(group.slots());
        group.slots()
                .forEach(slot -> likeness(slot, slot.isOutgoing())
                        .map(byLikeness::remove)
                        .ifPresent(slots::addAll));
        return group.only(
                slots.stream().sorted(Comparator.comparingInt(Slot::fd)).toList());
    }

    /** Retracts what a listing alone said of those among these descriptors, which a better finding now covers. */
    static void retractFindings(RuleContext context, SiteFindings findings, SlotGroup covered) {
        List<Slot> listed =
                covered.slots().stream().filter(slot -> !SlotGroup.isMade(slot)).toList();
        findings.retract(
                context, SiteFindings.Source.LISTING, SlotGroup.by(listed, new SiteKeys(context)::of)::containsKey);
    }

    private void add(String likeness, Slot slot) {
        byLikeness.computeIfAbsent(likeness, key -> new ArrayList<>()).add(slot);
    }

    private static Optional<String> likeness(Slot slot, boolean outgoing) {
        Target target = slot.file().target();
        if (target.kind() != FileKind.SOCKET) {
            return DescriptorNames.hasPath(target)
                    ? Optional.of(DescriptorNames.narrowPattern(slot))
                    : Optional.empty();
        }
        return Optional.ofNullable(target.peer()).map(peer -> outgoing ? peer : DescriptorNames.nameByLocalEnd(slot));
    }
}
