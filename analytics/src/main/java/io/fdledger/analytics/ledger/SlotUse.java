package io.fdledger.analytics.ledger;

import io.fdledger.analytics.state.StateReader;
import io.fdledger.analytics.state.StateWriter;
import io.fdledger.schemas.event.FileKind;
import io.fdledger.schemas.event.Operation;
import io.fdledger.schemas.event.Origin;
import io.fdledger.schemas.event.Target;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * What has been done with a slot since it was filled. Inherited slots, and those of a stream that shows no uses, mostly
 * have none of their own. {@link Slot}'s accessors describe the fields.
 */
final class SlotUse {
    /** Stands in for a slot that has none. It is never changed. */
    static final SlotUse NONE = new SlotUse();

    /** Errors after which a connection is of no more use, whichever call reports them. */
    private static final Set<String> CONNECTION_ERRORS =
            Set.of("ECONNREFUSED", "ECONNRESET", "ETIMEDOUT", "EHOSTUNREACH", "ENETUNREACH", "EPIPE");

    /** The last use of a slot, as it stood before a later one. */
    record Earlier(
            @Nullable Origin at,
            @Nullable String call,
            @Nullable String error,
            Operation operation,
            int result,
            int uses,
            long touchedAt) {}

    /** The last use's origin; see {@link Origins}. */
    private @Nullable Origin actor;

    private long line;
    private long time;

    int uses;

    @Nullable
    String lastCall;

    @Nullable
    String lastError;

    Operation lastOperation = Operation.OTHER;
    int lastResult;
    boolean connected;
    boolean shutDown;
    boolean watched;
    boolean flagCleared;
    boolean randomAccess;
    boolean written;

    /** What the trace said of its file, if a listing has said otherwise since. */
    @Nullable
    Target targetBeforeListing;

    @Nullable
    String disconnection;

    @Nullable
    Earlier beforeFlush;

    private long lastCallSerial;

    @Nullable
    Origin lastUsed() {
        return actor == null ? null : Origins.of(actor, line, time);
    }

    void setLastUsed(@Nullable Origin at, Origin opener) {
        if (at == null) {
            actor = null;
            return;
        }
        actor = Origins.shared(at, actor == null ? opener : actor);
        line = at.line();
        time = at.time();
    }

    boolean isDrained() {
        return lastResult == 0 && (lastOperation == Operation.READ || lastOperation == Operation.RECEIVE);
    }

    /** Records a call that has ended, except for its origin. */
    void add(Call call, OpenFile file, long touchedAt) {
        Operation operation = call.operation();
        if (operation != Operation.WRITE && operation != Operation.OTHER) {
            beforeFlush = null;
        } else if (beforeFlush == null || call.serial() > lastCallSerial + 1) {
            beforeFlush = new Earlier(lastUsed(), lastCall, lastError, lastOperation, lastResult, uses, touchedAt);
        }
        lastCallSerial = call.serial();
        // A seek returns its offset; the other calls of its kind return zero.
        boolean afterSeek = lastOperation == Operation.OTHER && lastResult > 0;
        randomAccess |= operation == Operation.MAP
                || (operation == Operation.READ && afterSeek)
                || (operation == Operation.OTHER && call.result > 0 && uses == 0);
        if (uses < Integer.MAX_VALUE) {
            uses++;
        }
        lastCall = call.name();
        lastError = call.error;
        lastOperation = operation;
        connected |= operation == Operation.CONNECT;
        shutDown |= operation == Operation.SHUTDOWN;
        written |= operation == Operation.WRITE && lastError == null;
        lastResult = (int) Math.max(-1, Math.min(call.result, Integer.MAX_VALUE));
        updateDisconnection(file);
    }

    private void updateDisconnection(OpenFile file) {
        if (lastError != null) {
            disconnection = CONNECTION_ERRORS.contains(lastError) ? lastCall + " = " + lastError : disconnection;
        } else if (isDrained() && (file.target.kind() == FileKind.SOCKET || file.target.kind() == FileKind.PIPE)) {
            disconnection = lastCall + " = 0";
        } else if (disconnection != null) {
            disconnection = switch (lastOperation) {
                case READ, WRITE, SEND, RECEIVE, CONNECT -> null;
                default -> disconnection;
            };
        }
    }

    /** A copy that knows of no flush. */
    SlotUse copy() {
        SlotUse copy = new SlotUse();
        copy.actor = actor;
        copy.line = line;
        copy.time = time;
        copy.uses = uses;
        copy.lastCall = lastCall;
        copy.lastError = lastError;
        copy.lastOperation = lastOperation;
        copy.lastResult = lastResult;
        copy.connected = connected;
        copy.shutDown = shutDown;
        copy.watched = watched;
        copy.flagCleared = flagCleared;
        copy.targetBeforeListing = targetBeforeListing;
        copy.disconnection = disconnection;
        copy.randomAccess = randomAccess;
        copy.written = written;
        return copy;
    }

    void goBackTo(Earlier earlier, Origin opener) {
        setLastUsed(earlier.at(), opener);
        lastCall = earlier.call();
        lastError = earlier.error();
        lastOperation = earlier.operation();
        lastResult = earlier.result();
        uses = earlier.uses();
    }

    /** Whether it says no more than {@link #NONE}. Every other field is set only by a use, which has an origin. */
    boolean isEmpty() {
        return actor == null && !watched && !flagCleared && targetBeforeListing == null;
    }

    void shareActor(Origin opener) {
        actor = actor == null ? null : Origins.shared(actor, opener);
    }

    /** The slot's {@link Slot#touchedAt} lies among these fields in the saved form. */
    void save(long touchedAt, StateWriter out) {
        out.number(uses);
        out.origin(lastUsed());
        out.text(lastCall);
        out.text(lastError);
        out.constant(lastOperation);
        out.number(lastResult);
        out.flag(connected);
        out.flag(shutDown);
        out.flag(watched);
        out.flag(flagCleared);
        out.number(touchedAt);
        out.optional(targetBeforeListing, out::target);
        out.text(disconnection);
        out.flag(randomAccess);
        out.flag(written);
        out.number(lastCallSerial);
        out.optional(beforeFlush, use -> {
            out.origin(use.at());
            out.text(use.call());
            out.text(use.error());
            out.constant(use.operation());
            out.number(use.result());
            out.number(use.uses());
            out.number(use.touchedAt());
        });
    }

    /** Returns the slot's {@link Slot#touchedAt}. */
    long restore(StateReader in, OpenFile file, Origin opener) {
        uses = in.integer();
        setLastUsed(in.originOrNull(), opener);
        lastCall = in.textOrNull();
        lastError = in.textOrNull();
        lastOperation = in.constant(Operation.class);
        lastResult = in.integer();
        connected = in.flag();
        shutDown = in.flag();
        watched = in.flag();
        flagCleared = in.flag();
        long touchedAt = in.number();
        if (in.version() < 2) {
            written = lastOperation == Operation.WRITE;
            updateDisconnection(file);
            return touchedAt;
        }
        targetBeforeListing = in.optional(in::target);
        disconnection = in.textOrNull();
        randomAccess = in.flag();
        written = in.flag();
        lastCallSerial = in.number();
        beforeFlush = in.optional(() -> new Earlier(
                in.originOrNull(),
                in.textOrNull(),
                in.textOrNull(),
                in.constant(Operation.class),
                in.integer(),
                in.integer(),
                in.number()));
        return touchedAt;
    }
}
