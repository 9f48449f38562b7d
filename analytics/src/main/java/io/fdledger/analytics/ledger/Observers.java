package io.fdledger.analytics.ledger;

import io.fdledger.schemas.event.CallFact;
import io.fdledger.schemas.event.Holder;
import io.fdledger.schemas.event.KernelFact;
import io.fdledger.schemas.event.Origin;
import java.lang.reflect.Method;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Passes each transition on to the observers that override its hook. With thirty rules, calling all of them for every
 * event would cost more than the ledger itself.
 */
final class Observers implements LedgerObserver {
    private final Map<String, Audience> byHook = new HashMap<>();

    private final Audience callEntered = audienceOf("onCallEntered");
    private final Audience callReturned = audienceOf("onCallReturned");
    private final Audience callFailed = audienceOf("onCallFailed");
    private final Audience callUnsettled = audienceOf("onCallUnsettled");
    private final Audience callAbandoned = audienceOf("onCallAbandoned");
    private final Audience reserved = audienceOf("onReserved");
    private final Audience reservationEnded = audienceOf("onReservationEnded");
    private final Audience installingUnreserved = audienceOf("onInstallingUnreserved");
    private final Audience openSlotUnreserved = audienceOf("onOpenSlotUnreserved");
    private final Audience filled = audienceOf("onFilled");
    private final Audience vacated = audienceOf("onVacated");
    private final Audience copySwept = audienceOf("onCopySwept");
    private final Audience tableSwept = audienceOf("onTableSwept");
    private final Audience tableCopied = audienceOf("onTableCopied");
    private final Audience tableDropped = audienceOf("onTableDropped");
    private final Audience reservationStranded = audienceOf("onReservationStranded");
    private final Audience spawned = audienceOf("onSpawned");
    private final Audience executed = audienceOf("onExecuted");
    private final Audience processEnded = audienceOf("onProcessEnded");
    private final Audience listed = audienceOf("onListed");
    private final Audience fileCreated = audienceOf("onFileCreated");
    private final Audience got = audienceOf("onGot");
    private final Audience put = audienceOf("onPut");
    private final Audience borrowed = audienceOf("onBorrowed");
    private final Audience fileStateChanged = audienceOf("onFileStateChanged");
    private final Audience deadFileUsed = audienceOf("onDeadFileUsed");
    private final Audience shortfall = audienceOf("onShortfall");
    private final Audience fileAbandoned = audienceOf("onFileAbandoned");
    private final Audience fileReclaimed = audienceOf("onFileReclaimed");
    private final Audience workSkipped = audienceOf("onWorkSkipped");
    private final Audience callDetail = audienceOf("onCallDetail");
    private final Audience kernelDetail = audienceOf("onKernelDetail");
    private final Audience tick = audienceOf("onTick");
    private final Audience gap = audienceOf("onGap");
    private final Audience end = audienceOf("onEnd");

    private static final class Audience {
        LedgerObserver[] members = {};
    }

    private Audience audienceOf(String hook) {
        Audience audience = new Audience();
        byHook.put(hook, audience);
        return audience;
    }

    void add(LedgerObserver observer) {
        for (Method method : observer.getClass().getMethods()) {
            Audience audience = byHook.get(method.getName());
            if (audience != null
                    && method.getDeclaringClass() != LedgerObserver.class
                    && !Arrays.asList(audience.members).contains(observer)) {
                audience.members = Arrays.copyOf(audience.members, audience.members.length + 1);
                audience.members[audience.members.length - 1] = observer;
            }
        }
    }

    @Override
    public void onCallEntered(Task task, Call call) {
        for (LedgerObserver observer : callEntered.members) {
            observer.onCallEntered(task, call);
        }
    }

    @Override
    public void onCallReturned(Task task, Call call) {
        for (LedgerObserver observer : callReturned.members) {
            observer.onCallReturned(task, call);
        }
    }

    @Override
    public void onCallFailed(Task task, Call call) {
        for (LedgerObserver observer : callFailed.members) {
            observer.onCallFailed(task, call);
        }
    }

    @Override
    public void onCallUnsettled(Task task, Call call) {
        for (LedgerObserver observer : callUnsettled.members) {
            observer.onCallUnsettled(task, call);
        }
    }

    @Override
    public void onCallAbandoned(Task task, Call call) {
        for (LedgerObserver observer : callAbandoned.members) {
            observer.onCallAbandoned(task, call);
        }
    }

    @Override
    public void onReserved(Task task, Reservation reservation) {
        for (LedgerObserver observer : reserved.members) {
            observer.onReserved(task, reservation);
        }
    }

    @Override
    public void onReservationEnded(Origin at, Task task, Reservation reservation, boolean filled) {
        for (LedgerObserver observer : reservationEnded.members) {
            observer.onReservationEnded(at, task, reservation, filled);
        }
    }

    @Override
    public void onInstallingUnreserved(Origin at, Task task, int fd) {
        for (LedgerObserver observer : installingUnreserved.members) {
            observer.onInstallingUnreserved(at, task, fd);
        }
    }

    @Override
    public void onOpenSlotUnreserved(Origin at, Task task, Slot slot) {
        for (LedgerObserver observer : openSlotUnreserved.members) {
            observer.onOpenSlotUnreserved(at, task, slot);
        }
    }

