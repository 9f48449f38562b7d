package io.fdledger.analytics.ledger.engine;

import io.fdledger.analytics.ledger.Call;
import io.fdledger.analytics.ledger.DescriptorTable;
import io.fdledger.analytics.ledger.HostProcess;
import io.fdledger.analytics.ledger.LedgerObserver;
import io.fdledger.analytics.ledger.OpenFile;
import io.fdledger.analytics.ledger.Reservation;
import io.fdledger.analytics.ledger.Slot;
import io.fdledger.analytics.ledger.Task;
import io.fdledger.schemas.event.CallFact;
import io.fdledger.schemas.event.Holder;
import io.fdledger.schemas.event.KernelFact;
import io.fdledger.schemas.event.Origin;
import java.lang.reflect.Method;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Passes each transition on to the observers that override its hook. With thirty rules, calling all of them for every
 * event would cost more than the ledger itself.
 *
 * <p>No hook's name is written as a string. It is read once from the overriding method here, which the compiler checks.
 */
final class Observers implements LedgerObserver {
    private final Map<String, Set<LedgerObserver>> byHook = new HashMap<>();
    private int added;

    private final Hook callEntered = new Hook();
    private final Hook callReturned = new Hook();
    private final Hook routineCallReturned = new Hook(LedgerObserver::observesRoutineCalls);
    private final Hook callFailed = new Hook();
    private final Hook callUnsettled = new Hook();
    private final Hook callAbandoned = new Hook();
    private final Hook reserved = new Hook();
    private final Hook reservationRefused = new Hook();
    private final Hook reservationEnded = new Hook();
    private final Hook reservationFound = new Hook();
    private final Hook installingUnreserved = new Hook();
    private final Hook openSlotUnreserved = new Hook();
    private final Hook filled = new Hook();
    private final Hook vacated = new Hook();
    private final Hook copySwept = new Hook();
    private final Hook tableSwept = new Hook();
    private final Hook tableCopied = new Hook();
    private final Hook tableDropped = new Hook();
    private final Hook reservationStranded = new Hook();
    private final Hook spawned = new Hook();
    private final Hook executed = new Hook();
    private final Hook processEnded = new Hook();
    private final Hook listed = new Hook();
    private final Hook fileCreated = new Hook();
    private final Hook got = new Hook();
    private final Hook put = new Hook();
    private final Hook borrowed = new Hook();
    private final Hook fileStateChanged = new Hook();
    private final Hook deadFileUsed = new Hook();
    private final Hook shortfall = new Hook();
    private final Hook fileAbandoned = new Hook();
    private final Hook fileReclaimed = new Hook();
    private final Hook workSkipped = new Hook();
    private final Hook callDetail = new Hook();
    private final Hook kernelDetail = new Hook();
    private final Hook tick = new Hook();
    private final Hook gap = new Hook();
    private final Hook end = new Hook();

    /** The observers of one hook: the one whose method in this class calls {@link #observers}. */
    private final class Hook {
        private final Predicate<LedgerObserver> wanted;
        private LedgerObserver[] observers = {};
        private int addedAtLookup;

        Hook() {
            this(observer -> true);
        }

        Hook(Predicate<LedgerObserver> wanted) {
            this.wanted = wanted;
        }

        LedgerObserver[] observers() {
            if (addedAtLookup != added) {
                lookUp();
            }
            return observers;
        }

        private void lookUp() {
            String hook = StackWalker.getInstance()
                    .walk(frames -> frames.skip(2).findFirst())
                    .orElseThrow()
                    .getMethodName();
            observers =
                    byHook.getOrDefault(hook, Set.of()).stream().filter(wanted).toArray(LedgerObserver[]::new);
            addedAtLookup = added;
        }
    }

