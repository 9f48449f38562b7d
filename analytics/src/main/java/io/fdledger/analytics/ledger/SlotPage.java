package io.fdledger.analytics.ledger;

import io.fdledger.analytics.state.StateReader;
import io.fdledger.analytics.state.StateWriter;
import io.fdledger.schemas.event.CloseOnExec;
import java.util.Objects;
import java.util.function.ToLongFunction;
import org.jspecify.annotations.Nullable;

/**
 * Sixty-four adjacent slots. A page either belongs to one table, or is frozen: immutable, slots included, and shared by
 * the tables of children that have not touched it.
 */
@Internal
public final class SlotPage {
    static final int BITS = 6;

    final int number;
    private final @Nullable Slot[] slots = new Slot[Long.SIZE];

    /** A bit for each slot that is there. */
    long filled;

    /**
     * A cached frozen copy for children, or null if the page may have changed since. A frozen page points to itself.
     */
    @Nullable
    SlotPage frozenCopy;

    /** Of a frozen page only: the slots that are closed on exec, and those of which that is not known. */
    private long flagSet;

    private long flagUnknown;

    /** The last result of {@link #sum}, and the moment for which it holds. */
    private long sum;

    private long summedAt = -1;

    SlotPage(int number) {
        this.number = number;
    }

    public boolean isFrozen() {
        return frozenCopy == this;
    }

    public int size() {
        return Long.bitCount(filled);
    }

    /** The last slot of a page that has any. */
    public Slot highest() {
        return lowestOf(Long.highestOneBit(filled));
    }

    long sum(long moment, ToLongFunction<Slot> value) {
        if (summedAt != moment) {
            summedAt = moment;
            sum = 0;
            for (long left = filled; left != 0; left &= left - 1) {
                sum += value.applyAsLong(lowestOf(left));
            }
        }
        return sum;
    }

    @Nullable
    Slot get(int fd) {
        return slots[fd % Long.SIZE];
    }

    /**
     * The slot at this place in the page, if that is among these bits of {@link #filled}. Under the quick compiler, a walk
     * of a full page is faster by places than by {@link #lowestOf}.
     */
    public @Nullable Slot among(long bits, int place) {
        return (bits >>> place & 1) == 0 ? null : slots[place];
    }

    /** The slot at the lowest of these bits of {@link #filled}. */
    public Slot lowestOf(long bits) {
        return Objects.requireNonNull(slots[Long.numberOfTrailingZeros(bits)]);
    }

    void add(Slot slot) {
        slots[slot.fd() % Long.SIZE] = slot;
        filled |= 1L << slot.fd();
    }

    /**
     * As {@link #add}, for a slot that is no copy. The first page's slots come and go too fast for sharing to be worth
     * it.
     */
    void addNew(Slot slot) {
        if (number > 0 && filled != 0) {
            slot.shareActorsWith(lowestOf(filled));
        }
        add(slot);
    }

    void remove(int fd) {
        slots[fd % Long.SIZE] = null;
        filled &= ~(1L << fd);
    }

    /** The bits of the slots that have this flag. */
    long flagged(CloseOnExec flag) {
        if (isFrozen() && flag != CloseOnExec.CLEAR) {
            return flag == CloseOnExec.SET ? flagSet : flagUnknown;
        }
        long bits = 0;
        for (long left = filled; left != 0; left &= left - 1) {
            bits |= lowestOf(left).cloexec == flag ? Long.lowestOneBit(left) : 0;
        }
        return bits;
    }

    /** A page with slots of its own, for those of these bits that are filled. */
    SlotPage copy(long bits, boolean forChild) {
        SlotPage copy = new SlotPage(number);
        for (long left = filled & bits; left != 0; left &= left - 1) {
            copy.add(forChild ? lowestOf(left).inherit() : lowestOf(left).copyWithHistory());
        }
        return copy;
    }

    /** A page with this one's other slots. */
    SlotPage without(long bits) {
        SlotPage rest = new SlotPage(number);
        for (long left = filled & ~bits; left != 0; left &= left - 1) {
            rest.add(isFrozen() ? lowestOf(left).inherit() : lowestOf(left));
        }
        return rest;
    }

    SlotPage frozen() {
        if (frozenCopy == null) {
            frozenCopy = copy(filled, true).freeze();
        }
        return frozenCopy;
    }

    private SlotPage freeze() {
        flagSet = flagged(CloseOnExec.SET);
        flagUnknown = flagged(CloseOnExec.UNKNOWN);
        frozenCopy = this;
        return this;
    }

    /** A frozen page is written once, however many tables have it. */
    void save(StateWriter out) {
        out.shared(frozenCopy, SlotPage::saveSlots);
        out.optional(isFrozen() ? null : this, own -> own.saveSlots(out));
    }

    static SlotPage restore(StateReader in) {
        SlotPage frozen =
                in.sharedOrNull(SlotPage.class, body -> restoreSlots(body).freeze());
        SlotPage own = in.optional(() -> restoreSlots(in));
        if (own == null) {
            return Objects.requireNonNull(frozen);
        }
        own.frozenCopy = frozen;
        return own;
    }

    private void saveSlots(StateWriter out) {
        out.number(number);
        out.number(size());
        for (long left = filled; left != 0; left &= left - 1) {
            Slot.save(lowestOf(left), out);
        }
    }

    private static SlotPage restoreSlots(StateReader in) {
        SlotPage page = new SlotPage(in.integer());
        in.repeat(() -> page.addNew(Slot.restore(in)));
        return page;
    }
}
