package io.fdledger.analytics.ledger;

import io.fdledger.analytics.state.StateReader;
import io.fdledger.analytics.state.StateWriter;
import io.fdledger.schemas.event.CloseOnExec;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.function.Predicate;
import java.util.function.ToLongFunction;
import org.jspecify.annotations.Nullable;

/**
 * Slots by number, in pages, so that memory follows the slots in use and not the highest number. A child shares its
 * pages with its siblings until it needs a slot of its own, so that a fork of a large table allocates next to nothing.
 */
@Internal
public final class SlotArray {
    /** Sorted by number, with no empty page but the first. */
    private SlotPage[] pages = {new SlotPage(0)};

    private int pageCount = 1;
    private int size;

    /** No number below this is free. */
    private int firstMaybeFree;

    /**
     * Receives a page's slots together, so that the CPU can overlap the loads of their files. It must not change them.
     */
    @FunctionalInterface
    public interface PageAction {
        void accept(SlotPage page, long bits);
    }

    int size() {
        return size;
    }

    @Nullable
    Slot get(int fd) {
        int index = fd < 0 ? -1 : indexOf(fd >> SlotPage.BITS);
        return index < 0 ? null : writablePage(index).get(fd);
    }

    /** Adds a slot whose number is free. */
    public void add(Slot slot) {
        int index = indexOf(slot.fd() >> SlotPage.BITS);
        if (index < 0) {
            index = -index - 1;
            if (pageCount == pages.length) {
                pages = Arrays.copyOf(pages, pageCount * 2);
            }
            System.arraycopy(pages, index, pages, index + 1, pageCount++ - index);
            pages[index] = new SlotPage(slot.fd() >> SlotPage.BITS);
        }
        writablePage(index).addNew(slot);
        size++;
    }

    /** Removes a slot that is there. */
    public void remove(int fd) {
        int index = indexOf(fd >> SlotPage.BITS);
        SlotPage page = writablePage(index);
        page.remove(fd);
        if (page.filled == 0 && index > 0) {
            System.arraycopy(pages, index + 1, pages, index, --pageCount - index);
            pages[pageCount] = pages[0];
        }
        size--;
        firstMaybeFree = Math.min(firstMaybeFree, fd);
    }

    /** The lowest free number that is at least {@code from}. */
    int firstFree(int from) {
        firstMaybeFree = scanForFree(firstMaybeFree);
        return from <= firstMaybeFree ? firstMaybeFree : scanForFree(from);
    }

    /** A copy of the slots from {@code first} to {@code last}, inclusive, in order. */
    public List<Slot> range(int first, int last) {
        List<Slot> found = new ArrayList<>(first <= 0 && last == Integer.MAX_VALUE ? size : 0);
        int start = indexOf(Math.max(first, 0) >> SlotPage.BITS);
        for (int index = start < 0 ? -start - 1 : start;
                index < pageCount && pages[index].number <= last >> SlotPage.BITS;
                index++) {
            SlotPage page = writablePage(index);
            for (long left = page.filled; left != 0; left &= left - 1) {
                Slot slot = page.lowestOf(left);
                if (slot.fd() >= first && slot.fd() <= last) {
                    found.add(slot);
                }
            }
        }
        return found;
    }

    /** A copy of the chosen slots, in order. Inherited ones are looked at only if asked for. */
    List<Slot> matching(Predicate<Slot> chosen, boolean inheritedToo) {
        List<Slot> found = new ArrayList<>();
        for (int index = 0; index < pageCount; index++) {
            SlotPage page = pages[index];
            for (long left = page.isFrozen() && !inheritedToo ? 0 : page.filled; left != 0; left &= left - 1) {
                Slot slot = page.lowestOf(left);
                if ((inheritedToo || slot.arrival() != Slot.Arrival.INHERITED) && chosen.test(slot)) {
                    found.add(writablePage(index).lowestOf(left));
                }
            }
        }
        return found;
    }

    /** The pages as they are, shared ones included, to be read only. */
    public List<SlotPage> pages() {
        return Collections.unmodifiableList(Arrays.asList(pages).subList(0, pageCount));
    }

    /** See {@link DescriptorTable#peekSlots(int)}. */
    List<Slot> peek(int about) {
        List<Slot> found = new ArrayList<>(Math.min(size, about));
        int step = size <= about ? 1 : size / about + 1;
        for (int index = 0; index < pageCount; index += step) {
            for (long left = pages[index].filled; left != 0; left &= left - 1) {
                found.add(pages[index].lowestOf(left));
            }
        }
        return found;
    }

