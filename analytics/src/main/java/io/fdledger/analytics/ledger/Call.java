package io.fdledger.analytics.ledger;

import io.fdledger.analytics.state.StateReader;
import io.fdledger.analytics.state.StateWriter;
import io.fdledger.schemas.event.Fact;
import io.fdledger.schemas.event.Operation;
import io.fdledger.schemas.event.Origin;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * A thread's run in the kernel, usually a system call. Work between two system calls, such as task work, and the rest
 * of a call whose entry the trace missed, are calls with no name.
 */
public final class Call {
    private static final Set<String> NOT_YET = Set.of("EINTR", "EAGAIN", "EINPROGRESS");

    private final long serial;
    private final long sequence;
    private final Origin entered;
    private final Operation operation;
    private final @Nullable String name;
    private final int fd;

    @Internal
    public final int segment;

    @Internal
    public @Nullable Slot slot;

    @Internal
    public @Nullable Origin returned;

    @Internal
    public long result;

    @Internal
    public @Nullable String error;

    @Internal
    public @Nullable String command;
    /** A probe was missed during it. */
    @Internal
    public boolean missedProbe;

    /** The observers were given a detail of it. This is not saved, and is assumed of a restored call. */
    @Internal
    public boolean hadDetail;

    /** Created on first use, because most calls change nothing. */
    private @Nullable CallEffects effects;

    @Internal
    public Call(
            long serial,
            long sequence,
            int segment,
            Origin entered,
            Operation operation,
            @Nullable String name,
            int fd) {
        this.serial = serial;
        this.sequence = sequence;
        this.segment = segment;
        this.entered = entered;
        this.operation = operation;
        this.name = name;
        this.fd = fd;
    }

    /** Identifies this call within its stream. */
    public long serial() {
        return serial;
    }

    /** The number of the event with which it began. */
    public long sequence() {
        return sequence;
    }

    /** Whether it is a system call whose entry was seen. */
    public boolean isSystemCall() {
        return name != null;
    }

    public String name() {
        return name == null ? "the kernel" : name;
    }

    /** The request of an ioctl, fcntl or flock, where the trace shows it. */
    public @Nullable String command() {
        return command;
    }

    public Operation operation() {
        return operation;
    }

    /** The descriptor that it works on, or {@link Fact#NO_FD}. */
    public int fd() {
        return fd;
    }

    /** That descriptor's slot when the call began, if it was open. */
    public @Nullable Slot slot() {
        return slot;
    }

    /** Whether its arguments name this slot. */
    public boolean names(Slot other) {
        return other == slot || (effects != null && effects.named.contains(other));
    }

    public Origin entered() {
        return entered;
    }

    /** Where it ended. Throws if it has not. */
    public Origin returned() {
        return Objects.requireNonNull(returned, "The call has not returned");
    }

    public long result() {
        return result;
    }

    /** The name of the error that it returned, if it failed. */
    public @Nullable String error() {
        return error;
    }

    public boolean failedWith(String errorName) {
        return errorName.equals(error);
    }

    /** Whether it succeeded, on a descriptor that the ledger knew or on none, and came with no detail. */
    public boolean isRoutine() {
        return error == null && !hadDetail && (slot != null || fd < 0);
    }

    /** The slots that it reserved and that nobody has filled or given back. */
    public List<Reservation> openReservations() {
        return effects == null || effects.reservations.isEmpty()
                ? List.of()
                : effects.reservations.stream()
                        .filter(held -> !held.ended && !held.stranded)
                        .toList();
    }

    /** The first slots that it filled. */
    public List<Slot> filled() {
        return effects == null ? List.of() : effects.filled;
    }

    public List<Contact> contacts() {
        return effects == null ? List.of() : effects.contacts;
    }

    public List<Debt> debts() {
        return effects == null ? List.of() : effects.debts;
    }

    /** Its name, with its command where that is known: {@code ioctl 0xc0306201}. */
    public String label() {
        return command == null ? name() : name() + " " + command;
    }

    /** Whether it has offered task work, other than a file's release, to the thread's queue. */
    public boolean offeredWork() {
        return effects != null && (effects.queuedWork || effects.refusedWork != null);
    }

    /** The slot to which it last gave a file's only reference, if it has not looked that file up since. */
    public @Nullable Slot soleReference() {
        return effects == null ? null : effects.soleReference;
    }

    /** Whether it failed for good. An interrupted call, or one that would block, may have done part of its work. */
    public boolean failedForGood() {
        return error != null && !error.startsWith("ERESTART") && !NOT_YET.contains(error);
    }

    /** Whether it is copying its table at this moment. */
    public boolean isCopying() {
        return effects != null && effects.copying != null;
    }

    @Internal
    public CallEffects effects() {
        if (effects == null) {
            effects = new CallEffects();
        }
        return effects;
    }

    @Internal
    public @Nullable CallEffects effectsIfAny() {
        return effects;
    }

    void save(StateWriter out) {
        out.number(serial);
        out.number(sequence);
        out.number(segment);
        out.origin(entered);
        out.constant(operation);
        out.text(name);
        out.number(fd);
        Slot.save(slot, out);
        out.flag(missedProbe);
        out.optional(effects, present -> present.save(out));
        out.text(command);
    }

    static Call restore(StateReader in) {
        Call call = new Call(
                in.number(),
                in.number(),
                in.integer(),
                in.origin(),
                in.constant(Operation.class),
                in.textOrNull(),
                in.integer());
        call.slot = Slot.restoreOrNull(in);
        call.missedProbe = in.flag();
        call.hadDetail = true;
        call.effects = in.optional(() -> CallEffects.restore(in));
        call.command = in.version() >= 2 ? in.textOrNull() : null;
        return call;
    }
}
