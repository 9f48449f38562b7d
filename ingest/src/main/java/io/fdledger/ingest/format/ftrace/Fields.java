package io.fdledger.ingest.format.ftrace;

import io.fdledger.ingest.syscall.Errno;
import io.fdledger.ingest.text.Bytes;
import io.fdledger.ingest.text.Line;
import io.fdledger.ingest.text.StringCache;
import io.fdledger.schemas.event.Fact;
import org.jspecify.annotations.Nullable;

/**
 * The text of one probe event, split once into its fields:
 *
 * <pre>
 *   (fd_install+0x4/0xe0) fd=3 file=0xffff8c76c194d780 caller=do_sys_openat2+0xbd/0xe0 fs="devtmpfs" name="fdlab"
 *   (fdlab_ioctl+0x544/0x830 [fdlab] &lt;- alloc_fd) fd=4
 * </pre>
 *
 * Strings are not escaped and come last, so splitting stops at the first.
 */
final class Fields {
    private static final int MOST_FIELDS = 16;

    private final Symbols symbols;
    private final StringCache strings;
    private final long[] keys = new long[MOST_FIELDS];
    private final int[] starts = new int[MOST_FIELDS];
    private byte[] bytes = new byte[0];
    private int end;
    private int count;
    private int location;

    Fields(Symbols symbols, StringCache strings) {
        this.symbols = symbols;
        this.strings = strings;
    }

    void split(Line line, int from) {
        bytes = line.bytes();
        end = line.end();
        count = 0;
        int at = Bytes.skipSpaces(bytes, from, end);
        location = at + 1;
        while (count < MOST_FIELDS && (at = Bytes.indexOf(bytes, at, end, '=')) >= 0) {
            keys[count] = Bytes.wordBefore(bytes, from, at);
            starts[count++] = ++at;
            if (at < end && bytes[at] == '"') {
                return;
            }
        }
    }

    boolean has(Field field) {
        return find(field) >= 0;
    }

    /** A decimal number, or a hexadecimal one with its {@code 0x}. */
    long number(Field field) {
        int at = require(field);
        if (at + 2 < end && bytes[at + 1] == 'x') {
            return Bytes.hex(bytes, at, end);
        }
        boolean negative = at < end && bytes[at] == '-';
        int digits = negative ? at + 1 : at;
        if (digits >= end || !Bytes.isDigit(bytes[digits])) {
            throw new MalformedRecord(field.label + "= is not a number");
        }
        long value = Bytes.decimal(bytes, digits, end);
        return negative ? -value : value;
    }

    int integer(Field field) {
        return (int) number(field);
    }

    int integerOr(Field field, int fallback) {
        return has(field) ? integer(field) : fallback;
    }

    /** The address in a field, or zero if that is null or an error code. */
    long pointer(Field field) {
        long value = number(field);
        return Errno.isError(value) ? 0 : value;
    }

    /** A file's reference count: zero if it is released. From 6.13 the kernel stores it less one. */
    long references() {
        if (!has(Field.REF)) {
            return has(Field.COUNT) ? Math.max(0, number(Field.COUNT)) : Fact.UNKNOWN;
        }
        long stored = number(Field.REF);
        boolean saturated = stored >> (Long.SIZE - 2) == -2;
        return saturated || stored == Long.MAX_VALUE ? Fact.UNKNOWN : Math.max(0, stored + 1);
    }

    /** The function that a field names; null if there is no such field or it holds a bare address. */
    @Nullable
    String symbol(Field field) {
        int at = find(field);
        return at < 0 ? null : symbols.at(bytes, at, end);
    }

    /** The function that a return probe returned to. */
    @Nullable
    String returnedTo() {
        return location < end && bytes[location - 1] == '(' ? symbols.at(bytes, location, end) : null;
    }

    /** A string that ends the line; null if the probe could not read it. */
    @Nullable
    String lastString(Field field) {
        return quoted(require(field), end);
    }

    /** A string that is known to hold no quote. */
    @Nullable
    String plainString(Field field) {
        int at = find(field);
        return at < 0 ? null : quoted(at, Bytes.indexOf(bytes, at + 1, end, '"') + 1);
    }

    /** The string that ends the line after the given one. */
    @Nullable
    String stringAfter(Field field) {
        int at = find(field);
        int equals = at < 0 ? -1 : Bytes.indexOf(bytes, at, end, '=');
        return equals < 0 ? null : quoted(equals + 1, end);
    }

    private @Nullable String quoted(int from, int to) {
        return to - from >= 2 && bytes[from] == '"' ? strings.get(bytes, from + 1, to - 1) : null;
    }

    private int require(Field field) {
        int at = find(field);
        if (at < 0) {
            throw new MalformedRecord("the event has no " + field.label + "= field");
        }
        return at;
    }

    private int find(Field field) {
        for (int i = 0; i < count; i++) {
            if (keys[i] == field.key) {
                return starts[i];
            }
        }
        return -1;
    }
}
