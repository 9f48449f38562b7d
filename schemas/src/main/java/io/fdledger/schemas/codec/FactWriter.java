package io.fdledger.schemas.codec;

import io.fdledger.schemas.event.Origin;
import io.fdledger.schemas.event.Target;
import java.util.Arrays;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Writes a batch's events, and collects the tables that they refer to.
 *
 * <p>Each table is deduplicated through a direct-mapped cache, so a hash collision only writes an entry twice.
 */
final class FactWriter {
    private static final int SLOT_BITS = 12;
    private static final int SLOTS = 1 << SLOT_BITS;
    private static final long GOLDEN_RATIO = 0x9E3779B97F4A7C15L;

    private final AvroWriter events = new AvroWriter();
    private final Table strings = new Table();
    private final Table addresses = new Table();
    private final Table actors = new Table();
    private final String[] stringInSlot = new String[SLOTS];
    private final long[] addressInSlot = new long[SLOTS];
    private final Origin[] actorInSlot = new Origin[SLOTS];

    /** The writer of values that are stored in the event rather than in a table. */
    AvroWriter inline() {
        return events;
    }

    FactWriter branch(int index) {
        return integer(index);
    }

    FactWriter integer(int value) {
        events.integer(value);
        return this;
    }

    FactWriter number(long value) {
        events.number(value);
        return this;
    }

    FactWriter flag(boolean value) {
        events.flag(value);
        return this;
    }

    FactWriter symbol(Enum<?> value) {
        events.symbol(value);
        return this;
    }

    FactWriter string(@Nullable String value) {
        return integer(positionOf(value));
    }

    FactWriter target(Target target) {
        return symbol(target.kind())
                .string(target.name())
                .string(target.peer())
                .string(target.state())
                .flag(target.deleted());
    }

    FactWriter address(long address) {
        if (address == 0) {
            return integer(0);
        }
        int slot = slotOf(address);
        if (addresses.positions[slot] == 0 || addressInSlot[slot] != address) {
            addressInSlot[slot] = address;
            addresses.add(slot).number(address);
        }
        return integer(addresses.positions[slot]);
    }

    /** Writes an origin without its line and time. */
    FactWriter actor(Origin origin) {
        int slot =
                slotOf(origin.tid() + 31L * Objects.hashCode(origin.site()) + 961L * Objects.hashCode(origin.stack()));
        if (actors.positions[slot] == 0 || !origin.hasSameActor(actorInSlot[slot])) {
            actorInSlot[slot] = origin;
            actors.add(slot)
                    .integer(origin.file())
                    .integer(origin.tid())
                    .integer(origin.pid())
                    .integer(positionOf(origin.comm()))
                    .integer(positionOf(origin.site()))
                    .integer(positionOf(origin.stack()));
        }
        return integer(actors.positions[slot]);
    }

    /** The bytes of the events and the tables' entries. */
    int size() {
        return events.size() + strings.entries.size() + addresses.entries.size() + actors.entries.size();
    }

    /** Writes the three tables and the events, as four arrays. */
    void writeTo(AvroWriter out, int eventCount) {
        out.array(strings.count, strings.entries)
                .array(addresses.count, addresses.entries)
                .array(actors.count, actors.entries)
                .array(eventCount, events);
    }

    void clear() {
        events.clear();
        strings.clear();
        addresses.clear();
        actors.clear();
        Arrays.fill(stringInSlot, null);
        Arrays.fill(actorInSlot, null);
    }

    private int positionOf(@Nullable String value) {
        if (value == null) {
            return 0;
        }
        int slot = slotOf(value.hashCode());
        if (!value.equals(stringInSlot[slot])) {
            stringInSlot[slot] = value;
            strings.add(slot).text(value);
        }
        return strings.positions[slot];
    }

    private static int slotOf(long hash) {
        return (int) ((hash * GOLDEN_RATIO) >>> (Long.SIZE - SLOT_BITS));
    }

    private static final class Table {
        final AvroWriter entries = new AvroWriter();

        /** For each slot, the position of its entry, counted from 1. */
        final int[] positions = new int[SLOTS];

        int count;

        AvroWriter add(int slot) {
            positions[slot] = ++count;
            return entries;
        }

        void clear() {
            entries.clear();
            Arrays.fill(positions, 0);
            count = 0;
        }
    }
}
