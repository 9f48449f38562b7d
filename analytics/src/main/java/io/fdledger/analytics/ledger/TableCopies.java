package io.fdledger.analytics.ledger;

import io.fdledger.schemas.event.Fact;
import io.fdledger.schemas.event.Operation;
import io.fdledger.schemas.event.Origin;
import io.fdledger.schemas.event.TableFact;
import io.fdledger.schemas.event.Target;

/** Copies tables, for children and for tasks that unshare. */
final class TableCopies {
    private final Timeline timeline;
    private final LedgerObserver observer;
    private final TaskRegistry tasks;
    private final TableRegistry tables;
    private final Discoveries discoveries;

    TableCopies(
            Timeline timeline,
            LedgerObserver observer,
            TaskRegistry tasks,
            TableRegistry tables,
            Discoveries discoveries) {
        this.timeline = timeline;
        this.observer = observer;
        this.tasks = tasks;
        this.tables = tables;
        this.discoveries = discoveries;
    }

    /** From now until the copy is made, whatever changes in the table may or may not be in it. */
    void began(Task task, Call call) {
        if (call.dealings().copying == null) {
            call.dealings().copying = task.table;
            task.table.copiers++;
        }
        if (!timeline.showsReservations) {
            return;
        }
        for (Task other : task.table.users) {
            Dealings dealings = other.call == null ? null : other.call.dealingsIfAny();
            if (other.pace.installing != null) {
                other.pace.installing.doubted = true;
            }
            if (dealings != null && dealings.duplicate != null) {
                dealings.duplicate.slot().file.doubted = true;
            }
        }
    }

    void copied(Origin at, Task task, Call call, TableFact.Copied fact) {
        Dealings dealings = call.dealings();
        if (dealings.copying != null) {
            dealings.copying.copiers--;
            dealings.copying = null;
        }
        // Outside a known system call, the address that the task shows next will tell whose copy it was.
        boolean forChild = call.operation() == Operation.SPAWN || !call.isSystemCall();
        DescriptorTable copy = copy(at, task, fact, forChild);
        if (timeline.showsReservations && fact.size() == Fact.UNKNOWN) {
            // Its return was missed, so the real copy may stop short of any slot.
            copy.slots().forEach(slot -> slot.file.doubted = true);
        }
        if (!forChild) {
            strandReservations(at, task, call);
            tasks.move(at, task, copy);
            return;
        }
        task.boundEra = call.isSystemCall() ? task.boundEra : Timeline.NEVER;
        tables.discardUnclaimed(at, dealings.copy);
        dealings.copy = copy;
    }

    /** The table for a child that does not share its parent's. */
    DescriptorTable forChild(Origin at, Task parent, Call call, long address) {
        DescriptorTable made = call.dealings().copy;
        call.dealings().copy = null;
        if (made != null && made.address == address) {
            return made;
        }
        if (made != null && made.address == 0) {
            tables.place(made, address);
            return made;
        }
        DescriptorTable copy = copy(at, parent, new TableFact.Copied(address, Fact.UNKNOWN, 0), true);
        if (address != 0) {
            // The real copy was made at some moment that the trace missed.
            copy.slots().forEach(slot -> slot.file.doubted = true);
        }
        return copy;
    }

    void unshare(Origin at, Task task, Call call) {
        if (task.table.users.size() > 1) {
            DescriptorTable copy = copy(at, task, new TableFact.Copied(0, Fact.UNKNOWN, 0), false);
            strandReservations(at, task, call);
            tasks.move(at, task, copy);
        }
    }

    void strandReservations(Origin at, Task task, Call call) {
        for (Reservation reservation : call.openReservations()) {
            reservation.stranded = true;
            observer.onReservationStranded(at, task, reservation);
        }
    }

    /** Makes the first 64 slots agree with the kernel's bit set. */
    void reconcile(Origin at, DescriptorTable table, long open) {
        for (int fd = 0; fd < Long.SIZE; fd++) {
            Slot slot = table.slot(fd);
            boolean filled = (open >>> fd & 1) != 0;
            if (slot != null && !filled) {
                tables.correct(at, table, slot);
            } else if (slot == null && filled && table.reservation(fd) == null) {
                tables.fill(table, discoveries.unknownSlot(at, fd, Target.UNKNOWN));
            }
        }
    }

    private DescriptorTable copy(Origin at, Task task, TableFact.Copied fact, boolean forChild) {
        DescriptorTable original = fact.table() != 0 && timeline.guessesTableOf(task) ? tables.create() : task.table;
        DescriptorTable copy = tables.create();
        boolean shown = fact.size() != Fact.UNKNOWN;
        // The kernel's bit set shows only the first 64 slots.
        tables.copySlots(original, copy, shown ? fact.open() : -1, shown ? fact.size() : Long.MAX_VALUE, forChild);
        for (long open = shown ? fact.open() : 0; open != 0; open &= open - 1) {
            int fd = Long.numberOfTrailingZeros(open);
            if (copy.slot(fd) == null) {
                tables.insert(
                        copy,
                        original == task.table
                                ? missedSlot(at, task, fd)
                                : discoveries.unknownSlot(at, fd, Target.UNKNOWN));
            }
        }
        copy.capacity = fact.size();
        copy.bornEra = timeline.era;
        copy.completeEra = shown && fact.size() <= Long.SIZE ? timeline.era : original.completeEra;
        tables.place(copy, fact.table());
        observer.onTableCopied(at, task, original, copy);
        return copy;
    }

    /** A slot that the copy has and the original, as the ledger has it, does not. */
    private Slot missedSlot(Origin at, Task task, int fd) {
        ClosedSlot closed = task.table.lastClosed(fd);
        if (closed != null && task.call != null && closed.sequence() > task.call.sequence()) {
            closed.slot().file.doubted = true;
            return closed.slot().inherit();
        }
        Slot slot = discoveries.unknownSlot(at, fd, Target.UNKNOWN);
        if (task.table.reservation(fd) == null && !tables.isComplete(task.table)) {
            tables.fill(task.table, slot);
            return slot.inherit();
        }
        return slot;
    }
}
