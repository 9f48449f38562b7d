package io.fdledger.analytics.ledger;

import io.fdledger.analytics.state.Numerous;
import io.fdledger.analytics.state.StateReader;
import io.fdledger.analytics.state.StateWriter;
import io.fdledger.schemas.event.Fact;
import io.fdledger.schemas.event.Holder;
import io.fdledger.schemas.event.Origin;
import io.fdledger.schemas.event.Target;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** A {@code struct file}. Another file at the same address is another object. */
public final class OpenFile extends Numerous {

    /** The stages of a file's life, in order. */
    public enum State {
        LIVE,
        /** The last put is done, and the release waits in a task's queue. */
        QUEUED,
        RELEASED,
        FREED
    }

    /** Version 1 saved whether the file was doubted, but not why. Versions 1 and 2 saved no owners, and up to 3 no time of a change of state. */
    private static final int STATE_VERSION = 4;

    private final long serial;

    /** Where it first showed; see {@link Origins}. */
    private Origin firstActor;

    private final long firstLine;
    private final long firstTime;
    private final boolean born;

    @Internal
    public long address;

    @Internal
    public Target target;

    @Internal
    public long credentials;

    @Internal
    public long euid = Fact.UNKNOWN;

    @Internal
    public State state = State.LIVE;

    /** The segment in which the address was known to mean this file. */
    @Internal
    public int segment;

    private @Nullable Doubt doubt;

    @Internal
    public boolean everInstalled;

    @Internal
    public boolean abandoned;

    /** The last count that a probe read, adjusted by the gets and puts since. */
    @Internal
    public long count = Fact.UNKNOWN;

    @Internal
    public int slots;

    /** The event that last changed {@link #slots}. */
    @Internal
    public long slotsChanged;

    /** Slots that an exec or a table's end has emptied in the ledger, and that the kernel has not yet flushed. */
    @Internal
    public int awaitedFlushes;

    @Internal
    public int pendingDuplicates;

    /** Running calls that have used the file, and so may hold references that no event shows. */
    @Internal
    public int activeCalls;

    @Internal
    public @Nullable Origin lastVacated;

    @Internal
    public @Nullable Origin lastPut;

    /** The latest lookup that could have led to an unseen get. */
    @Internal
    public @Nullable Origin lastLookup;

    /** When the latest ioctl on it returned that installed nothing. */
    @Internal
    public long lastEmptyCall = Long.MIN_VALUE;

    private long stateChanged = Long.MIN_VALUE;
    private @Nullable OtherReferences otherReferences;

    @Internal
    public OpenFile(long serial, Origin firstSeen, boolean born, Target target, int segment) {
        this.serial = serial;
        this.firstActor = firstSeen;
        this.firstLine = firstSeen.line();
        this.firstTime = firstSeen.time();
        this.born = born;
        this.target = target;
        this.segment = segment;
    }

    /** Identifies this file within its stream. */
    public long serial() {
        return serial;
    }

    /** Its kernel address, or zero. */
    public long address() {
        return address;
    }

    /** Where it was opened or, if it was not {@link #born()} in the trace, where it first showed. */
    public Origin firstSeen() {
        return Origins.of(firstActor, firstLine, firstTime);
    }

    void shareActorWith(OpenFile other) {
        firstActor = Origins.shared(firstActor, other.firstActor);
    }

    public boolean born() {
        return born;
    }

    public Target target() {
        return target;
    }

    /** When the tracer reported the socket's current state, or {@link Long#MIN_VALUE} if it has reported no change. */
    public long stateChanged() {
        return stateChanged;
    }

    @Internal
    public void describe(Origin at, Target newer) {
        if (newer.state() != null && !newer.state().equals(target.state())) {
            stateChanged = at.time();
        }
        target = target.updatedBy(newer);
    }

    /** The address of its opener's credentials, or zero. */
    public long credentials() {
        return credentials;
    }

    /** Its opener's effective user id, or {@link Fact#UNKNOWN}. */
    public long euid() {
        return euid;
    }

    public State state() {
        return state;
    }

    public boolean isReleased() {
        return state == State.RELEASED || state == State.FREED;
    }

    /** Its reference count as far as the trace shows, or {@link Fact#UNKNOWN}. */
    public long count() {
        return count;
    }

    /** How many slots, in all tables, are known to hold it. */
    public int slots() {
        return slots;
    }

    /** Whether {@link #slots()} may be wrong, because of a race or a contradiction. */
    public boolean isDoubted() {
        return doubt != null;
    }

    /** The first reason for {@link #isDoubted()}, or null if there is none. */
    public @Nullable Doubt firstDoubt() {
        return doubt;
    }

    /** Marks {@link #slots()} as unreliable for the rest of the file's life. */
    @Internal
    public void doubt(Doubt reason) {
        if (doubt == null) {
            doubt = reason;
        }
    }

    public boolean wasInstalled() {
        return everInstalled;
    }

    public boolean isInUseByCall() {
        return activeCalls > 0;
    }

    /** Where it last left a slot or, if it was never installed, where the call that created it failed. */
    public @Nullable Origin lastVacated() {
        return lastVacated;
    }

    public @Nullable Origin lastPut() {
        return lastPut;
    }

