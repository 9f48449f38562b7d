package io.fdledger.ingest.format.strace;

import io.fdledger.ingest.text.ByteCache;
import io.fdledger.ingest.text.Bytes;
import io.fdledger.ingest.text.Digits;
import io.fdledger.ingest.text.StringCache;
import org.jspecify.annotations.Nullable;

/**
 * Reads what comes before a line's body. Every part is optional.
 *
 * <pre>[pid 16845&lt;sleep&gt;] [init_t] 00:25:33.832258 (+     0.000037) [ 257] [00007fa9a9049011] openat(…</pre>
 */
final class LinePrefix {
    static final long NANOS_PER_SECOND = 1_000_000_000;

    private static final byte[] PID = Bytes.of("[pid ");
    private static final byte[] RELATIVE = Bytes.of("(+");
    private static final int MAX_TID_DIGITS = 7;

    private final StringCache strings;
    private final Digits digits = new Digits();
    private boolean tidColumn;

    /** By the text up to the seconds' point, which a thread's lines share for a second. */
    private final ByteCache<Head> heads = new ByteCache<>();

    /** How long that text was in the last line that had it. */
    private int headLength;

    private record Head(int tid, @Nullable String comm, boolean tidColumn, StraceEntry.TimeFormat format, long time) {}

    LinePrefix(StringCache strings) {
        this.strings = strings;
    }

    /** Whether the last line began with a bare thread id, as those of {@code -f -o FILE} do. */
    boolean hadTidColumn() {
        return tidColumn;
    }

    /** Fills in the entry's thread and time, and returns where the body begins. */
    int read(byte[] bytes, int start, int end, StraceEntry entry) {
        Head head = headLength > 0 && headLength < end - start ? heads.get(bytes, start, start + headLength) : null;
        int after = head == null ? end : digits.readFraction(bytes, start + headLength, end);
        if (head == null || after + 1 >= end || bytes[after] != ' ' || !beginsBody(bytes[after + 1])) {
            return readEachPart(bytes, start, end, entry);
        }
        tidColumn = head.tidColumn();
        entry.tid = head.tid();
        entry.comm = head.comm();
        entry.timeFormat = head.format();
        entry.subsecond = true;
        entry.time = head.time() + digits.value();
        return after + 1;
    }

    private static boolean beginsBody(byte first) {
        return first >= 'a' || first == '<';
    }

    private int readEachPart(byte[] bytes, int start, int end, StraceEntry entry) {
        entry.tid = StraceEntry.NO_TID;
        entry.comm = null;
        entry.timeFormat = StraceEntry.TimeFormat.NONE;
        int at = readThread(bytes, Bytes.skipSpaces(bytes, start, end), end, entry);
        at = Bytes.skipSpaces(bytes, Math.max(at, Syntax.afterContext(bytes, at, end)), end);
        if (at < end && Bytes.isDigit(bytes[at])) {
            at = readTime(bytes, start, at, end, entry);
        }
        if (Bytes.startsWith(bytes, at, end, RELATIVE)) {
            at = Bytes.skipSpaces(bytes, Math.max(at, Bytes.indexOf(bytes, at, end, ')') + 1), end);
        }
        for (int after; at < end && bytes[at] == '[' && (after = afterBracketedNumber(bytes, at, end)) > 0; ) {
            at = Bytes.skipSpaces(bytes, after, end);
        }
        return at;
    }

    private int readThread(byte[] bytes, int start, int end, StraceEntry entry) {
        tidColumn = false;
        boolean bracketed = Bytes.startsWith(bytes, start, end, PID);
        int first = bracketed ? Bytes.skipSpaces(bytes, start + PID.length, end) : start;
        int at = digits.read(bytes, first, Math.min(end, first + MAX_TID_DIGITS + 1));
        if (at == first || at == end || at - first > MAX_TID_DIGITS) {
            return start;
        }
        int close = bytes[at] == '<' ? Bytes.indexOf(bytes, at, end, '>') : -1;
        int after = close < 0 ? at : close + 1;
        if (after == end || (bracketed ? bytes[after] != ']' : bytes[after] != ' ' && bytes[after] != '\t')) {
            return start;
        }
        tidColumn = !bracketed;
        entry.tid = (int) digits.value();
        entry.comm = close < 0 ? null : Syntax.unescape(bytes, at + 1, close, strings);
        return Bytes.skipSpaces(bytes, after + 1, end);
    }

    private int readTime(byte[] bytes, int lineStart, int start, int end, StraceEntry entry) {
        int at = digits.read(bytes, start, end);
        long seconds = digits.value();
        boolean ofDay = at - start == 2 && at + 6 < end && bytes[at] == ':' && bytes[at + 3] == ':';
        if (ofDay) {
            seconds = seconds * 3600 + Bytes.decimal(bytes, at + 1, at + 3) * 60 + Bytes.decimal(bytes, at + 4, at + 6);
            at += 6;
        }
        boolean subsecond = at < end && bytes[at] == '.';
        int after = subsecond ? digits.readFraction(bytes, at + 1, end) : at;
        if (after == end
                || bytes[after] != ' '
                || at - start > 10
                || seconds >= Long.MAX_VALUE / NANOS_PER_SECOND / 2) {
            return start;
        }
        entry.timeFormat = ofDay ? StraceEntry.TimeFormat.TIME_OF_DAY : StraceEntry.TimeFormat.SECONDS;
        entry.subsecond = subsecond;
        entry.time = seconds * NANOS_PER_SECOND + (subsecond ? digits.value() : 0);
        // With -r, -n or -i more columns follow, so the head would be looked up in vain.
        if (subsecond && after + 1 < end && beginsBody(bytes[after + 1])) {
            headLength = at + 1 - lineStart;
            heads.put(
                    bytes,
                    lineStart,
                    at + 1,
                    new Head(entry.tid, entry.comm, tidColumn, entry.timeFormat, seconds * NANOS_PER_SECOND));
        }
        return Bytes.skipSpaces(bytes, after, end);
    }

    /** The call number of {@code -n} and the address of {@code -i}. Returns -1 for any other bracket. */
    private static int afterBracketedNumber(byte[] bytes, int start, int end) {
        int at = Bytes.skipSpaces(bytes, start + 1, end);
        while (at < end && (Character.digit(bytes[at], 16) >= 0 || bytes[at] == '?' || bytes[at] == '-')) {
            at++;
        }
        return at + 1 < end && bytes[at] == ']' && bytes[at + 1] == ' ' ? at + 1 : -1;
    }
}
