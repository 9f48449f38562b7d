package io.fdledger.analytics.ledger;

import io.fdledger.schemas.event.CallFact;
import io.fdledger.schemas.event.Fact;
import io.fdledger.schemas.event.Holder;
import io.fdledger.schemas.event.Operation;
import io.fdledger.schemas.event.Origin;
import io.fdledger.schemas.event.Target;
import org.jspecify.annotations.Nullable;

/** Opens and closes calls, and settles what each leaves behind. */
final class Calls {
    private static final String BAD_DESCRIPTOR = "EBADF";

    private final Timeline timeline;
    private final LedgerObserver observer;
    private final TaskRegistry tasks;
    private final TableRegistry tables;
    private final Discoveries discoveries;
    private final Duplicates duplicates;
    private final Orphans orphans;

    Calls(
            Timeline timeline,
            LedgerObserver observer,
            TaskRegistry tasks,
            TableRegistry tables,
            Discoveries discoveries,
            Duplicates duplicates,
            Orphans orphans) {
        this.timeline = timeline;
        this.observer = observer;
        this.tasks = tasks;
        this.tables = tables;
        this.discoveries = discoveries;
        this.duplicates = duplicates;
        this.orphans = orphans;
    }

    /** What the task is doing. Outside a known system call, that is a call with no name, which starts now. */
    Call current(Origin at, Task task) {
        if (task.call != null && task.call.era != timeline.era) {
            abandon(at, task);
        }
        if (task.call == null) {
            task.call = new Call(
                    timeline.nextSerial(), timeline.sequence, timeline.era, at, Operation.OTHER, null, Fact.NO_FD);
        }
        return task.call;
    }

