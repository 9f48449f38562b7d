package io.fdledger.analytics.ledger.tables;

import io.fdledger.analytics.ledger.Call;
import io.fdledger.analytics.ledger.ClosedSlot;
import io.fdledger.analytics.ledger.DescriptorTable;
import io.fdledger.analytics.ledger.Doubt;
import io.fdledger.analytics.ledger.OpenFile;
import io.fdledger.analytics.ledger.Slot;
import io.fdledger.analytics.ledger.Timeline;
import io.fdledger.analytics.ledger.files.FileRegistry;
import io.fdledger.analytics.state.StateReader;
import io.fdledger.analytics.state.StateWriter;
import io.fdledger.analytics.state.Stateful;
import io.fdledger.schemas.event.CloseOnExec;
import io.fdledger.schemas.event.FileKind;
import io.fdledger.schemas.event.Origin;
import io.fdledger.schemas.event.StreamFact;
import io.fdledger.schemas.event.Target;
import java.util.Set;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/** Adds the descriptors that turn out to be open although the trace never showed them being made. */
public final class SlotDiscovery implements Stateful {
    private final Timeline timeline;
    private final TableRegistry tables;
    private final FileRegistry files;

    /** The descriptors so far in the listing that is being read. */
    private final Set<Integer> listed = new TreeSet<>();

    public SlotDiscovery(Timeline timeline, TableRegistry tables, FileRegistry files) {
        this.timeline = timeline;
        this.tables = tables;
        this.files = files;
    }

    /** The slot of a descriptor that this call found open; null if another thread has closed it since. */
    public @Nullable Slot usedBy(Call call, DescriptorTable table, int fd) {
        Slot slot = table.slot(fd);
        if (slot != null || fd < 0 || table.reservation(fd) != null) {
            return slot;
        }
        ClosedSlot closed = table.lastClosed(fd);
        boolean allSlotsKnown =
                timeline.namesTables() && tables.isComplete(table) && table.createdSegment == timeline.segment;
        if (allSlotsKnown || (closed != null && (timeline.showsOnlySuccesses || table.lastCloseOverlaps(fd, call)))) {
            return null;
        }
        slot = unknownSlot(call.entered(), fd, Target.UNKNOWN);
        tables.fill(table, slot);
        return slot;
    }

    public Slot unknownSlot(Origin at, int fd, Target target) {
        return new Slot(
                fd,
                files.withoutAddress(at, false, target),
                CloseOnExec.UNKNOWN,
                at,
                null,
                Slot.Arrival.DISCOVERED,
                timeline.segment);
    }

    /** Learns the address of a slot's file from a lookup that no other thread can have raced with. */
    public void identify(Origin at, Slot slot, long address) {
        OpenFile known = files.find(address);
        if (known == null || known.state == OpenFile.State.FREED) {
            // The other slots that had this file before a gap may not have it now.
            OpenFile file = slot.file.segment == timeline.segment
                    ? slot.file
                    : files.withoutAddress(at, false, slot.file.target);
            known = files.setAddress(file, address, at);
        }
        if (known != slot.file) {
            known.target = slot.file.target.updatedBy(known.target);
            tables.repoint(slot, known);
        }
    }

    public void listed(Origin at, DescriptorTable table, StreamFact.Listed row) {
        if (row.fd() < 0) {
            return;
        }
        listed.add(row.fd());
        Slot slot = table.slot(row.fd());
        if (slot != null && !couldBeSame(slot, row.target())) {
            tables.vacate(at, table, slot, Slot.Departure.CORRECTED);
            slot = null;
        }
        if (slot == null) {
            slot = unknownSlot(at, row.fd(), row.target());
            slot.cloexec = row.cloexec();
            tables.fill(table, slot);
            return;
        }
        if (slot.arrival() != Slot.Arrival.DISCOVERED && slot.file.target.kind() != FileKind.UNKNOWN) {
            slot.keepTracedTarget();
        }
        // A listing knows only the inode of a socket whose connection is over.
        if (row.target().peer() != null || slot.file.target.peer() == null) {
            slot.file.target = slot.file.target.updatedBy(row.target());
        }
        slot.cloexec = row.cloexec() == CloseOnExec.UNKNOWN ? slot.cloexec : row.cloexec();
        slot.segment = timeline.segment;
        tables.changed(table);
    }

    public void listingEnded(Origin at, DescriptorTable table) {
        for (Slot slot : table.slots()) {
            if (!listed.contains(slot.fd())) {
                slot.file.doubt(Doubt.SLOT_NOT_OPEN);
                tables.vacate(at, table, slot, Slot.Departure.CORRECTED);
            }
        }
        listed.clear();
        table.completeSegment = timeline.segment;
    }

    /** A trace and a listing spell the same file differently, so names are compared only between two listings. */
    private static boolean couldBeSame(Slot slot, Target listed) {
        String name = slot.file.target.name();
        // A deleted file does not get its name back: this is a new one, such as a log that was opened again.
        boolean replaced = slot.file.target.deleted() && !listed.deleted();
        return slot.arrival() != Slot.Arrival.DISCOVERED || name == null || (name.equals(listed.name()) && !replaced);
    }

    public int pendingRows() {
        return listed.size();
    }

    public void forgetListing() {
        listed.clear();
    }

    @Override
    public void save(StateWriter out) {
        out.all(listed, out::integer);
    }

    @Override
    public void restore(StateReader in) {
        in.repeat(() -> listed.add(in.integer()));
    }
}
