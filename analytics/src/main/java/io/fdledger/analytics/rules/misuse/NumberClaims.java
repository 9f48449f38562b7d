package io.fdledger.analytics.rules.misuse;

import io.fdledger.analytics.ledger.Call;
import io.fdledger.analytics.ledger.DescriptorTable;
import io.fdledger.analytics.ledger.Slot;
import io.fdledger.analytics.ledger.Task;
import io.fdledger.analytics.rules.TraceTimes;
import io.fdledger.analytics.state.RecentMap;
import io.fdledger.analytics.state.StateReader;
import io.fdledger.analytics.state.StateWriter;
import io.fdledger.schemas.event.Operation;
import io.fdledger.schemas.event.Origin;
import org.jspecify.annotations.Nullable;

/**
 * Which file each thread takes a number to be. It goes by the thread's own calls, whose order is certain however the
 * threads interleave.
 *
 * <p>A close is stray if its thread has closed the number already, or has lost its file to a stray close. Every stray
 * close thus goes back to a repeated one, which explains the failures of all who claimed the number meanwhile.
 */
final class NumberClaims {
    private static final int MAX_CLAIMS = 4096;

    /** By thread and number. */
    private final RecentMap<Claim> claims = new RecentMap<>(MAX_CLAIMS);

    /** The threads and numbers for which {@link #passesFilesOn} holds. */
    private final RecentMap<Boolean> passingOn = new RecentMap<>(MAX_CLAIMS);

    /** By table and number, the last stray close that succeeded. */
    private final RecentMap<StrayClose> strays = new RecentMap<>(MAX_CLAIMS);

    /**
     * A thread's hold on a file, from the call that opened or first used it.
     *
     * @param closed the thread's own close, once it has made one
     * @param lostTo what had taken the file by the time of that close
     */
    private record Claim(
            Slot slot,
            Origin since,
            @Nullable Origin closed,
            @Nullable RepeatedClose lostTo) {}

    private record StrayClose(RepeatedClose cause, Origin returned) {}

    void returned(Task task, Call call) {
        if (task.table().userCount() < 2) {
            return;
        }
        for (Slot filled : call.filled()) {
            claim(task, call, filled);
        }
        if (call.fd() < 0 || call.operation() == Operation.PROBE) {
            return;
        }
        if (call.operation() == Operation.CLOSE) {
            closed(task, call);
        } else if (!call.failedWith(ClosedDescriptors.BAD_DESCRIPTOR)) {
            used(task, call);
        }
    }

    /** A thread that uses another's file has been handed it, unless it has a file of its own at that number. */
    private void used(Task task, Call call) {
        Slot slot = call.slot();
        Claim claim = claimOf(task, call.fd());
        if (slot != null
                && (claim == null
                        || claim.closed() != null
                        || (claim.slot() != slot && claim.slot().filledTid() != task.tid()))) {
            claim(task, call, slot);
        }
    }

    private void claim(Task task, Call call, Slot slot) {
        long key = key(task.serial(), slot.fd());
        Claim former = claims.get(key);
        if (former != null && former.closed() == null && former.slot() != slot) {
            passingOn.put(key, true);
        }
        claims.put(key, new Claim(slot, call.entered(), null, null));
    }

    /** Whether the thread has left a file at this number for others to close, as in a pool. It may close theirs too. */
    boolean passesFilesOn(Task task, int fd) {
        return passingOn.get(key(task.serial(), fd)) != null;
    }

    private void closed(Task task, Call call) {
        long number = key(task.table().serial(), call.fd());
        Claim claim = claims.remove(key(task.serial(), call.fd()));
        if (claim == null) {
            // It closes for another thread, so the claims on this number say nothing about who owns it.
            strays.remove(number);
            return;
        }
        Origin at = call.entered()
                .withSite(call.returned().site())
                .withStack(call.returned().stack());
        RepeatedClose cause;
        if (claim.closed() == null) {
            cause = lostTo(task, claim);
            claims.put(key(task.serial(), call.fd()), new Claim(claim.slot(), claim.since(), at, cause));
        } else {
            cause = claim.lostTo() != null || passesFilesOn(task, call.fd())
                    ? claim.lostTo()
                    : new RepeatedClose(claim.slot(), claim.closed(), at);
        }
        if (cause != null && !call.failedWith(ClosedDescriptors.BAD_DESCRIPTOR)) {
            strays.put(number, new StrayClose(cause, call.returned()));
        }
    }

    /** The repeated close for which this thread's file at the number was gone too early, if there is one. */
    @Nullable
    RepeatedClose lostTo(Task task, int fd) {
        Claim claim = claimOf(task, fd);
        return claim == null ? null : claim.closed() == null ? lostTo(task, claim) : claim.lostTo();
    }

    private @Nullable RepeatedClose lostTo(Task task, Claim claim) {
        StrayClose stray = strays.get(key(task.table().serial(), claim.slot().fd()));
        return stray == null
                        || passesFilesOn(task, claim.slot().fd())
                        || TraceTimes.isBefore(stray.returned(), claim.since())
                ? null
                : stray.cause();
    }

    /** Another thread's stray close that may have taken this thread's file, but has not returned yet. */
    @Nullable
    Call runningStray(Task task, int fd) {
        if (heldBy(task, fd) == null) {
            return null;
        }
        for (Task other : task.table().users()) {
            Call call = other.call();
            Claim claim =
                    call != null && call.operation() == Operation.CLOSE && call.fd() == fd ? claimOf(other, fd) : null;
            if (other != task
                    && claim != null
                    && (claim.closed() == null ? lostTo(other, claim) != null : !passesFilesOn(other, fd))) {
                return call;
            }
        }
        return null;
    }

    /** The repeated close that the last stray close of the number goes back to. */
    @Nullable
    RepeatedClose lastRepeat(DescriptorTable table, int fd) {
        StrayClose stray = strays.get(key(table.serial(), fd));
        return stray == null ? null : stray.cause();
    }

    /** The file that the thread takes the number to be, unless it has closed it. */
    @Nullable
    Slot heldBy(Task task, int fd) {
        Claim claim = claimOf(task, fd);
        return claim == null || claim.closed() != null ? null : claim.slot();
    }

    private @Nullable Claim claimOf(Task task, int fd) {
        return claims.get(key(task.serial(), fd));
    }

    /** The multiplier spreads the serial over the low bits, which the number would otherwise decide alone. */
    private static long key(long serial, int fd) {
        return serial * 0x9e3779b97f4a7c15L + fd;
    }

    void clear() {
        claims.clear();
        strays.clear();
        passingOn.clear();
    }

    void save(StateWriter out) {
        claims.save(out, claim -> {
            Slot.save(claim.slot(), out);
            out.origin(claim.since());
            out.origin(claim.closed());
            out.optional(claim.lostTo(), cause -> cause.save(out));
        });
        passingOn.save(out, out::flag);
        strays.save(out, stray -> {
            stray.cause().save(out);
            out.origin(stray.returned());
        });
    }

    void restore(StateReader in) {
        claims.restore(
                in,
                () -> new Claim(
                        Slot.restore(in),
                        in.origin(),
                        in.originOrNull(),
                        in.optional(() -> RepeatedClose.restore(in))));
        passingOn.restore(in, in::flag);
        strays.restore(in, () -> new StrayClose(RepeatedClose.restore(in), in.origin()));
    }
}
