package io.fdledger.analytics.ledger.tables;

import io.fdledger.analytics.ledger.DescriptorTable;
import io.fdledger.analytics.ledger.Doubt;
import io.fdledger.analytics.ledger.LedgerIndex;
import io.fdledger.analytics.ledger.LedgerObserver;
import io.fdledger.analytics.ledger.OpenFile;
import io.fdledger.analytics.ledger.Reservation;
import io.fdledger.analytics.ledger.Slot;
import io.fdledger.analytics.ledger.SlotArray;
import io.fdledger.analytics.ledger.Timeline;
import io.fdledger.analytics.state.LongMap;
import io.fdledger.analytics.state.StateReader;
import io.fdledger.analytics.state.StateWriter;
import io.fdledger.analytics.state.Stateful;
import io.fdledger.schemas.event.CloseOnExec;
import io.fdledger.schemas.event.Origin;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Creates, finds and drops tables. Slots enter and leave tables only through this class. */
public final class TableRegistry implements Stateful {
    private final Timeline timeline;
    private final LedgerObserver observer;
    private final LongMap<DescriptorTable> byAddress = new LongMap<>();
    private final LedgerIndex index;

    public TableRegistry(Timeline timeline, LedgerObserver observer, LedgerIndex index) {
        this.timeline = timeline;
        this.observer = observer;
        this.index = index;
    }

    public List<DescriptorTable> addressed() {
        return byAddress.values();
    }

    public int addressedCount() {
        return byAddress.size();
    }

    /** A table of which nothing is known. */
    public DescriptorTable create() {
        return new DescriptorTable(timeline.nextSerial());
    }

    public @Nullable DescriptorTable find(long address) {
        return byAddress.get(address);
    }

    /** Gives a table an address that no other has. */
    public void setAddress(DescriptorTable table, long address) {
        table.address = address;
        if (address != 0) {
            byAddress.put(address, table);
        }
    }

    public boolean isComplete(DescriptorTable table) {
        return table.completeSegment == timeline.segment;
    }

    public void changed(DescriptorTable table) {
        table.version = timeline.nextSerial();
    }

    /** Adds a slot without telling the observers, for a table that they have not seen yet. */
    public void insert(DescriptorTable table, Slot slot) {
        table.slots.add(slot);
        slot.touchedAt = table.calls;
        index.slots++;
        addSlotOf(slot.file);
    }

    /** Fills a new table as {@link SlotArray#copyFrom} does. Each slot takes a reference. */
    public void copySlots(
            DescriptorTable original, DescriptorTable copy, long firstPage, long limit, boolean forChild) {
        copy.slots.copyFrom(original.slots, firstPage, limit, forChild);
        copy.slots.forEach(null, (page, bits) -> {
            for (int place = 0; place < Long.SIZE; place++) {
                Slot slot = page.among(bits, place);
                if (slot != null) {
                    addSlotOf(slot.file);
                    slot.file.adjustCount(1);
                }
            }
        });
        index.slots += copy.size();
    }

    /** Fills a slot, first taking out whatever the ledger wrongly has at that number. */
    public void fill(DescriptorTable table, Slot slot) {
        clear(slot.filled(), table, slot.fd());
        insert(table, slot);
        doubtIfCopying(table, slot);
        changed(table);
        observer.onFilled(table, slot);
    }

    void vacate(Origin at, DescriptorTable table, Slot slot, Slot.Departure how) {
        table.slots.remove(slot.fd());
        changed(table);
        doubtIfCopying(table, slot);
        removeSlotOf(at, slot.file);
        observer.onVacated(at, table, slot, how);
        if (how == Slot.Departure.CLOSED || how == Slot.Departure.SWEPT || how == Slot.Departure.REPLACED) {
            table.closed(slot, at, how, timeline.sequence);
        } else {
            table.forgetClose(slot.fd());
        }
    }

    /** Takes out a slot that the trace shows not to be there. */
    public void correct(Origin at, DescriptorTable table, Slot slot) {
        // A doubt or a pending dup2 already explains it, so it is no contradiction.
        if (slot.segment == timeline.segment && !slot.file.isDoubted() && slot.file.pendingDuplicates == 0) {
            timeline.contradictions++;
        }
        slot.file.doubt(Doubt.SLOT_NOT_OPEN);
        vacate(at, table, slot, Slot.Departure.CORRECTED);
    }

    /** Removes any slot or reservation at a number that the trace shows to be free. */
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

    /** Replaces a slot's file with the one that it turns out to hold. */
    void repoint(Slot slot, OpenFile file) {
        slot.file.slots--;
        slot.file = file;
        addSlotOf(file);
    }

    void reserve(DescriptorTable table, Reservation reservation) {
        clear(reservation.made(), table, reservation.fd());
        table.reservations.put(reservation.fd(), reservation);
        index.slots++;
        changed(table);
    }

    void unreserve(DescriptorTable table, Reservation reservation) {
        reservation.ended = true;
        table.reservations.remove(reservation.fd());
        index.slots--;
        changed(table);
    }

    /** Empties a table that has no users left. */
    public void drop(Origin at, DescriptorTable table) {
        if (byAddress.get(table.address) == table) {
            byAddress.remove(table.address);
        }
        sweep(at, table, Slot.Departure.TABLE_DROPPED);
        table.reservations().forEach(reservation -> unreserve(table, reservation));
        observer.onTableDropped(table);
    }

    /**
     * Drops a copy that no child took. One with an address may have untraced users, so it waits for the kernel's event.
     */
    public void discardUnclaimed(Origin at, @Nullable DescriptorTable copy) {
        if (copy != null && copy.users.isEmpty() && copy.address == 0) {
            drop(at, copy);
        }
    }

    /** Empties the slots that are closed on exec or, for a table that is dropped, all of them. */
    public void sweep(Origin at, DescriptorTable table, Slot.Departure how) {
        boolean exec = how == Slot.Departure.EXEC;
        boolean raced = exec && table.copiers > 0;
        table.slots.sweep(exec ? CloseOnExec.SET : null, (page, bits) -> {
            for (int place = 0; place < Long.SIZE; place++) {
                Slot slot = page.among(bits, place);
                if (slot == null) {
                    continue;
                }
                OpenFile file = slot.file;
                if (raced) {
                    file.doubt(Doubt.COPY_RACE);
                }
                file.awaitedFlushes++;
                removeSlotOf(at, file);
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

    private static void doubtIfCopying(DescriptorTable table, Slot slot) {
        if (table.copiers > 0) {
            slot.file.doubt(Doubt.COPY_RACE);
        }
    }

    private void addSlotOf(OpenFile file) {
        file.slots++;
        file.slotsChanged = timeline.sequence;
    }

    private void removeSlotOf(Origin at, OpenFile file) {
        index.slots--;
        file.slots--;
        file.slotsChanged = timeline.sequence;
        file.lastVacated = at;
        if (file.slots == 0 && timeline.filesEndWithSlots() && index.filesByAddress.get(file.address) == file) {
            index.filesByAddress.remove(file.address);
            index.unreleasedFiles -= file.isReleased() ? 0 : 1;
        }
    }

    @Override
    public void save(StateWriter out) {
        byAddress.save(out, table -> DescriptorTable.save(table, out));
        out.number(index.slots);
    }

    @Override
    public void restore(StateReader in) {
        byAddress.restore(in, () -> DescriptorTable.restore(in));
        index.slots = in.number();
    }
}
