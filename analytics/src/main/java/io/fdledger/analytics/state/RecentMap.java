package io.fdledger.analytics.state;

import java.util.Objects;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** A map that forgets its oldest entry when it is full, for things whose end a trace may never show. */
public final class RecentMap<V> {
    private final LongMap<Entry<V>> entries = new LongMap<>();
    private final int capacity;
    private @Nullable Entry<V> oldest;
    private @Nullable Entry<V> newest;

    private static final class Entry<V> {
        final long key;
        V value;

        @Nullable
        Entry<V> older;

        @Nullable
        Entry<V> newer;

        Entry(long key, V value) {
            this.key = key;
            this.value = value;
        }
    }

    public RecentMap(int capacity) {
        this.capacity = capacity;
    }

    public @Nullable V get(long key) {
        Entry<V> entry = entries.get(key);
        return entry == null ? null : entry.value;
    }

    /** Makes this the newest entry. */
    public void put(long key, V value) {
        Entry<V> entry = entries.get(key);
        if (entry == null) {
            entry = new Entry<>(key, value);
            entries.put(key, entry);
        } else {
            entry.value = value;
            unlink(entry);
        }
        entry.older = newest;
        if (newest == null) {
            oldest = entry;
        } else {
            newest.newer = entry;
        }
        newest = entry;
        if (entries.size() > capacity) {
            removeOldest();
        }
    }

    public @Nullable V remove(long key) {
        Entry<V> entry = entries.isEmpty() ? null : entries.remove(key);
        return entry == null ? null : unlink(entry);
    }

    public @Nullable V oldest() {
        return oldest == null ? null : oldest.value;
    }

    public void removeOldest() {
        remove(Objects.requireNonNull(oldest).key);
    }

    public void clear() {
        entries.clear();
        oldest = null;
        newest = null;
    }

    public void save(StateWriter out, Consumer<V> valueWriter) {
        out.number(entries.size());
        for (Entry<V> entry = oldest; entry != null; entry = entry.newer) {
            out.number(entry.key);
            valueWriter.accept(entry.value);
        }
    }

    public void restore(StateReader in, Supplier<V> valueReader) {
        in.repeat(() -> put(in.number(), valueReader.get()));
    }

    private V unlink(Entry<V> entry) {
        if (entry.older == null) {
            oldest = entry.newer;
        } else {
            entry.older.newer = entry.newer;
        }
        if (entry.newer == null) {
            newest = entry.older;
        } else {
            entry.newer.older = entry.older;
        }
        // An unlinked entry in the old generation would otherwise keep newer entries alive through young collections.
        entry.newer = null;
        return entry.value;
    }
}
