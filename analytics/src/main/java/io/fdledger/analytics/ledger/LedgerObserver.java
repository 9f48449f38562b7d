package io.fdledger.analytics.ledger;

import io.fdledger.schemas.Supported;
import io.fdledger.schemas.event.CallFact;
import io.fdledger.schemas.event.Holder;
import io.fdledger.schemas.event.KernelFact;
import io.fdledger.schemas.event.Origin;
import org.jspecify.annotations.Nullable;

/**
 * Receives the ledger's transitions. Each hook runs after its change unless it says otherwise, and only on observers
 * that override it. Every {@code at} has its process filled in where the ledger knows it.
 */
@Supported
public interface LedgerObserver {

    default void onCallEntered(Task task, Call call) {}

    /** A call has returned, and none of its events were lost. It still lists its open reservations and debts. */
    default void onCallReturned(Task task, Call call) {}

    /**
     * Whether {@link #onCallReturned} is wanted for {@linkplain Call#isRoutine routine} calls too, which most are. The
     * answer must not change.
     */
    default boolean observesRoutineCalls() {
        return true;
    }

    /** Comes just before {@link #onCallReturned} of a call that returned an error. */
    default void onCallFailed(Task task, Call call) {}

    /**
     * Comes just before {@link #onCallReturned} of a call that still has a reservation or a {@link Debt}, or that
     * closed a file which it had borrowed. Few do, so this hook and {@link #onCallFailed} cost far less than observing
     * every call.
     */
    default void onCallUnsettled(Task task, Call call) {}

    /** A call has ended, but some of its events are missing, so what it seems to have left undone proves nothing. */
    default void onCallAbandoned(Task task, Call call) {}

    default void onReserved(Task task, Reservation reservation) {}

    /** No number could be reserved, whatever the call goes on to return. */
    default void onReservationRefused(Origin at, Task task, String error) {}

    /** A reservation was filled or given back, by this task, which need not be the one that made it. */
    default void onReservationEnded(Origin at, Task task, Reservation reservation, boolean filled) {}

    /** A snapshot found this slot reserved, and no thread in a call that could own it. Each snapshot says so again. */
    default void onReservationFound(Origin at, Task task, Reservation reservation) {}

    /** A file is about to be installed in a slot for which the ledger knows no reservation. */
    default void onInstallingUnreserved(Origin at, Task task, int fd) {}

    /** A slot that holds a file was given back as if it were only reserved. */
    default void onOpenSlotUnreserved(Origin at, Task task, Slot slot) {}

    /** A slot was filled, other than by the copying of a table. */
    default void onFilled(DescriptorTable table, Slot slot) {}

    /**
     * A slot was emptied. It is not yet the table's {@link DescriptorTable#lastClosed}. When an exec or a table's end
     * empties a slot, this runs only for a file's last slot, and {@link #onCopySwept} for the others.
     */
    default void onVacated(Origin at, DescriptorTable table, Slot slot, Slot.Departure how) {}

    /**
     * An exec or a table's end emptied a slot whose file has others. It runs for most inherited slots, so it is costly.
     */
    default void onCopySwept(Origin at, DescriptorTable table, Slot slot, Slot.Departure how) {}

    /** An exec, or the table's end, has finished emptying slots. */
    default void onTableSwept(Origin at, DescriptorTable table, Slot.Departure how) {}

    /** A table was copied, for a child that may never be born or because the task is leaving the original. */
    default void onTableCopied(Origin at, Task task, DescriptorTable original, DescriptorTable copy) {}

    /** A table has no users left, and has been emptied. */
    default void onTableDropped(DescriptorTable table) {}

    /** The task moved to a table of its own or began another program, while it held this reservation. */
    default void onReservationStranded(Origin at, Task task, Reservation reservation) {}

    default void onSpawned(Origin at, Task parent, Task child) {}

    /** The task runs a new program. Its table holds what survived. */
    default void onExecuted(Origin at, Task task) {}

    /**
     * A process ended. Its table is still as the process left it.
     *
     * @param seen false if the ledger only learned later that it must be gone
     */
    default void onProcessEnded(Origin at, HostProcess process, boolean seen) {}

    /** The process's table now agrees with a listing of it. */
    default void onListed(Origin at, HostProcess process) {}

    default void onFileCreated(OpenFile file) {}

    default void onGot(Origin at, OpenFile file, Holder holder) {}

    default void onPut(Origin at, OpenFile file) {}

    /** A descriptor was looked up. The file is null if the descriptor was bad. */
    default void onBorrowed(Origin at, Task task, @Nullable OpenFile file, KernelFact.Borrowed word) {}

    /** A file advanced to its current {@link OpenFile#state()}. */
    default void onFileStateChanged(Origin at, OpenFile file, OpenFile.State before) {}

    /**
     * Something used a file that has no references.
     *
     * @param how a past participle, such as "put"
     * @param certain whether the file's own count confirms it
     */
    default void onDeadFileUsed(Origin at, OpenFile file, String how, boolean certain) {}

    /** A put left a file with this many references, which is fewer than its slots, and no race explains it. */
    default void onShortfall(Origin put, OpenFile file, long left) {}

    /** A file has outlived every slot and every holder that the ledger knows. */
    default void onFileAbandoned(OpenFile file) {}

    /** An abandoned file was released or installed after all. */
    default void onFileReclaimed(OpenFile file) {}

    /** The task entered a system call although the release of this file was still waiting in its queue. */
    default void onWorkSkipped(Origin at, Task task, OpenFile file) {}

    /** A call-layer fact other than entry and return, after the ledger has applied it. */
    default void onCallDetail(Origin at, Task task, CallFact fact) {}

    /**
     * A kernel fact that is not about a file's references, such as task work, slot arrays or credentials.
     *
     * @param call what the thread is doing, or null in an interrupt or a kernel thread
     */
    default void onKernelDetail(Origin at, @Nullable Task task, @Nullable Call call, KernelFact fact) {}

    /** The clock has passed one or more {@link Timeline#TICK_NANOS}. Runs before the event that advanced it. */
    default void onTick(long now) {}

    /** Events were lost. Whatever was learned before may no longer hold. */
    default void onGap(Origin at) {}

    /** The stream is over. The ledger still holds whatever was alive. */
    default void onEnd(Origin at) {}
}
