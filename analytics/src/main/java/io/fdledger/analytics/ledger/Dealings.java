package io.fdledger.analytics.ledger;

import io.fdledger.analytics.state.StateReader;
import io.fdledger.analytics.state.StateWriter;
import io.fdledger.schemas.event.CloseOnExec;
import io.fdledger.schemas.event.Origin;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** What a call in progress has done to slots, tables and files. Each list is bounded, since some calls never return. */
final class Dealings {
    private static final int MOST_ENTRIES = 4096;

    /** A call deals with one file at a time, apart from the first, so a contact is looked for only near the end. */
    private static final int RECENT = 8;

    final List<Reservation> reservations = new ArrayList<>(0);
    final List<Slot> filled = new ArrayList<>(0);
    final List<Contact> contacts = new ArrayList<>(0);
    final List<Debt> debts = new ArrayList<>(0);

    /** The slots that its arguments name, other than that of its own descriptor. */
    final List<Slot> named = new ArrayList<>(0);

    /** Descriptors that its arguments name and that the ledger does not have. */
    final List<Integer> unknownFds = new ArrayList<>(0);

    /** The flag of a reservation whose number the trace missed. */
    @Nullable
    CloseOnExec unnumberedReservation;

    @Nullable
    PendingDuplicate duplicate;

    @Nullable
    DescriptorTable copying;

    /** A copy of the table that waits for the child it was made for. */
    @Nullable
    DescriptorTable copy;

    int spawnedTid = Origin.NO_TASK;

    @Nullable
    Origin refusedWork;

    /** Task work has run inside the call, so what is installed now is not the call's own. */
    boolean ranWork;

    /** The latest file that it made other than by opening a path. */
    @Nullable
    OpenFile made;

    /** Where it last gave a reservation back. */
    @Nullable
    Origin gaveBack;

    private @Nullable Guess guess;

    /** A put that was set against a reference from another site. */
    private record Guess(Debt debt, Origin put) {}

    /**
     * A {@code dup2} that the kernel may yet refuse.
     *
     * @param applied false if the slot seemed reserved, so that refusal is what the ledger expects
     */
    record PendingDuplicate(Slot slot, @Nullable Slot displaced, boolean applied) {}

    static <T> boolean addBounded(List<T> list, T item) {
        return list.size() < MOST_ENTRIES && list.add(item);
    }

    /** See {@link LedgerObserver#onCallUnsettled}. */
    boolean isUnsettled() {
        for (Reservation reservation : reservations) {
            if (!reservation.ended) {
                return true;
            }
        }
        for (Contact contact : contacts) {
            if (contact.lightBorrow != null && contact.vacated != null) {
                return true;
            }
        }
        return !debts.isEmpty();
    }

    Contact contactWith(OpenFile file) {
        for (int i = contacts.size() - 1; i >= Math.max(0, contacts.size() - RECENT); i--) {
            if (contacts.get(i).file() == file) {
                return contacts.get(i);
            }
        }
        if (contacts.size() > RECENT && contacts.get(0).file() == file) {
            return contacts.get(0);
        }
        Contact contact = new Contact(file);
        if (addBounded(contacts, contact)) {
            file.activeCalls++;
        } else {
            file.holdings().overflowed = true;
        }
        return contact;
    }

    /** Sets a put against a reference that this call took at the same site. */
    boolean repayAt(OpenFile file, @Nullable String site) {
        return site != null
                && (repay(file.address, Debt.Kind.COUNTED_BORROW, site) != null
                        || repay(file.address, Debt.Kind.GET, site) != null);
    }

    /** Borrows come first, because one that is left over is an alarm whereas a get may be kept on purpose. */
    boolean repayAny(OpenFile file, Origin put) {
        Debt debt = repay(file.address, Debt.Kind.COUNTED_BORROW, null);
        debt = debt != null ? debt : repay(file.address, Debt.Kind.GET, null);
        if (debt != null) {
            guess = new Guess(debt, put);
        }
        return debt != null;
    }

    /** The put to blame for one that repays nothing: an earlier one, if that was set against what this one's site took. */
    Origin surplusPut(OpenFile file, Origin put) {
        Guess last = guess;
        guess = null;
        return last != null
                        && last.debt().file() == file
                        && put.site() != null
                        && put.site().equals(last.debt().taken().site())
                ? last.put()
                : put;
    }

    /** Goes by the address, which a debt keeps from being reused whatever the ledger has made of the file since. */
    @Nullable
    Debt repay(long address, Debt.Kind kind, @Nullable String site) {
        for (int i = debts.size() - 1; i >= 0; i--) {
            Debt debt = debts.get(i);
            if (debt.file().address == address
                    && debt.kind() == kind
                    && (site == null || site.equals(debt.taken().site()))) {
                return debts.remove(i);
            }
        }
        return null;
    }

    void save(StateWriter out) {
        out.all(reservations, reservation -> Reservation.save(reservation, out));
        out.all(filled, slot -> Slot.save(slot, out));
        out.all(contacts, contact -> contact.save(out));
        out.all(debts, debt -> debt.save(out));
        out.all(named, slot -> Slot.save(slot, out));
        out.all(unknownFds, out::integer);
        out.optional(unnumberedReservation, out::constant);
        out.optional(duplicate, pending -> {
            Slot.save(pending.slot(), out);
            Slot.save(pending.displaced(), out);
            out.flag(pending.applied());
        });
        DescriptorTable.save(copying, out);
        DescriptorTable.save(copy, out);
        out.number(spawnedTid);
        out.origin(refusedWork);
        out.flag(ranWork);
        OpenFile.save(made, out);
        out.origin(gaveBack);
        out.optional(guess, last -> {
            last.debt().save(out);
            out.origin(last.put());
        });
    }

    static Dealings restore(StateReader in) {
        Dealings dealings = new Dealings();
        in.repeat(() -> dealings.reservations.add(Reservation.restore(in)));
        in.repeat(() -> dealings.filled.add(Slot.restore(in)));
        in.repeat(() -> dealings.contacts.add(Contact.restore(in)));
        in.repeat(() -> dealings.debts.add(Debt.restore(in)));
        in.repeat(() -> dealings.named.add(Slot.restore(in)));
        in.repeat(() -> dealings.unknownFds.add(in.integer()));
        dealings.unnumberedReservation = in.optional(() -> in.constant(CloseOnExec.class));
        dealings.duplicate =
                in.optional(() -> new PendingDuplicate(Slot.restore(in), Slot.restoreOrNull(in), in.flag()));
        dealings.copying = DescriptorTable.restoreOrNull(in);
        dealings.copy = DescriptorTable.restoreOrNull(in);
        dealings.spawnedTid = in.integer();
        dealings.refusedWork = in.originOrNull();
        dealings.ranWork = in.flag();
        dealings.made = OpenFile.restoreOrNull(in);
        dealings.gaveBack = in.originOrNull();
        dealings.guess = in.optional(() -> new Guess(Debt.restore(in), in.origin()));
        return dealings;
    }
}