    void add(LedgerObserver observer) {
        for (Method method : observer.getClass().getMethods()) {
            if (method.getDeclaringClass() != LedgerObserver.class && method.getDeclaringClass() != Object.class) {
                byHook.computeIfAbsent(method.getName(), name -> new LinkedHashSet<>())
                        .add(observer);
            }
        }
        added++;
    }

    @Override
    public void onCallEntered(Task task, Call call) {
        for (LedgerObserver observer : callEntered.observers()) {
            observer.onCallEntered(task, call);
        }
    }

    @Override
    public void onCallReturned(Task task, Call call) {
        for (LedgerObserver observer : (call.isRoutine() ? routineCallReturned : callReturned).observers()) {
            observer.onCallReturned(task, call);
        }
    }

    @Override
    public void onCallFailed(Task task, Call call) {
        for (LedgerObserver observer : callFailed.observers()) {
            observer.onCallFailed(task, call);
        }
    }

    @Override
    public void onCallUnsettled(Task task, Call call) {
        for (LedgerObserver observer : callUnsettled.observers()) {
            observer.onCallUnsettled(task, call);
        }
    }

    @Override
    public void onCallAbandoned(Task task, Call call) {
        for (LedgerObserver observer : callAbandoned.observers()) {
            observer.onCallAbandoned(task, call);
        }
    }

    @Override
    public void onReserved(Task task, Reservation reservation) {
        for (LedgerObserver observer : reserved.observers()) {
            observer.onReserved(task, reservation);
        }
    }

    @Override
    public void onReservationRefused(Origin at, Task task, String error) {
        for (LedgerObserver observer : reservationRefused.observers()) {
            observer.onReservationRefused(at, task, error);
        }
    }

    @Override
    public void onReservationEnded(Origin at, Task task, Reservation reservation, boolean filled) {
        for (LedgerObserver observer : reservationEnded.observers()) {
            observer.onReservationEnded(at, task, reservation, filled);
        }
    }

    @Override
    public void onReservationFound(Origin at, Task task, Reservation reservation) {
        for (LedgerObserver observer : reservationFound.observers()) {
            observer.onReservationFound(at, task, reservation);
        }
    }

    @Override
    public void onInstallingUnreserved(Origin at, Task task, int fd) {
        for (LedgerObserver observer : installingUnreserved.observers()) {
            observer.onInstallingUnreserved(at, task, fd);
        }
    }

    @Override
    public void onOpenSlotUnreserved(Origin at, Task task, Slot slot) {
        for (LedgerObserver observer : openSlotUnreserved.observers()) {
            observer.onOpenSlotUnreserved(at, task, slot);
        }
    }

    @Override
    public void onFilled(DescriptorTable table, Slot slot) {
        for (LedgerObserver observer : filled.observers()) {
            observer.onFilled(table, slot);
        }
    }

    @Override
    public void onVacated(Origin at, DescriptorTable table, Slot slot, Slot.Departure how) {
        for (LedgerObserver observer : vacated.observers()) {
            observer.onVacated(at, table, slot, how);
        }
    }

    @Override
    public void onCopySwept(Origin at, DescriptorTable table, Slot slot, Slot.Departure how) {
        for (LedgerObserver observer : copySwept.observers()) {
            observer.onCopySwept(at, table, slot, how);
        }
    }

    @Override
    public void onTableSwept(Origin at, DescriptorTable table, Slot.Departure how) {
        for (LedgerObserver observer : tableSwept.observers()) {
            observer.onTableSwept(at, table, how);
        }
    }

    @Override
    public void onTableCopied(Origin at, Task task, DescriptorTable original, DescriptorTable copy) {
        for (LedgerObserver observer : tableCopied.observers()) {
            observer.onTableCopied(at, task, original, copy);
        }
    }

    @Override
    public void onTableDropped(DescriptorTable table) {
        for (LedgerObserver observer : tableDropped.observers()) {
            observer.onTableDropped(table);
        }
    }

