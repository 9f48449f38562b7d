package io.fdledger.analytics.state;

import java.util.ArrayList;
import java.util.List;
import java.util.function.Predicate;

/**
 * Items in the order of their adding, from which the ended ones are removed in bulk, once they may be half of all. It
 * takes four bytes an item, where a linked hash set takes fifty and several cache misses for each removal.
 */
public final class SweptList<T> {
    private final List<T> items = new ArrayList<>(1);
    private final Predicate<T> hasEnded;
    private int ended;

    /** @param hasEnded must stay true of an item once it is */
    public SweptList(Predicate<T> hasEnded) {
        this.hasEnded = hasEnded;
    }

    public void add(T item) {
        items.add(item);
    }

    /** Must be called for each item that ends. A call too many only brings the next sweep forward. */
    public void oneEnded() {
        if (2 * ++ended >= items.size()) {
            items.removeIf(hasEnded);
            ended = 0;
        }
    }

    public boolean isEmpty() {
        return items.isEmpty();
    }

    /** A copy of the items that have not ended. */
    public List<T> live() {
        List<T> live = new ArrayList<>(items);
        live.removeIf(hasEnded);
        return live;
    }
}