    /** The known long-term holders other than slots, such as a mapping or a socket. */
    public Set<Holder> holders() {
        return otherReferences == null ? Set.of() : otherReferences.holders();
    }

    public boolean wasMapped() {
        return otherReferences != null && otherReferences.wasMapped();
    }

    /** Gets that outlived their call and have had no put, by site, the most recent last. */
    public List<Imbalance> unbalancedGets() {
        return otherReferences == null ? List.of() : List.copyOf(otherReferences.gets);
    }

    /** Puts that match no get, traced or implied by the count, by site, the most recent last. */
    public List<Imbalance> unbalancedPuts() {
        return otherReferences == null ? List.of() : List.copyOf(otherReferences.puts);
    }

    /** The files whose drivers may have kept this one, released or not, the most recent last. */
    public List<Owner> owners() {
        return otherReferences == null ? List.of() : List.copyOf(otherReferences.owners);
    }

    /** The lookup after which the count rose with no event, if that reference is still held. */
    public @Nullable Origin unseenGetSuspect() {
        return otherReferences == null ? null : otherReferences.unseenGetSuspect;
    }

    /** Whether its count has shown a reference that no event explains. */
    public boolean hasUnseenGets() {
        return otherReferences != null && otherReferences.unseenGets > 0;
    }

    /** Task work that was refused in a call that left a reference behind, if nothing has put the file since. */
    public @Nullable Origin refusedWork() {
        return otherReferences == null ? null : otherReferences.refusedWork;
    }

    @Internal
    public OtherReferences otherReferences() {
        if (otherReferences == null) {
            otherReferences = new OtherReferences();
        }
        return otherReferences;
    }

    /** Whether no slot, call or known holder can account for a reference. */
    @Internal
    public boolean isUnheld() {
        return slots == 0
                && awaitedFlushes == 0
                && activeCalls == 0
                && (otherReferences == null
                        || (!otherReferences.overflowed
                                && otherReferences.holders().isEmpty()));
    }

    @Internal
    public boolean hasOtherReferences() {
        return otherReferences != null;
    }

    @Internal
    public void adjustCount(int change) {
        if (count != Fact.UNKNOWN) {
            count = Math.max(0, count + change);
        }
    }

    /** Replaces the count with a probe's reading. An increase means gets that no event showed. */
    @Internal
    public void observeCount(long observed) {
        if (observed == Fact.UNKNOWN) {
            return;
        }
        if (count != Fact.UNKNOWN && observed > count) {
            OtherReferences unseen = otherReferences();
            if (unseen.unseenGets == 0) {
                unseen.unseenGetSuspect = lastLookup;
            }
            unseen.unseenGets += observed - count;
        }
        count = observed;
        lastLookup = null;
    }

    public static void save(@Nullable OpenFile file, StateWriter out) {
        out.shared(file, STATE_VERSION, OpenFile::saveBody);
    }

    public static OpenFile restore(StateReader in) {
        return in.shared(OpenFile.class, STATE_VERSION, OpenFile::restoreBody);
    }

    public static @Nullable OpenFile restoreOrNull(StateReader in) {
        return in.sharedOrNull(OpenFile.class, STATE_VERSION, OpenFile::restoreBody);
    }

    private void saveBody(StateWriter out) {
        out.number(serial);
        out.origin(firstSeen());
        out.flag(born);
        out.target(target);
        out.number(segment);
        out.number(address);
        out.number(credentials);
        out.number(euid);
        out.constant(state);
        out.optional(doubt, out::constant);
        out.flag(everInstalled);
        out.flag(abandoned);
        out.number(count);
        out.number(slots);
        out.number(slotsChanged);
        out.number(awaitedFlushes);
        out.number(pendingDuplicates);
        out.number(activeCalls);
        out.origin(lastVacated);
        out.origin(lastPut);
        out.origin(lastLookup);
        out.optional(otherReferences, present -> present.save(out));
        out.flag(lastEmptyCall != Long.MIN_VALUE);
        if (lastEmptyCall != Long.MIN_VALUE) {
            out.number(lastEmptyCall);
        }
        out.flag(stateChanged != Long.MIN_VALUE);
        if (stateChanged != Long.MIN_VALUE) {
            out.number(stateChanged);
        }
    }

    private static OpenFile restoreBody(StateReader in) {
        OpenFile file = new OpenFile(in.number(), in.origin(), in.flag(), in.target(), in.integer());
        file.address = in.number();
        file.credentials = in.number();
        file.euid = in.number();
        file.state = in.constant(State.class);
        file.doubt = in.optional(() -> in.version() == 1 ? Doubt.NOT_RECORDED : in.constant(Doubt.class));
        file.everInstalled = in.flag();
        file.abandoned = in.flag();
        file.count = in.number();
        file.slots = in.integer();
        file.slotsChanged = in.number();
        file.awaitedFlushes = in.integer();
        file.pendingDuplicates = in.integer();
        file.activeCalls = in.integer();
        file.lastVacated = in.originOrNull();
        file.lastPut = in.originOrNull();
        file.lastLookup = in.originOrNull();
        file.otherReferences = in.optional(() -> OtherReferences.restore(in));
        if (in.version() >= 3 && in.flag()) {
            file.lastEmptyCall = in.number();
        }
        if (in.version() >= 4 && in.flag()) {
            file.stateChanged = in.number();
        }
        return file;
    }
}
