package io.fdledger.ingest.text;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;

/** Operations on eight bytes of text packed into a long, first byte lowest. They save a branch for each byte. */
final class PackedBytes {
    static final long ONES = 0x0101010101010101L;
    private static final long HIGH_BITS = 0x8080808080808080L;
    private static final VarHandle LONGS = MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.LITTLE_ENDIAN);

    private PackedBytes() {}

    /** The eight bytes from here, with zeros for any past the array's end. They may reach past the caller's range. */
    static long at(byte[] bytes, int start) {
        return start <= bytes.length - Long.BYTES ? (long) LONGS.get(bytes, start) : last(bytes, start);
    }

    /** Keeps so many of a word's first bytes. */
    static long first(long word, int count) {
        return count >= Long.BYTES ? word : word & ~(-1L << (Byte.SIZE * count));
    }

    /** How many bytes come before the first that is this one; eight if none is. */
    static int before(long word, int wanted) {
        return beforeAnyBelow(word ^ (ONES * wanted), 1);
    }

    static int beforeAnyBelow(long word, int bound) {
        return beforeFirstMark((word - ONES * bound) & ~word & HIGH_BITS);
    }

    static int leadingDigits(long word) {
        long values = word ^ (ONES * '0');
        return beforeFirstMark(((values + ONES * (0x80 - 10)) | values) & HIGH_BITS);
    }

    /** Makes one number of a word's first digits, a byte each: first in pairs, then in fours, then all eight. */
    static long join(long word, int digits, long radix) {
        // In two steps, since Java shifts by 64 as if by 0.
        long value = word << (4 * (Long.BYTES - digits)) << (4 * (Long.BYTES - digits));
        value = (value * radix + (value >>> 8)) & 0x00FF00FF00FF00FFL;
        value = (value * (radix * radix) + (value >>> 16)) & 0x0000FFFF0000FFFFL;
        return (value * (radix * radix * radix * radix) + (value >>> 32)) & 0xFFFFFFFFL;
    }

    /** Counts the bytes before the first whose high bit is set. The quick compiler has no instruction to count zeros. */
    private static int beforeFirstMark(long marks) {
        long unmarked = ((marks - 1) & ~marks) >>> 7 & ONES;
        return (int) ((unmarked * ONES) >>> 56);
    }

    private static long last(byte[] bytes, int start) {
        long word = 0;
        for (int at = bytes.length - 1; at >= start; at--) {
            word = word << Byte.SIZE | (bytes[at] & 0xFF);
        }
        return word;
    }
}