    /**
     * Adds up a value of each slot. Pages remember their sums, so a shared one is read once.
     *
     * @param moment must differ from that of the last call if any value may have changed
     */
    public long sum(long moment, ToLongFunction<Slot> value) {
        long sum = 0;
        for (int index = 0; index < pageCount; index++) {
            sum += pages[index].sum(moment, value);
        }
        return sum;
    }

    void save(StateWriter out) {
        out.all(pages(), page -> page.save(out));
    }

    /** Fills this empty array. */
    void restore(StateReader in) {
        pages = in.all(() -> SlotPage.restore(in)).toArray(new SlotPage[0]);
        pageCount = pages.length;
        size = pages().stream().mapToInt(SlotPage::size).sum();
    }

    /** The slots that have this flag or, with none, all. */
    public void forEach(@Nullable CloseOnExec flag, PageAction action) {
        for (int index = 0; index < pageCount; index++) {
            action.accept(pages[index], flag == null ? pages[index].filled : pages[index].flagged(flag));
        }
    }

    /**
     * Fills this empty array with another's slots.
     *
     * @param firstPage a bit for each of the first 64 numbers that is copied
     * @param limit no number from this on is copied
     */
    public void copyFrom(SlotArray original, long firstPage, long limit, boolean forChild) {
        pages = new SlotPage[original.pageCount];
        pageCount = pages.length;
        for (int index = 0; index < pageCount; index++) {
            SlotPage source = original.pages[index];
            long room = limit - ((long) source.number << SlotPage.BITS);
            long bits = room >= Long.SIZE ? -1 : room <= 0 ? 0 : (1L << room) - 1;
            // Every child changes its first page, so that page is copied at once.
            pages[index] = index > 0 && bits == -1 && forChild
                    ? source.frozen()
                    : source.copy(index == 0 ? bits & firstPage : bits, forChild);
            size += Long.bitCount(pages[index].filled);
        }
        dropEmptyPages();
    }

    /** Removes the slots that have this flag or, with none, all. The action gets each page's once they are out. */
    public void sweep(@Nullable CloseOnExec flag, PageAction action) {
        firstMaybeFree = 0;
        for (int index = 0; index < pageCount; index++) {
            SlotPage page = pages[index];
            long bits = flag == null ? page.filled : page.flagged(flag);
            if (bits != 0) {
                pages[index] = page.without(bits);
                size -= Long.bitCount(bits);
                action.accept(page, bits);
            }
        }
        dropEmptyPages();
    }

    /** The page, copied first if it is shared, so that it and its slots may be changed. */
    private SlotPage writablePage(int index) {
        SlotPage page = pages[index];
        if (page.frozenCopy == null) {
            return page;
        }
        if (page.isFrozen()) {
            pages[index] = page.copy(page.filled, true);
        } else {
            page.frozenCopy = null;
        }
        return pages[index];
    }

    private void dropEmptyPages() {
        int kept = 1;
        for (int index = 1; index < pageCount; index++) {
            if (pages[index].filled != 0) {
                pages[kept++] = pages[index];
            }
        }
        Arrays.fill(pages, kept, pageCount, pages[0]);
        pageCount = kept;
    }

    private int scanForFree(int from) {
        for (int fd = from; fd >= 0; fd = (fd | (Long.SIZE - 1)) + 1) {
            int index = indexOf(fd >> SlotPage.BITS);
            long free = index < 0 ? 1 : ~pages[index].filled >>> fd;
            if (free != 0) {
                return fd + Long.numberOfTrailingZeros(free);
            }
        }
        return Integer.MAX_VALUE;
    }

    /** As {@link Arrays#binarySearch}. Tables are mostly dense, so a page's index is usually its number. */
    private int indexOf(int pageNumber) {
        return pageNumber < pageCount && pages[pageNumber].number == pageNumber ? pageNumber : search(pageNumber);
    }

    private int search(int pageNumber) {
        int low = 0;
        int high = pageCount - 1;
        while (low <= high) {
            int middle = (low + high) >>> 1;
            if (pages[middle].number == pageNumber) {
                return middle;
            } else if (pages[middle].number < pageNumber) {
                low = middle + 1;
            } else {
                high = middle - 1;
            }
        }
        return -low - 1;
    }
}
