package io.fdledger.analytics.ledger.calls;

import io.fdledger.analytics.ledger.Call;
import io.fdledger.analytics.ledger.CallEffects;
import io.fdledger.analytics.ledger.ClosedSlot;
import io.fdledger.analytics.ledger.Contact;
import io.fdledger.analytics.ledger.Debt;
import io.fdledger.analytics.ledger.LedgerObserver;
import io.fdledger.analytics.ledger.OpenFile;
import io.fdledger.analytics.ledger.Slot;
import io.fdledger.analytics.ledger.Task;
import io.fdledger.analytics.ledger.Timeline;
import io.fdledger.analytics.ledger.files.OrphanTracker;
import io.fdledger.analytics.ledger.tables.CloseTracker;
import io.fdledger.analytics.ledger.tables.DupTracker;
import io.fdledger.analytics.ledger.tables.SlotDiscovery;
import io.fdledger.analytics.ledger.tables.TableRegistry;
import io.fdledger.schemas.event.CallFact;
import io.fdledger.schemas.event.Fact;
import io.fdledger.schemas.event.Holder;
import io.fdledger.schemas.event.Operation;
import io.fdledger.schemas.event.Origin;
import io.fdledger.schemas.event.Target;
import org.jspecify.annotations.Nullable;

/**
 * Applies the entry, arguments and return of calls, and accounts for the references that each still holds at its end.
 */
