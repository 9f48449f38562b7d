package io.fdledger.analytics.ledger;

import io.fdledger.analytics.state.Numerous;
import io.fdledger.analytics.state.StateReader;
import io.fdledger.analytics.state.StateWriter;
import io.fdledger.schemas.event.CloseOnExec;
import io.fdledger.schemas.event.Operation;
import io.fdledger.schemas.event.Origin;
import io.fdledger.schemas.event.Target;
import java.util.Comparator;
import org.jspecify.annotations.Nullable;

/** An open descriptor, from its filling to its close. A copy of a table has slots of its own. */
public final class Slot extends Numerous {

    /** How a slot came to be filled. */
    public enum Arrival {
        INSTALLED,
        DUPLICATED,
        /** By the copying of a table for a child. */
        INHERITED,
        /** It turned out to be open: from a listing, or because a call used it. */
        DISCOVERED
    }

    /** How a slot came to be empty. */
    public enum Departure {
        CLOSED,
        /** By {@code close_range}. */
        SWEPT,
        /** By {@code dup2} onto it. */
        REPLACED,
        EXEC,
        /** Its table's last user left. */
        TABLE_DROPPED,
        /** The trace showed that it was not, or no longer, as the ledger had it. */
        CORRECTED;

        /** Whether it empties many slots in one pass over their table. */
        public boolean isSweep() {
            return this == EXEC || this == TABLE_DROPPED;
        }
    }

    /** By when they were filled and, within one tick of a coarse clock, by line. */
    public static final Comparator<Slot> OLDEST_FIRST = (one, other) -> one.filledTime != other.filledTime
            ? Long.compare(one.filledTime, other.filledTime)
            : Long.compare(one.filledLine, other.filledLine);

    /** Version 1 had no disconnection, random access, written flag, traced target or earlier use. */
    private static final int STATE_VERSION = 2;

    private final int fd;

    /** Where it was filled; see {@link Origins}. */
    private Origin opener;

    private final long filledLine;
    private final long filledTime;
    private final @Nullable String filledBy;
    private final Arrival arrival;

    @Internal
    public OpenFile file;

    @Internal
    public CloseOnExec cloexec;

    /** The segment in which the slot was last known to be as it is. */
    @Internal
    public int segment;

    @Internal
    public int activeCalls;

    /** The table's count of calls when the slot was filled or last used. */
    @Internal
    public long touchedAt;

    private SlotUse use = SlotUse.NONE;

    @Internal
    public Slot(
            int fd,
            OpenFile file,
            CloseOnExec cloexec,
            Origin filled,
            @Nullable String filledBy,
            Arrival arrival,
            int segment) {
        this(fd, file, cloexec, filled, filled.line(), filled.time(), filledBy, arrival, segment);
    }

    private Slot(
            int fd,
            OpenFile file,
            CloseOnExec cloexec,
            Origin opener,
            long filledLine,
            long filledTime,
            @Nullable String filledBy,
            Arrival arrival,
            int segment) {
        this.fd = fd;
        this.file = file;
        this.cloexec = cloexec;
        this.opener = opener;
        this.filledLine = filledLine;
        this.filledTime = filledTime;
        this.filledBy = filledBy;
        this.arrival = arrival;
        this.segment = segment;
    }

    public int fd() {
        return fd;
    }

    public OpenFile file() {
        return file;
    }

    public CloseOnExec cloexec() {
        return cloexec;
    }

    /** Where it was filled; for an inherited slot, where the parent's was. */
    public Origin filled() {
        return Origins.of(opener, filledLine, filledTime);
    }

    /** The time of {@link #filled}, which may have to make its origin anew. */
    public long filledTime() {
        return filledTime;
    }

    /** The thread of {@link #filled}. */
    public int filledTid() {
        return opener.tid();
    }

    /** The name of the system call that filled it. */
    public @Nullable String filledBy() {
        return filledBy;
    }

    public Arrival arrival() {
        return arrival;
    }

    /** How many calls that name this slot have not returned. */
    public int activeCalls() {
        return activeCalls;
    }

    /** How many calls have used it, other than to close it or to ask for its flag. */
    public int uses() {
        return use.uses;
    }

    /** The end of the last of those calls. */
    public @Nullable Origin lastUsed() {
        return use.lastUsed();
    }

    public @Nullable String lastCall() {
        return use.lastCall;
    }

    /** The error of that call, if it failed. */
    public @Nullable String lastError() {
        return use.lastError;
    }

    public Operation lastOperation() {
        return use.lastOperation;
    }

    /** What that call returned, as far as an {@code int} holds it. */
    public int lastResult() {
        return use.lastResult;
    }

    /** Whether that call was a read that found the end of the input. */
    public boolean isDrained() {
        return use.isDrained();
    }