    void entered(Origin at, Task task, CallFact.Entered entry) {
        if (task.call != null) {
            end(at, task, task.call, !task.call.isSystemCall());
        }
        if (!task.queued.isEmpty()) {
            for (OpenFile file : task.queued) {
                if (file.state == OpenFile.State.QUEUED && file.era == timeline.era) {
                    observer.onWorkSkipped(at, task, file);
                }
            }
            task.queued.clear();
        }
        Call call = new Call(
                timeline.nextSerial(),
                timeline.sequence,
                timeline.era,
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

    void returned(Origin at, Task task, CallFact.Returned exit) {
        Call call = task.call;
        if (call == null) {
            return;
        }
        call.result = exit.result();
        call.error = exit.error();
        if (call.era == timeline.era) {
            learnFromResult(at, task, call);
        }
        end(at, task, call, true);
    }

    void detail(Origin at, Task task, CallFact fact) {
        Call call = current(at, task);
        if (fact instanceof CallFact.Used used) {
            named(at, task, call, used);
        } else if (fact instanceof CallFact.Watched watch) {
            Slot slot = discoveries.usedBy(call, task.table, watch.fd());
            if (slot != null) {
                slot.watched = watch.watching();
            }
        } else if (fact instanceof CallFact.Described described) {
            describe(task, call, described);
        } else if (fact instanceof CallFact.LimitSeen seen) {
            task.process().limit = seen.limit();
        }
        observer.onCallDetail(at, task, fact);
    }

    /** Ends the task's call, if it has one, without drawing conclusions from it. */
    void abandon(Origin at, Task task) {
        if (task.call != null) {
            end(at, task, task.call, false);
        }
    }

    /** The slot counts as in use until the call ends, however long that waits. */
    private static void named(Origin at, Task task, Call call, CallFact.Used used) {
        Slot slot = task.table.slot(used.fd());
        if (call.damaged) {
            ClosedSlot closed = task.table.lastClosed(used.fd());
            mayHold(call, slot, used);
            mayHold(call, closed != null && closed.sequence() > call.sequence() ? closed.slot() : null, used);
        }
        if (slot == null) {
            if (used.how() != CallFact.Used.How.NAMED && used.how() != CallFact.Used.How.BUSY) {
                Dealings.addBounded(call.dealings().unknownFds, used.fd());
            }
        } else if (Dealings.addBounded(call.dealings().named, slot)) {
            slot.activeCalls++;
        } else {
            use(at, task, call, slot);
        }
    }

    /** The probe that would have named the file was missed. The call may hold it, or have passed it to any holder. */
    private static void mayHold(Call call, @Nullable Slot slot, CallFact.Used used) {
        if (slot != null && slot.file.address != 0) {
            call.dealings().contactWith(slot.file);
            slot.file.holdings().overflowed |= used.how() == CallFact.Used.How.SENT;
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
        Slot slot = own ? call.slot : discoveries.usedBy(call, task.table, described.fd());
        if (slot != null && !slot.file.target.equals(described.target())) {
            Target updated = slot.file.target.updatedBy(described.target());
            if (!updated.equals(slot.file.target)) {
                slot.file.target = updated;
                tables.changed(task.table);
            }
        }
    }

    private void learnFromResult(Origin at, Task task, Call call) {
        Dealings dealings = call.dealingsIfAny();
        if (call.operation() == Operation.CLOSE) {
            learnFromClose(at, task.table, call);
        } else if (!call.failedWith(BAD_DESCRIPTOR) && !call.failedWith("ENOSYS")) {
            Slot slot = call.slot != null ? call.slot : discoveries.usedBy(call, task.table, call.fd());
            if (slot != null && call.operation() != Operation.PROBE) {
                use(at, task, call, slot);
            }
            for (int i = 0; dealings != null && i < dealings.unknownFds.size(); i++) {
                Slot named = discoveries.usedBy(call, task.table, dealings.unknownFds.get(i));
                if (named != null) {
                    use(at, task, call, named);
                }
            }
        }
        if (dealings != null && call.result > 0 && call.result != dealings.spawnedTid) {
            HostProcess child = tasks.process(dealings.spawnedTid);
            if (child != null) {
                child.namespacePid = (int) call.result;
                tables.changed(child.table);
            }
        }
    }

    private void learnFromClose(Origin at, DescriptorTable table, Call call) {
        ClosedSlot closed = table.lastClosed(call.fd());
        boolean closedMeanwhile = closed != null && closed.sequence() >= call.sequence();
        if (!call.failedWith(BAD_DESCRIPTOR)) {
            if (!closedMeanwhile && call.fd() >= 0) {
                Slot unseen = discoveries.unknownSlot(call.entered(), call.fd(), Target.UNKNOWN);
                Origin entered = call.entered().withSite(at.site()).withStack(at.stack());
                table.closed(unseen, entered, Slot.Departure.CLOSED, call.sequence());
            } else if (closed != null
                    && at.stack() != null
                    && closed.at().stack() == null
                    && closed.at().tid() == at.tid()) {
                table.rememberClose(closed.withStackOf(at));
            }
        } else if (closed != null && closedMeanwhile && closed.at().tid() == at.tid()) {
            // The reader announced the close before its result, and the slot was not there after all.
            table.forgetClose(call.fd());
            timeline.contradictions++;
        } else if (call.slot != null && call.slot.era != timeline.era && table.slot(call.fd()) == call.slot) {
            tables.correct(at, table, call.slot);
        }
    }

    private void end(Origin at, Task task, Call call, boolean endSeen) {
        call.returned = at;
        Dealings dealings = call.dealingsIfAny();
        if (dealings != null) {
            if (dealings.duplicate != null) {
                duplicates.ended(at, task, call, call.error == null);
            }
            for (Slot slot : dealings.named) {
                slot.activeCalls--;
                use(at, task, call, slot);
            }
        }
        if (!endSeen && call.slot != null && call.operation() != Operation.CLOSE) {
            // It was in use for as long as the thread lived.
            call.slot.lastUsed = at;
            call.slot.touchedAt = task.table.calls;
        }
        boolean intact = endSeen && !call.damaged && call.era == timeline.era;
        if (intact) {
            if (call.error != null) {
                observer.onCallFailed(task, call);
            }
            if (dealings != null && dealings.isUnsettled()) {
                observer.onCallUnsettled(task, call);
            }
            observer.onCallReturned(task, call);
        } else {
            observer.onCallAbandoned(task, call);
        }
        task.call = null;
        if (dealings != null) {
            settle(at, dealings, intact);
            if (intact && call.error != null) {
                orphans.callFailed(at, call, dealings);
            }
        }
        if (call.slot != null) {
            call.slot.activeCalls--;
            letGo(call.slot.file);
        }
    }

    private void settle(Origin at, Dealings dealings, boolean intact) {
        for (Slot slot : dealings.filled) {
            // An install takes over a reference: one that the call got, or else one that it took unseen.
            if (slot.arrival() == Slot.Arrival.INSTALLED
                    && dealings.repay(slot.file.address, Debt.Kind.GET, null) == null
                    && slot.file.slots > 1) {
                slot.file.holdings().explainUnseenGet();
            }
        }
        for (Debt debt : dealings.debts) {
            if (debt.kind() != Debt.Kind.POSITION_LOCK) {
                debt.file().holdings().got(debt.taken(), Holder.CALLER);
            }
        }
        for (Contact contact : dealings.contacts) {
            OpenFile file = contact.file();
            if (dealings.refusedWork != null && isLeftHolding(dealings, contact)) {
                file.holdings().refusedWork = dealings.refusedWork;
            }
            letGo(file);
        }
        if (!intact) {
            dealings.reservations.forEach(reservation -> reservation.era = Timeline.NEVER);
        }
        if (dealings.copying != null) {
            dealings.copying.copiers--;
        }
        tables.discardUnclaimed(at, dealings.copy);
    }

    private static boolean isLeftHolding(Dealings dealings, Contact contact) {
        OpenFile file = contact.file();
        return contact.vacated != null
                ? file.count > file.slots
                : dealings.debts.stream().anyMatch(debt -> debt.file() == file);
    }

    private void letGo(OpenFile file) {
        file.activeCalls = Math.max(0, file.activeCalls - 1);
        orphans.review(file);
    }
}
