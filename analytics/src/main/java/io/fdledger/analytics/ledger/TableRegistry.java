package io.fdledger.analytics.ledger;

import io.fdledger.analytics.state.LongMap;
import io.fdledger.analytics.state.StateReader;
import io.fdledger.analytics.state.StateWriter;
import io.fdledger.schemas.event.CloseOnExec;
import io.fdledger.schemas.event.Origin;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Makes, finds and drops tables, and is the one place where a slot enters or leaves one. */
final class TableRegistry {
    private final Timeline timeline;
    private final LedgerObserver observer;
    private final LongMap<DescriptorTable> byAddress = new LongMap<>();
    private long slots;

    TableRegistry(Timeline timeline, LedgerObserver observer) {
        this.timeline = timeline;
        this.observer = observer;
    }

    /** How many slots and reservations all tables hold. */
    long slots() {
        return slots;
    }

    List<DescriptorTable> addressed() {
        return byAddress.values();
    }

    int addressedCount() {
        return byAddress.size();
    }

    /** A table of which nothing is known. */
    DescriptorTable create() {
        return new DescriptorTable(timeline.nextSerial());
    }

    @Nullable
    DescriptorTable find(long address) {
        return byAddress.get(address);
    }

    /** Gives a table an address that no other has. */
    void place(DescriptorTable table, long address) {
        table.address = address;
        if (address != 0) {
            byAddress.put(address, table);
        }
    }

    boolean isComplete(DescriptorTable table) {
        return table.completeEra == timeline.era;
    }

    void changed(DescriptorTable table) {
        table.version = timeline.nextSerial();
    }

    /** Puts a slot in a table that nobody has seen yet, with no word to the observers. */
    void insert(DescriptorTable table, Slot slot) {
        table.slots.add(slot);
        slot.touchedAt = table.calls;
        slots++;
        hold(slot.file);
    }

    /** Fills a new table as {@link SlotArray#copyFrom} does. Each slot takes a reference. */
    void copySlots(DescriptorTable original, DescriptorTable copy, long firstPage, long limit, boolean forChild) {
        copy.slots.copyFrom(original.slots, firstPage, limit, forChild);
        copy.slots.forEach(null, (page, bits) -> {
            for (long left = bits; left != 0; left &= left - 1) {
                OpenFile file = page.lowestOf(left).file;
                hold(file);
                file.adjustCount(1);
            }
        });
        slots += copy.size();
    }

    /** Fills a slot, first taking out whatever the ledger wrongly has at that number. */
    void fill(DescriptorTable table, Slot slot) {
        clear(slot.filled(), table, slot.fd());
        insert(table, slot);
        slot.file.doubted |= table.copiers > 0;
        changed(table);
        observer.onFilled(table, slot);
    }

    void vacate(Origin at, DescriptorTable table, Slot slot, Slot.Departure how) {
        table.slots.remove(slot.fd());
        changed(table);
        slot.file.doubted |= table.copiers > 0;
        letGo(at, slot.file);
        observer.onVacated(at, table, slot, how);
        if (how == Slot.Departure.CLOSED || how == Slot.Departure.SWEPT || how == Slot.Departure.REPLACED) {
            table.closed(slot, at, how, timeline.sequence);
        } else {
            table.forgetClose(slot.fd());
        }
    }

    /** Takes out a slot that the trace shows not to be there. */
    void correct(Origin at, DescriptorTable table, Slot slot) {
        // A slot that is doubted already lost a race, which is no fault of the trace.
        if (slot.era == timeline.era && !slot.file.doubted && slot.file.pendingDuplicates == 0) {
            timeline.contradictions++;
        }
        slot.file.doubted = true;
        vacate(at, table, slot, Slot.Departure.CORRECTED);
    }

    /** The trace shows that this number is free. */
    void clear(Origin at, DescriptorTable table, int fd) {
        Slot stale = table.slot(fd);
        if (stale != null) {
            correct(at, table, stale);
        }
        Reservation reservation = table.reservation(fd);
        if (reservation != null) {
            unreserve(table, reservation);
        }
    }

    /** Has a slot hold the file that it turns out to have held all along. */
    void repoint(Slot slot, OpenFile file) {
        slot.file.slots--;
        slot.file = file;
        hold(file);
    }

    void reserve(DescriptorTable table, Reservation reservation) {
        clear(reservation.made(), table, reservation.fd());
        table.reservations.put(reservation.fd(), reservation);
        slots++;
        changed(table);
    }

    void unreserve(DescriptorTable table, Reservation reservation) {
        reservation.ended = true;
        table.reservations.remove(reservation.fd());
        slots--;
        changed(table);
    }

    /** Empties a table that has no users left. */
    void drop(Origin at, DescriptorTable table) {
        if (byAddress.get(table.address) == table) {
            byAddress.remove(table.address);
        }
        sweep(at, table, Slot.Departure.TABLE_DROPPED);
        table.reservations().forEach(reservation -> unreserve(table, reservation));
        observer.onTableDropped(table);
    }

    /** Drops a copy that no child took. One with an address may be in use unseen, and the kernel will say when it goes. */
    void discardUnclaimed(Origin at, @Nullable DescriptorTable copy) {
        if (copy != null && copy.users.isEmpty() && copy.address == 0) {
            drop(at, copy);
        }
    }

    /** Empties the slots that are closed on exec or, for a table that is dropped, all of them. */
    void sweep(Origin at, DescriptorTable table, Slot.Departure how) {
        boolean exec = how == Slot.Departure.EXEC;
        boolean raced = exec && table.copiers > 0;
        table.slots.sweep(exec ? CloseOnExec.SET : null, (page, bits) -> {
            for (long left = bits; left != 0; left &= left - 1) {
                Slot slot = page.lowestOf(left);
                OpenFile file = slot.file;
                file.doubted |= raced;
                file.awaitedFlushes++;
                letGo(at, file);
                if (file.slots == 0) {
                    observer.onVacated(at, table, slot, how);
                } else {
                    observer.onCopySwept(at, table, slot, how);
                }
            }
        });
        table.forgetCloses();
        observer.onTableSwept(at, table, how);
    }

    private void hold(OpenFile file) {
        file.slots++;
        file.slotsChanged = timeline.sequence;
    }

    private void letGo(Origin at, OpenFile file) {
        slots--;
        file.slots--;
        file.slotsChanged = timeline.sequence;
        file.lastVacated = at;
    }

    void save(StateWriter out) {
        byAddress.save(out, table -> DescriptorTable.save(table, out));
        out.number(slots);
    }

    void restore(StateReader in) {
        byAddress.restore(in, () -> DescriptorTable.restore(in));
        slots = in.number();
    }
}
