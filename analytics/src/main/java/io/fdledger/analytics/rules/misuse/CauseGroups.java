package io.fdledger.analytics.rules.misuse;

import io.fdledger.analytics.findings.Occurrence;
import io.fdledger.analytics.ledger.Slot;
import io.fdledger.analytics.rules.DescriptorNames;
import io.fdledger.analytics.rules.RuleContext;
import io.fdledger.analytics.state.RecentMap;
import io.fdledger.analytics.state.StateReader;
import io.fdledger.analytics.state.StateWriter;
import io.fdledger.schemas.event.Origin;
import io.fdledger.schemas.result.Severity;
import java.util.Objects;
import java.util.function.Supplier;

/**
 * Makes one finding of a bug that touches many files. Without stacks, the files that a process opened and last used in
 * the same way count as coming from one place in it, and take the cause of the first of them.
 */
final class CauseGroups {
    private static final int MAX_GROUPS = 1024;

    private final RecentMap<String> firstCauses = new RecentMap<>(MAX_GROUPS);
    private final RuleContext context;

    CauseGroups(RuleContext context) {
        this.context = context;
    }

    /** An occurrence at {@code culprit}, which cites the opening. */
    Occurrence about(Severity severity, Origin culprit, BlamedClose blamed, Supplier<String> message) {
        Slot slot = blamed.slot();
        // A recording may have stacks only on opens and closes.
        Origin code = culprit.stack() != null ? culprit : blamed.at();
        String site = DescriptorNames.site(context, code, slot);
        String lasting = DescriptorNames.lastingSite(context, code, slot);
        return ClosedDescriptors.concerning(context, Occurrence.withDeferredMessage(severity, culprit, message), slot)
                .site(site)
                .cause(cause(culprit, code, slot, site))
                .lastingCause(lasting)
                // Another run may meet the group's files in another order.
                .formerCause(lasting)
                .formerCause(releasedCause(culprit, blamed));
    }

    /** The place in the program: the function in {@code code}'s stack, or else the group of the file. */
    String cause(Origin culprit, Origin code, Slot slot) {
        return cause(culprit, code, slot, DescriptorNames.site(context, code, slot));
    }

    private String cause(Origin culprit, Origin code, Slot slot, String site) {
        boolean byPath = DescriptorNames.codeSite(context, code) == null
                && DescriptorNames.hasPath(slot.file().target());
        return byPath ? firstCause(culprit, slot, site) : site;
    }

    /** Earlier releases went by the number's last close alone. */
    private String releasedCause(Origin culprit, BlamedClose blamed) {
        return DescriptorNames.releasedSite(
                context, culprit, blamed.history().get(0).slot());
    }

    private String firstCause(Origin culprit, Slot slot, String site) {
        String handling = slot.filledBy() + " " + slot.lastCall();
        long key = (long) culprit.pid() << Integer.SIZE | Integer.toUnsignedLong(handling.hashCode());
        String cause = Objects.requireNonNullElse(firstCauses.get(key), site);
        firstCauses.put(key, cause);
        return cause;
    }

    void save(StateWriter out) {
        firstCauses.save(out, out::text);
    }

    void restore(StateReader in) {
        firstCauses.restore(in, in::text);
    }
}