    @Override
    public void onFilled(DescriptorTable table, Slot slot) {
        for (LedgerObserver observer : filled.members) {
            observer.onFilled(table, slot);
        }
    }

    @Override
    public void onVacated(Origin at, DescriptorTable table, Slot slot, Slot.Departure how) {
        for (LedgerObserver observer : vacated.members) {
            observer.onVacated(at, table, slot, how);
        }
    }

    @Override
    public void onCopySwept(Origin at, DescriptorTable table, Slot slot, Slot.Departure how) {
        for (LedgerObserver observer : copySwept.members) {
            observer.onCopySwept(at, table, slot, how);
        }
    }

    @Override
    public void onTableSwept(Origin at, DescriptorTable table, Slot.Departure how) {
        for (LedgerObserver observer : tableSwept.members) {
            observer.onTableSwept(at, table, how);
        }
    }

    @Override
    public void onTableCopied(Origin at, Task task, DescriptorTable original, DescriptorTable copy) {
        for (LedgerObserver observer : tableCopied.members) {
            observer.onTableCopied(at, task, original, copy);
        }
    }

    @Override
    public void onTableDropped(DescriptorTable table) {
        for (LedgerObserver observer : tableDropped.members) {
            observer.onTableDropped(table);
        }
    }

    @Override
    public void onReservationStranded(Origin at, Task task, Reservation reservation) {
        for (LedgerObserver observer : reservationStranded.members) {
            observer.onReservationStranded(at, task, reservation);
        }
    }

    @Override
    public void onSpawned(Origin at, Task parent, Task child) {
        for (LedgerObserver observer : spawned.members) {
            observer.onSpawned(at, parent, child);
        }
    }

    @Override
    public void onExecuted(Origin at, Task task) {
        for (LedgerObserver observer : executed.members) {
            observer.onExecuted(at, task);
        }
    }

    @Override
    public void onProcessEnded(Origin at, HostProcess process, boolean seen) {
        for (LedgerObserver observer : processEnded.members) {
            observer.onProcessEnded(at, process, seen);
        }
    }

    @Override
    public void onListed(Origin at, HostProcess process) {
        for (LedgerObserver observer : listed.members) {
            observer.onListed(at, process);
        }
    }

    @Override
    public void onFileCreated(OpenFile file) {
        for (LedgerObserver observer : fileCreated.members) {
            observer.onFileCreated(file);
        }
    }

    @Override
    public void onGot(Origin at, OpenFile file, Holder holder) {
        for (LedgerObserver observer : got.members) {
            observer.onGot(at, file, holder);
        }
    }

    @Override
    public void onPut(Origin at, OpenFile file) {
        for (LedgerObserver observer : put.members) {
            observer.onPut(at, file);
        }
    }

    @Override
    public void onBorrowed(Origin at, Task task, @Nullable OpenFile file, KernelFact.Borrowed word) {
        for (LedgerObserver observer : borrowed.members) {
            observer.onBorrowed(at, task, file, word);
        }
    }

    @Override
    public void onFileStateChanged(Origin at, OpenFile file, OpenFile.State before) {
        for (LedgerObserver observer : fileStateChanged.members) {
            observer.onFileStateChanged(at, file, before);
        }
    }

    @Override
    public void onDeadFileUsed(Origin at, OpenFile file, String how, boolean certain) {
        for (LedgerObserver observer : deadFileUsed.members) {
            observer.onDeadFileUsed(at, file, how, certain);
        }
    }

    @Override
    public void onShortfall(Origin put, OpenFile file, long left) {
        for (LedgerObserver observer : shortfall.members) {
            observer.onShortfall(put, file, left);
        }
    }

    @Override
    public void onFileAbandoned(OpenFile file) {
        for (LedgerObserver observer : fileAbandoned.members) {
            observer.onFileAbandoned(file);
        }
    }

    @Override
    public void onFileReclaimed(OpenFile file) {
        for (LedgerObserver observer : fileReclaimed.members) {
            observer.onFileReclaimed(file);
        }
    }

    @Override
    public void onWorkSkipped(Origin at, Task task, OpenFile file) {
        for (LedgerObserver observer : workSkipped.members) {
            observer.onWorkSkipped(at, task, file);
        }
    }

    @Override
    public void onCallDetail(Origin at, Task task, CallFact fact) {
        for (LedgerObserver observer : callDetail.members) {
            observer.onCallDetail(at, task, fact);
        }
    }

    @Override
    public void onKernelDetail(Origin at, @Nullable Task task, @Nullable Call call, KernelFact fact) {
        for (LedgerObserver observer : kernelDetail.members) {
            observer.onKernelDetail(at, task, call, fact);
        }
    }

    @Override
    public void onTick(long now) {
        for (LedgerObserver observer : tick.members) {
            observer.onTick(now);
        }
    }

    @Override
    public void onGap(Origin at) {
        for (LedgerObserver observer : gap.members) {
            observer.onGap(at);
        }
    }

    @Override
    public void onEnd(Origin at) {
        for (LedgerObserver observer : end.members) {
            observer.onEnd(at);
        }
    }
}
