package io.fdledger.analytics.rules.misuse;

import io.fdledger.analytics.findings.Occurrence;
import io.fdledger.analytics.findings.Step;
import io.fdledger.analytics.ledger.Call;
import io.fdledger.analytics.ledger.Slot;
import io.fdledger.analytics.ledger.Task;
import io.fdledger.analytics.rules.DescriptorNames;
import io.fdledger.analytics.rules.Phrases;
import io.fdledger.analytics.rules.RuleContext;
import io.fdledger.schemas.event.Capability;
import io.fdledger.schemas.event.Origin;
import io.fdledger.schemas.result.Severity;

/** Builds occurrences about closed descriptors. */
final class ClosedDescriptors {
    static final String BAD_DESCRIPTOR = "EBADF";

    private ClosedDescriptors() {}

    /** An error, unless a filter may hide an open and a close of the number before the failure. */
    static Severity severity(RuleContext context) {
        return context.shows(Capability.CREATIONS) && context.shows(Capability.CLOSES)
                ? Severity.ERROR
                : Severity.WARNING;
    }

    /** A fault at {@code culprit} that concerns the closed descriptor, citing its opening. */
    static Occurrence about(RuleContext context, Severity severity, Origin culprit, Slot slot, String message) {
        return concerning(context, new Occurrence(severity, culprit, message), slot)
                .site(DescriptorNames.site(context, culprit, slot))
                .lastingCause(DescriptorNames.lastingSite(context, culprit, slot));
    }

    /** The part of {@link #about} that does not depend on whose code is blamed. */
    static Occurrence concerning(RuleContext context, Occurrence occurrence, Slot slot) {
        return occurrence
                .formerCause(DescriptorNames.releasedSite(context, occurrence.culprit(), slot))
                .fd(slot.fd())
                .target(slot.file().target())
                .citeIfShown(shown -> shown.cite(Step.opened(slot), "opened here"));
    }

    /** Whether the number is neither open nor known to have been closed. */
    static boolean hasNoHistory(Task task, int fd) {
        return fd >= 0 && task.table().slot(fd) == null && task.table().lastClosed(fd) == null;
    }

    /** A failure that no close in the trace explains. */
    static Occurrence unexplained(RuleContext context, Call call, int fd, String failure) {
        String message = failure + ", and the trace shows neither its open nor its close; record from an earlier point"
                + " to see them";
        return new Occurrence(Severity.INFO, call.returned(), message)
                .site(DescriptorNames.codeSite(context, call.returned()))
                .cause("no history")
                .fd(fd)
                .cite(Step.returned(call), Phrases.ending(call));
    }

    /** Such as " by thread 12 in flush_all"; empty if it is the same thread and there are no stacks. */
    static String by(RuleContext context, Origin at, Task other) {
        String code = DescriptorNames.codeSite(context, at);
        return (at.tid() == other.tid() ? "" : " by thread " + at.tid()) + (code == null ? "" : " in " + code);
    }
}