    /** Whether it is a socket with which this process began a connection, rather than one that it accepted. */
    public boolean isOutgoing() {
        return use.connected;
    }

    /** Whether {@code shutdown} has been called on it, which wakes whoever is blocked on it. */
    public boolean wasShutDown() {
        return use.shutDown;
    }

    /** Whether a write to it has succeeded. */
    public boolean wasWritten() {
        return use.written;
    }

    /** Where it was last used or, if never, filled. */
    public Origin lastTouched() {
        Origin lastUsed = use.lastUsed();
        return lastUsed != null ? lastUsed : filled();
    }

    /** Whether an epoll instance was told to watch this descriptor, and not told to stop. */
    public boolean isWatched() {
        return use.watched;
    }

    /** Whether this process has itself cleared the close-on-exec flag that it had. */
    public boolean wasFlagCleared() {
        return use.flagCleared;
    }

    /** What the trace showed of its file. Unlike the file's target, a later listing does not change it. */
    public Target tracedTarget() {
        return use.targetBeforeListing != null ? use.targetBeforeListing : file.target();
    }

    /**
     * The call that found the other end gone, such as "connect = ECONNREFUSED" or "read = 0", if no data has passed
     * since. An event loop makes more calls on the descriptor after that one.
     */
    public @Nullable String disconnection() {
        return use.disconnection;
    }

    /** Whether it was mapped, began with a seek or was read after one, as with an archive or a table. */
    public boolean hadRandomAccess() {
        return use.randomAccess;
    }

    /** A copy as it was before its latest run of consecutive calls, if those could be a flush: writes and seeks. */
    public Slot withoutLastFlush() {
        SlotUse.Earlier earlier = use.beforeFlush;
        if (earlier == null) {
            return this;
        }
        Slot copy = copyWithHistory();
        copy.ownUse().goBackTo(earlier, opener);
        copy.touchedAt = earlier.touchedAt();
        return copy;
    }

    @Internal
    public void usedBy(Call call, Origin at) {
        ownUse().add(call, file, touchedAt);
        inUseUntil(at);
    }

    @Internal
    public void inUseUntil(Origin at) {
        ownUse().setLastUsed(at, opener);
    }

    @Internal
    public void setWatched(boolean watched) {
        ownUse().watched = watched;
    }

    @Internal
    public void setCloexec(CloseOnExec flag) {
        if (cloexec == CloseOnExec.SET && flag == CloseOnExec.CLEAR) {
            ownUse().flagCleared = true;
        }
        cloexec = flag;
    }

    /** A listing is about to describe its file. */
    @Internal
    public void keepTracedTarget() {
        ownUse().targetBeforeListing = tracedTarget();
    }

    @Internal
    public Slot inherit() {
        return copy(Arrival.INHERITED);
    }

    /** A copy for the same process, which keeps its history. */
    Slot copyWithHistory() {
        Slot copy = copy(arrival);
        copy.use = use == SlotUse.NONE ? use : use.copy();
        return copy;
    }

    /** Saves memory if the two were opened at one place. Nothing that can be read of either changes. */
    void shareActorsWith(Slot neighbour) {
        opener = Origins.shared(opener, neighbour.opener);
        if (use != SlotUse.NONE) {
            use.shareActor(opener);
        }
        file.shareActorWith(neighbour.file);
    }

    private Slot copy(Arrival how) {
        return new Slot(fd, file, cloexec, opener, filledLine, filledTime, filledBy, how, segment);
    }

    private SlotUse ownUse() {
        if (use == SlotUse.NONE) {
            use = new SlotUse();
        }
        return use;
    }

    public static void save(@Nullable Slot slot, StateWriter out) {
        out.shared(slot, STATE_VERSION, Slot::saveBody);
    }

    public static Slot restore(StateReader in) {
        return in.shared(Slot.class, STATE_VERSION, Slot::restoreBody);
    }

    public static @Nullable Slot restoreOrNull(StateReader in) {
        return in.sharedOrNull(Slot.class, STATE_VERSION, Slot::restoreBody);
    }

    private void saveBody(StateWriter out) {
        out.number(fd);
        OpenFile.save(file, out);
        out.constant(cloexec);
        out.origin(filled());
        out.text(filledBy);
        out.constant(arrival);
        out.number(segment);
        out.number(activeCalls);
        use.save(touchedAt, out);
    }

    private static Slot restoreBody(StateReader in) {
        Slot slot = new Slot(
                in.integer(),
                OpenFile.restore(in),
                in.constant(CloseOnExec.class),
                in.origin(),
                in.textOrNull(),
                in.constant(Arrival.class),
                in.integer());
        slot.activeCalls = in.integer();
        SlotUse use = new SlotUse();
        slot.touchedAt = use.restore(in, slot.file, slot.opener);
        slot.use = use.isEmpty() ? SlotUse.NONE : use;
        return slot;
    }
}
