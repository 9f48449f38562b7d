package io.fdledger.ingest.text;

import java.nio.charset.StandardCharsets;

/** Searches in a range of bytes, for readers that make no string of a line. Ranges exclude their end. */
public final class Bytes {
    private Bytes() {}

    public static byte[] of(String ascii) {
        return ascii.getBytes(StandardCharsets.US_ASCII);
    }

    public static boolean isDigit(int b) {
        return b >= '0' && b <= '9';
    }

    public static boolean startsWith(byte[] bytes, int start, int end, byte[] prefix) {
        return start >= 0
                && end - start >= prefix.length
                && (prefix.length == 0 || (bytes[start] == prefix[0] && matches(bytes, start, prefix)));
    }

    public static boolean endsWith(byte[] bytes, int start, int end, byte[] suffix) {
        return end - start >= suffix.length && startsWith(bytes, end - suffix.length, end, suffix);
    }

    /** Where {@code wanted} first occurs, or -1. */
    public static int indexOf(byte[] bytes, int start, int end, char wanted) {
        for (int at = start; at < end; at += Long.BYTES) {
            int passed = PackedBytes.before(PackedBytes.at(bytes, at), wanted);
            if (passed < Long.BYTES) {
                return at + passed < end ? at + passed : -1;
            }
        }
        return -1;
    }

    /** Where {@code wanted} first occurs, or -1. */
    public static int indexOf(byte[] bytes, int start, int end, byte[] wanted) {
        for (int i = start; i <= end - wanted.length; i++) {
            if (bytes[i] == wanted[0] && matches(bytes, i, wanted)) {
                return i;
            }
        }
        return -1;
    }

    public static int skipSpaces(byte[] bytes, int start, int end) {
        int at = start;
        while (at < end && (bytes[at] == ' ' || bytes[at] == '\t')) {
            at++;
        }
        return at;
    }

    public static int skipDigits(byte[] bytes, int start, int end) {
        int at = start;
        while (at < end && isDigit(bytes[at])) {
            at++;
        }
        return at;
    }

    /** The value of the decimal digits that the range begins with; zero if there are none. */
    public static long decimal(byte[] bytes, int start, int end) {
        long value = 0;
        for (int at = start; at < end && isDigit(bytes[at]); at++) {
            value = value * 10 + bytes[at] - '0';
        }
        return value;
    }

    /** The value of the lower-case hexadecimal digits up to the next space or punctuation, after any {@code 0x}. */
    public static long hex(byte[] bytes, int start, int end) {
        long value = 0;
        int at = start + 1 < end && bytes[start + 1] == 'x' ? start + 2 : start;
        for (int digits = Long.BYTES; digits == Long.BYTES && at < end; at += digits) {
            long word = PackedBytes.at(bytes, at);
            digits = Math.min(PackedBytes.beforeAnyBelow(word, '0'), end - at);
            // A letter has bit 6 set, and its low bits are nine less than its value.
            long nibbles = (word & PackedBytes.ONES * 0x0F) + 9 * (word >>> 6 & PackedBytes.ONES);
            value = value << (4 * digits) | PackedBytes.join(nibbles, digits, 16);
        }
        return value;
    }

    /** The word that ends here, as far as the last space and at most eight bytes, packed with its last byte lowest. */
    public static long wordBefore(byte[] bytes, int start, int end) {
        int from = Math.max(start, end - Long.BYTES);
        long word = from == end
                ? 0
                : Long.reverseBytes(PackedBytes.at(bytes, from)) >>> (Byte.SIZE * (from + Long.BYTES - end));
        return PackedBytes.first(word, PackedBytes.before(word, ' '));
    }

    /** The first byte that comes before the digits in ASCII, such as a space or a bracket, or {@code end}. */
    public static int nextPunctuation(byte[] bytes, int start, int end) {
        return nextBelow(bytes, start, end, '0');
    }

    /** The first control character, or {@code end}. */
    static int nextControl(byte[] bytes, int start, int end) {
        return nextBelow(bytes, start, end, ' ');
    }

    private static int nextBelow(byte[] bytes, int start, int end, char bound) {
        for (int at = start; at < end; at += Long.BYTES) {
            int passed = PackedBytes.beforeAnyBelow(PackedBytes.at(bytes, at), bound);
            if (passed < Long.BYTES) {
                return Math.min(at + passed, end);
            }
        }
        return end;
    }

    private static boolean matches(byte[] bytes, int start, byte[] wanted) {
        for (int i = 1; i < wanted.length; i++) {
            if (bytes[start + i] != wanted[i]) {
                return false;
            }
        }
        return true;
    }
}