public record CallTracker(
        Timeline timeline,
        LedgerObserver observer,
        TableRegistry tables,
        SlotDiscovery discovery,
        DupTracker dups,
        CloseTracker closes,
        OrphanTracker orphans) {
    private static final String BAD_DESCRIPTOR = "EBADF";

    /** The task's current call. Outside a known system call, this starts a call with no name. */
    public Call current(Origin at, Task task) {
        if (task.call != null && task.call.segment != timeline.segment) {
            abandon(at, task);
        }
        if (task.call == null) {
            task.call = new Call(
                    timeline.nextSerial(), timeline.sequence, timeline.segment, at, Operation.OTHER, null, Fact.NO_FD);
        }
        return task.call;
    }

    public void entered(Origin at, Task task, CallFact.Entered entry) {
        if (task.call != null) {
            end(at, task, task.call, !task.call.isSystemCall());
        }
        if (!task.queued.isEmpty()) {
            for (OpenFile file : task.queued) {
                if (file.state == OpenFile.State.QUEUED && file.segment == timeline.segment) {
                    observer.onWorkSkipped(at, task, file);
                }
            }
            task.queued.clear();
        }
        Call call = new Call(
                timeline.nextSerial(),
                timeline.sequence,
                timeline.segment,
                at,
                entry.operation(),
                entry.name(),
                entry.fd());
        Slot slot = task.table.slot(entry.fd());
        if (slot != null) {
            call.slot = slot;
            slot.activeCalls++;
            slot.file.activeCalls++;
        }
        task.call = call;
        task.table.calls++;
        observer.onCallEntered(task, call);
    }

    public void returned(Origin at, Task task, CallFact.Returned exit) {
        Call call = task.call;
        if (call == null) {
            return;
        }
        call.result = exit.result();
        call.error = exit.error();
        if (call.segment == timeline.segment) {
            learnFromResult(at, task, call);
        }
        end(at, task, call, true);
    }

    public void detail(Origin at, Task task, CallFact fact) {
        Call call = current(at, task);
        if (fact instanceof CallFact.Used used) {
            if (used.how() == CallFact.Used.How.INVALID) {
                call.effects().unknownFds.removeIf(fd -> fd == used.fd());
            } else if (used.how() != CallFact.Used.How.UNLISTED) {
                named(at, task, call, used);
            }
        } else if (fact instanceof CallFact.Command command) {
            call.command = command.name();
        } else if (fact instanceof CallFact.Watched watch) {
            Slot slot = discovery.usedBy(call, task.table, watch.fd());
            if (slot != null) {
                slot.setWatched(watch.watching());
            }
        } else if (fact instanceof CallFact.Described described) {
            describe(task, call, described);
        } else if (fact instanceof CallFact.LimitSeen seen) {
            task.process().limit = seen.limit();
        }
        call.hadDetail = true;
        observer.onCallDetail(at, task, fact);
    }

    /** Ends the task's call, if it has one, without drawing conclusions from it. */
    public void abandon(Origin at, Task task) {
        if (task.call != null) {
            end(at, task, task.call, false);
        }
    }

    /** A slot that an argument names is in use until the call ends. */
    private static void named(Origin at, Task task, Call call, CallFact.Used used) {
        Slot slot = task.table.slot(used.fd());
        if (call.missedProbe) {
            ClosedSlot closed = task.table.lastClosed(used.fd());
            mayHold(call, slot, used);
            mayHold(call, closed != null && closed.sequence() > call.sequence() ? closed.slot() : null, used);
        }
        if (slot == null) {
            if (used.how() != CallFact.Used.How.NAMED && used.how() != CallFact.Used.How.BUSY) {
                CallEffects.addBounded(call.effects().unknownFds, used.fd());
            }
        } else if (CallEffects.addBounded(call.effects().named, slot)) {
            slot.activeCalls++;
        } else {
            use(at, task, call, slot);
        }
    }

    /** The probe that would have named the file was missed. The call may hold it, or have passed it to any holder. */
    private static void mayHold(Call call, @Nullable Slot slot, CallFact.Used used) {
        if (slot != null && slot.file.address != 0) {
            call.effects().contactWith(slot.file);
            slot.file.otherReferences().overflowed |= used.how() == CallFact.Used.How.SENT;
        }
    }

    private static void use(Origin at, Task task, Call call, Slot slot) {
        slot.usedBy(call, at);
        slot.touchedAt = task.table.calls;
    }

    private void describe(Task task, Call call, CallFact.Described described) {
        boolean own = described.fd() == call.fd()
                && call.slot != null
                && call.filled().isEmpty();
        Slot slot = own ? call.slot : discovery.usedBy(call, task.table, described.fd());
        if (slot != null && !slot.file.target.equals(described.target())) {
            Target updated = slot.file.target.updatedBy(described.target());
            if (!updated.equals(slot.file.target)) {
                slot.file.target = updated;
                tables.changed(task.table);
            }
        }
    }

    private void learnFromResult(Origin at, Task task, Call call) {
        CallEffects effects = call.effectsIfAny();
        if (call.operation() == Operation.CLOSE) {
            closes.returned(at, task.table, call);
        } else if (!call.failedWith(BAD_DESCRIPTOR) && !call.failedWith("ENOSYS")) {
            Slot slot = call.slot != null ? call.slot : discovery.usedBy(call, task.table, call.fd());
            if (slot != null && call.operation() != Operation.PROBE) {
                use(at, task, call, slot);
            }
            for (int i = 0; effects != null && i < effects.unknownFds.size(); i++) {
                Slot named = discovery.usedBy(call, task.table, effects.unknownFds.get(i));
                if (named != null) {
                    use(at, task, call, named);
                }
            }
        }
    }

    private void end(Origin at, Task task, Call call, boolean endSeen) {
        call.returned = at;
        CallEffects effects = call.effectsIfAny();
        if (effects != null) {
            if (effects.duplicate != null) {
                dups.ended(at, task, call, call.error == null);
            }
            for (Slot slot : effects.named) {
                slot.activeCalls--;
                use(at, task, call, slot);
            }
        }
        if (!endSeen && call.slot != null && call.operation() != Operation.CLOSE) {
            // It was in use for as long as the thread lived.
            call.slot.inUseUntil(at);
            call.slot.touchedAt = task.table.calls;
        }
        boolean intact = endSeen && !call.missedProbe && call.segment == timeline.segment;
        if (intact) {
            if (call.error != null) {
                observer.onCallFailed(task, call);
            }
            if (effects != null && effects.isUnsettled()) {
                observer.onCallUnsettled(task, call);
            }
            observer.onCallReturned(task, call);
        } else {
            observer.onCallAbandoned(task, call);
        }
        task.call = null;
        if (effects != null) {
            if (!call.failedForGood()) {
                orphans.owners().callSucceeded(at, call, effects);
            }
            closeOut(at, call, effects, intact);
            if (intact && call.error != null) {
                orphans.callFailed(at, call, effects);
            }
        }
        if (call.slot != null) {
            call.slot.activeCalls--;
            endUse(call.slot.file);
        }
    }

    private void closeOut(Origin at, Call call, CallEffects effects, boolean intact) {
        for (Slot slot : effects.filled) {
            // An install consumes a reference: one from a traced get in this call, if there is one.
            if (slot.arrival() == Slot.Arrival.INSTALLED
                    && effects.removeDebt(slot.file.address, Debt.Kind.GET, null) == null
                    && (slot.file.hasOtherReferences() || slot.file.activeCalls > 0)) {
                slot.file.otherReferences().installed(slot.file);
            }
        }
        // With no descriptor, as in mount or bpf, a call can only keep a file for something that outlives descriptors.
        boolean lasting = !call.failedForGood()
                && (effects.keepsForLastingObject
                        || (call.isSystemCall() && call.fd() == Fact.NO_FD && call.operation() != Operation.CONTROL));
        for (Debt debt : effects.debts) {
            if (debt.kind() != Debt.Kind.POSITION_LOCK) {
                debt.file()
                        .otherReferences()
                        .kept(debt.taken(), lasting && debt.kind() == Debt.Kind.GET ? Holder.DRIVER : Holder.CALLER);
            }
        }
        for (Contact contact : effects.contacts) {
            OpenFile file = contact.file();
            if (effects.refusedWork != null && isLeftHolding(effects, contact)) {
                file.otherReferences().refusedWork = effects.refusedWork;
            }
            endUse(file);
        }
        if (!intact) {
            effects.reservations.forEach(reservation -> reservation.segment = Timeline.NEVER);
        }
        if (effects.copying != null) {
            effects.copying.copiers--;
        }
        tables.discardUnclaimed(at, effects.copy);
    }

    private static boolean isLeftHolding(CallEffects effects, Contact contact) {
        OpenFile file = contact.file();
        return contact.vacated != null
                ? file.count > file.slots
                : effects.debts.stream().anyMatch(debt -> debt.file() == file);
    }

    private void endUse(OpenFile file) {
        file.activeCalls = Math.max(0, file.activeCalls - 1);
        if (file.activeCalls == 0 && file.hasOtherReferences()) {
            file.otherReferences().takenOver = 0;
        }
        orphans.review(file);
    }
}