    @Override
    public void onReservationStranded(Origin at, Task task, Reservation reservation) {
        for (LedgerObserver observer : reservationStranded.observers()) {
            observer.onReservationStranded(at, task, reservation);
        }
    }

    @Override
    public void onSpawned(Origin at, Task parent, Task child) {
        for (LedgerObserver observer : spawned.observers()) {
            observer.onSpawned(at, parent, child);
        }
    }

    @Override
    public void onExecuted(Origin at, Task task) {
        for (LedgerObserver observer : executed.observers()) {
            observer.onExecuted(at, task);
        }
    }

    @Override
    public void onProcessEnded(Origin at, HostProcess process, boolean seen) {
        for (LedgerObserver observer : processEnded.observers()) {
            observer.onProcessEnded(at, process, seen);
        }
    }

    @Override
    public void onListed(Origin at, HostProcess process) {
        for (LedgerObserver observer : listed.observers()) {
            observer.onListed(at, process);
        }
    }

    @Override
    public void onFileCreated(OpenFile file) {
        for (LedgerObserver observer : fileCreated.observers()) {
            observer.onFileCreated(file);
        }
    }

    @Override
    public void onGot(Origin at, OpenFile file, Holder holder) {
        for (LedgerObserver observer : got.observers()) {
            observer.onGot(at, file, holder);
        }
    }

    @Override
    public void onPut(Origin at, OpenFile file) {
        for (LedgerObserver observer : put.observers()) {
            observer.onPut(at, file);
        }
    }

    @Override
    public void onBorrowed(Origin at, Task task, @Nullable OpenFile file, KernelFact.Borrowed word) {
        for (LedgerObserver observer : borrowed.observers()) {
            observer.onBorrowed(at, task, file, word);
        }
    }

    @Override
    public void onFileStateChanged(Origin at, OpenFile file, OpenFile.State before) {
        for (LedgerObserver observer : fileStateChanged.observers()) {
            observer.onFileStateChanged(at, file, before);
        }
    }

    @Override
    public void onDeadFileUsed(Origin at, OpenFile file, String how, boolean certain) {
        for (LedgerObserver observer : deadFileUsed.observers()) {
            observer.onDeadFileUsed(at, file, how, certain);
        }
    }

    @Override
    public void onShortfall(Origin put, OpenFile file, long left) {
        for (LedgerObserver observer : shortfall.observers()) {
            observer.onShortfall(put, file, left);
        }
    }

    @Override
    public void onFileAbandoned(OpenFile file) {
        for (LedgerObserver observer : fileAbandoned.observers()) {
            observer.onFileAbandoned(file);
        }
    }

    @Override
    public void onFileReclaimed(OpenFile file) {
        for (LedgerObserver observer : fileReclaimed.observers()) {
            observer.onFileReclaimed(file);
        }
    }

    @Override
    public void onWorkSkipped(Origin at, Task task, OpenFile file) {
        for (LedgerObserver observer : workSkipped.observers()) {
            observer.onWorkSkipped(at, task, file);
        }
    }

    @Override
    public void onCallDetail(Origin at, Task task, CallFact fact) {
        for (LedgerObserver observer : callDetail.observers()) {
            observer.onCallDetail(at, task, fact);
        }
    }

    @Override
    public void onKernelDetail(Origin at, @Nullable Task task, @Nullable Call call, KernelFact fact) {
        for (LedgerObserver observer : kernelDetail.observers()) {
            observer.onKernelDetail(at, task, call, fact);
        }
    }

    @Override
    public void onTick(long now) {
        for (LedgerObserver observer : tick.observers()) {
            observer.onTick(now);
        }
    }

    @Override
    public void onGap(Origin at) {
        for (LedgerObserver observer : gap.observers()) {
            observer.onGap(at);
        }
    }

    @Override
    public void onEnd(Origin at) {
        for (LedgerObserver observer : end.observers()) {
            observer.onEnd(at);
        }
    }
}
