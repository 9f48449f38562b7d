package io.fdledger.analytics.rules.leak;

import io.fdledger.analytics.ledger.DescriptorTable;
import io.fdledger.analytics.ledger.Slot;
import io.fdledger.analytics.rules.RuleContext;
import io.fdledger.analytics.rules.TraceTimes;
import io.fdledger.schemas.event.Clock;
import io.fdledger.schemas.event.FileKind;
import io.fdledger.schemas.event.Operation;
import io.fdledger.schemas.event.Origin;
import java.util.Set;

/** Tells, at one moment, which descriptors of a table their program has stopped using. */
record Idleness(RuleContext context, DescriptorTable table, Origin now, long idleNanos) {
    /** How many calls without a use make a descriptor idle, where the clock is too coarse to tell. */
    private static final long IDLE_CALLS = 64;

    /** Errors that leave a descriptor usable: it was not ready, or does not support the operation. */
    private static final Set<String> TRANSIENT_ERRORS = Set.of(
            "EAGAIN",
            "EINTR",
            "EINPROGRESS",
            "ERESTARTSYS",
            "ENOTTY",
            "ESPIPE",
            "EPERM",
            "EINVAL",
            "ENOENT",
            "ENODATA",
            "EOPNOTSUPP");

    boolean isIdle(Slot slot) {
        Origin touched = slot.lastTouched();
        long idle = now.time() - Math.max(touched.time(), slot.file().stateChanged());
        if (TraceTimes.areExact(context.clock(), touched, now)) {
            // One that was in use for longer than it has been idle may be used again, unless it is dead.
            return idle >= idleNanos && (isDead(slot) || idle >= touched.time() - slot.filledTime());
        }
        boolean manyCalls = table.callsSinceUse(slot) >= IDLE_CALLS;
        return context.clock() == Clock.CALLS ? manyCalls : idle > idleNanos || (idle > 0 && manyCalls);
    }

    /** Whether its last call failed permanently, or the other end is known to have closed. */
    static boolean isDead(Slot slot) {
        String error = slot.lastError();
        boolean noSuchServer = "ENOENT".equals(error) && "connect".equals(slot.lastCall());
        return noSuchServer
                || slot.disconnection() != null
                || "CLOSE_WAIT".equals(slot.file().target().state())
                || wasReset(slot)
                || (error != null
                        && !TRANSIENT_ERRORS.contains(error)
                        && slot.lastOperation() != Operation.WAIT
                        && slot.lastOperation() != Operation.OPEN);
    }

    /** A listing gives a socket that is yet to be connected the same state, so only a reported change counts. */
    private static boolean wasReset(Slot slot) {
        return slot.file().stateChanged() != Long.MIN_VALUE
                && "UNCONNECTED".equals(slot.file().target().state());
    }

    /** Whether it is dead, or a pipe that has carried data. Pipes that are made in advance, as for workers, have not. */
    static boolean hasServed(Slot slot) {
        boolean carriedData = slot.lastOperation() == Operation.READ || slot.lastOperation() == Operation.WRITE;
        return isDead(slot) || (carriedData && slot.file().target().kind() == FileKind.PIPE);
    }

    /** Whether nothing was done with it, except to wait on it. */
    static boolean isUnusedExceptToWait(Slot slot) {
        return slot.uses() == 0 || slot.lastOperation() == Operation.WAIT;
    }

    /** Whether it waits for someone else, however long: an event loop watches it, or its client is still connected. */
    static boolean isWaiting(Slot slot) {
        boolean client =
                !slot.isOutgoing() && "ESTABLISHED".equals(slot.file().target().state());
        return (slot.isWatched() || client) && !isDead(slot);
    }
}
