package io.fdledger.analytics.ledger.tables;

import io.fdledger.analytics.ledger.Call;
import io.fdledger.analytics.ledger.CallEffects;
import io.fdledger.analytics.ledger.Contact;
import io.fdledger.analytics.ledger.DescriptorTable;
import io.fdledger.analytics.ledger.Doubt;
import io.fdledger.analytics.ledger.LedgerObserver;
import io.fdledger.analytics.ledger.OpenFile;
import io.fdledger.analytics.ledger.Reservation;
import io.fdledger.analytics.ledger.Slot;
import io.fdledger.analytics.ledger.Task;
import io.fdledger.analytics.ledger.Timeline;
import io.fdledger.analytics.ledger.files.FileRegistry;
import io.fdledger.analytics.ledger.files.ReferenceTracker;
import io.fdledger.schemas.event.CloseOnExec;
import io.fdledger.schemas.event.Operation;
import io.fdledger.schemas.event.Origin;
import io.fdledger.schemas.event.TableFact;
import io.fdledger.schemas.event.Target;
import org.jspecify.annotations.Nullable;

/** Applies the events that reserve, fill, flag and empty single slots. */
public record SlotChanges(
        Timeline timeline,
        LedgerObserver observer,
        TableRegistry tables,
        FileRegistry files,
        SlotDiscovery discovery,
        CloseTracker closes,
        ReferenceTracker references) {

    public void reserved(Origin at, Task task, Call call, TableFact.Reserved fact) {
        CallEffects effects = call.effects();
        if (fact.fd() < 0 || mayUseOtherTable(task, call)) {
            effects.unnumberedReservation = fact.cloexec();
            call.missedProbe = true;
            return;
        }
        Reservation reservation =
                new Reservation(timeline.nextSerial(), fact.fd(), at, call.serial(), fact.cloexec(), timeline.segment);
        tables.reserve(task.table, reservation);
        if (!effects.reservations.isEmpty() && effects.reservations.get(effects.reservations.size() - 1).ended) {
            effects.reservations.removeIf(earlier -> earlier.ended);
        }
        CallEffects.addBounded(effects.reservations, reservation);
        observer.onReserved(task, reservation);
    }

    public void refused(Origin at, Task task, Call call, String error) {
        call.effects().lastUnreserved = at;
        observer.onReservationRefused(at, task, error);
    }

    public void unreserved(Origin at, Task task, Call call, int fd) {
        Slot slot = task.table.slot(fd);
        call.effects().lastUnreserved = at;
        if (mayUseOtherTable(task, call) && isVerified(task.table, fd)) {
            return;
        }
        if (endReservation(at, task, call, fd, false) != null || slot == null) {
            return;
        }
        if (slot.segment != timeline.segment || slot.arrival() == Slot.Arrival.DISCOVERED) {
            tables.correct(at, task.table, slot);
            return;
        }
        // The kernel now hands the number out again, but until then the descriptor works.
        observer.onOpenSlotUnreserved(at, task, slot);
        slot.file.doubt(Doubt.OPEN_SLOT_UNRESERVED);
        call.effects().filled.remove(slot);
    }

    public void installed(Origin at, Task task, Call call, TableFact.Installed fact) {
        DescriptorTable table = task.table;
        int fd = fact.fd() == TableFact.LOWEST_FREE ? table.lowestFree(tables.isComplete(table)) : fact.fd();
        if (fd < 0) {
            return;
        }
        boolean tableInDoubt = mayUseOtherTable(task, call);
        if (tableInDoubt && isVerified(table, fd)) {
            references.installed(at, call, fact).doubt(Doubt.TABLE_GUESSED);
            return;
        }
        CloseOnExec reservedAs = endReservation(at, task, call, fd, true);
        if (reservedAs == null && timeline.showsReservations && !tableInDoubt) {
            observer.onInstallingUnreserved(at, task, fd);
        }
        OpenFile file =
                fact.file() == 0 ? files.withoutAddress(at, true, fact.target()) : references.installed(at, call, fact);
        file.everInstalled = true;
        if (tableInDoubt) {
            file.doubt(Doubt.TABLE_GUESSED);
        }
        CloseOnExec cloexec = fact.cloexec() == CloseOnExec.UNKNOWN && reservedAs != null ? reservedAs : fact.cloexec();
        Slot slot = new Slot(
                fd,
                file,
                cloexec,
                at,
                call.isSystemCall() ? call.name() : null,
                Slot.Arrival.INSTALLED,
                timeline.segment);
        slot.segment = tableInDoubt ? Timeline.NEVER : slot.segment;
        tables.fill(table, slot);
        task.progress.installing = fact.file() == 0 ? null : file;
        if (!call.effects().ranWork) {
            CallEffects.addBounded(call.effects().filled, slot);
            call.effects().soleReference = fact.count() == 1 ? slot : null;
        }
        closes.installed(table, call, slot);
    }

    public void vacated(Origin at, Task task, Call call, TableFact.Vacated fact) {
        DescriptorTable table = task.table;
        Slot slot = table.slot(fact.fd());
        if (fact.file() != 0 && fact.fd() >= 0) {
            slot = slotHolding(at, table, fact, slot);
        } else if (slot != null && call.missedProbe && slot != call.slot) {
            // The close is reported late, because its return was missed, and the number may be in use again.
            slot.file.doubt(Doubt.MISSED_PROBE);
            slot = slot.file.slotsChanged > task.progress.previousEvent ? null : slot;
        }
        if (slot == null) {
            return;
        }
        tables.vacate(
                at,
                table,
                slot,
                call.operation() == Operation.CLOSE_RANGE ? Slot.Departure.SWEPT : Slot.Departure.CLOSED);
        expectPut(at, task, call, slot);
    }

    /** A thread that has emptied a slot must flush its file and put the slot's reference. */
    static void expectPut(Origin at, Task task, Call call, Slot slot) {
        if (slot.file.address != 0) {
            Contact contact = call.effects().contactWith(slot.file);
            contact.vacated = at;
            contact.fd = slot.fd();
            task.progress.expectedPut = slot.file;
            task.progress.flushed = false;
        }
    }

    public void rangeVacated(Origin at, DescriptorTable table, TableFact.RangeVacated range) {
        for (Slot slot : table.slots.range(range.first(), range.last())) {
            tables.vacate(at, table, slot, Slot.Departure.SWEPT);
        }
    }

    public void flagged(DescriptorTable table, Call call, TableFact.Flagged range) {
        if (range.first() == range.last() && call.operation() != Operation.CLOSE_RANGE) {
            discovery.usedBy(call, table, range.first());
        }
        CloseOnExec flag = CloseOnExec.of(range.cloexec());
        for (Slot slot : table.slots.range(range.first(), range.last())) {
            slot.setCloexec(flag);
        }
        if (range.first() != range.last()) {
            for (Reservation reservation : table.reservations()) {
                if (reservation.fd() >= range.first() && reservation.fd() <= range.last()) {
                    reservation.cloexec = flag;
                }
            }
        }
        tables.changed(table);
    }

    /**
     * Whether the trace missed the start of this call, which names its table, so that the table may be the wrong one.
     */
    private boolean mayUseOtherTable(Task task, Call call) {
        return !call.isSystemCall() && timeline.guessesTableOf(task);
    }

    private boolean isVerified(DescriptorTable table, int fd) {
        Slot slot = table.slot(fd);
        Reservation reservation = table.reservation(fd);
        return slot != null
                ? slot.segment == timeline.segment
                : reservation != null && reservation.segment == timeline.segment;
    }

    /** Makes the table agree that this slot holds this file. */
    private Slot slotHolding(Origin at, DescriptorTable table, TableFact.Vacated fact, @Nullable Slot known) {
        if (known != null && known.file.address == fact.file()) {
            return known;
        }
        Slot slot = known;
        if (slot == null || slot.file.address != 0) {
            slot = discovery.unknownSlot(at, fact.fd(), Target.UNKNOWN);
            tables.fill(table, slot);
        }
        discovery.identify(at, slot, fact.file());
        // The ledger had this reference in another slot, or in none.
        if (slot.file.born()) {
            slot.file.doubt(Doubt.UNKNOWN_SLOT);
        }
        return slot;
    }

    /** Ends whatever reservation covers this number, and returns its flag; null if there is none. */
    private @Nullable CloseOnExec endReservation(Origin at, Task task, Call call, int fd, boolean filled) {
        Reservation reservation = task.table.reservation(fd);
        if (reservation != null) {
            tables.unreserve(task.table, reservation);
            if (reservation.segment == timeline.segment) {
                observer.onReservationEnded(at, task, reservation, filled);
            }
            return reservation.cloexec;
        }
        CallEffects effects = call.effects();
        for (Reservation left : effects.reservations) {
            if (left.stranded && left.fd() == fd) {
                // It was made in the table that the task has left, and was reported then.
                return CloseOnExec.UNKNOWN;
            }
        }
        return effects.unnumberedReservation;
    }
}
