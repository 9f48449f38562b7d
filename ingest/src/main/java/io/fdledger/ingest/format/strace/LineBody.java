package io.fdledger.ingest.format.strace;

import io.fdledger.ingest.syscall.Errno;
import io.fdledger.ingest.text.ByteCache;
import io.fdledger.ingest.text.Bytes;
import io.fdledger.ingest.text.Digits;
import io.fdledger.ingest.text.Literal;
import io.fdledger.ingest.text.StringCache;
import org.jspecify.annotations.Nullable;

/**
 * Reads what follows a line's prefix.
 *
 * <pre>
 * close(4)                       = -1 EBADF (Bad file descriptor) &lt;0.000011&gt;
 * read(11,  &lt;unfinished ...&gt;
 * &lt;... read resumed&gt;"alpha", 64) = 5
 * --- SIGCHLD {si_signo=SIGCHLD, si_code=CLD_EXITED, si_pid=14301, …} ---
 * +++ exited with 0 +++
 * </pre>
 */
final class LineBody {
    enum Outcome {
        COMPLETE,
        /** A call that has no ending: other output cut into it, or the file stops. */
        OPEN_ENDED,
        FOREIGN
    }

    private static final Literal RESUMING = Literal.of("<... ");
    private static final Literal RESUMED = Literal.of(" resumed>");
    private static final Literal UNFINISHED = Literal.of("<unfinished ...>");
    private static final Literal EQUALS = Literal.of(" = ");
    private static final byte[] SUSPENDED = Bytes.of(" ...>");
    private static final byte[] SIGNAL = Bytes.of("--- ");
    private static final byte[] ENDING = Bytes.of("+++ ");
    private static final byte[] EXITED = Bytes.of("+++ exited");
    private static final byte[] KILLED = Bytes.of("+++ killed");
    private static final byte[] CHILD_CODE = Bytes.of("si_code=CLD_");
    private static final byte[] CHILD_PID = Bytes.of("si_pid=");
    private static final byte[] PERSONALITY = Bytes.of("[ Process PID=");
    private static final byte[] UNKNOWN_CALL = Bytes.of("???");
    private static final byte[] MESSAGE = Bytes.of("strace: ");
    private static final byte[] ERRNO = Bytes.of(" (errno ");
    private static final byte[] INJECTED = Bytes.of(" (INJECTED)");
    private static final byte[] INJECTED_WITH_ARGUMENTS = Bytes.of(" (INJECTED: args, retval)");
    private static final byte[] DELAYED = Bytes.of(" (DELAYED)");

    private final ByteCache<CallName> names = new ByteCache<>();
    private final Digits digits = new Digits();
    private final StringCache strings;

    LineBody(StringCache strings) {
        this.strings = strings;
    }

    Outcome read(byte[] bytes, int start, int end, StraceEntry entry) {
        entry.bytes = bytes;
        entry.site = null;
        entry.stack = null;
        entry.injected = false;
        boolean resumed = RESUMING.begins(bytes, start, end);
        int from = resumed ? start + RESUMING.length() : start;
        int at = Bytes.nextPunctuation(bytes, from, end);
        CallName name = (resumed ? RESUMED.begins(bytes, at, end) : at < end && bytes[at] == '(')
                ? nameIn(bytes, from, at)
                : null;
        if (name == null) {
            return readOther(bytes, start, end, entry);
        }
        entry.name = name;
        entry.kind = resumed ? StraceEntry.Kind.RESUMED : StraceEntry.Kind.WHOLE;
        return readEnding(bytes, at + (resumed ? RESUMED.length() : 1), end, entry)
                ? Outcome.COMPLETE
                : Outcome.OPEN_ENDED;
    }

    /** Null if the range is no name. */
    private @Nullable CallName nameIn(byte[] bytes, int start, int end) {
        CallName known = names.get(bytes, start, end);
        return known != null ? known : newName(bytes, start, end);
    }

    private @Nullable CallName newName(byte[] bytes, int start, int end) {
        for (int at = start; at < end; at++) {
            if (!Syntax.isNamePart(bytes[at])) {
                return null;
            }
        }
        return start == end ? null : names.get(bytes, start, end, CallName::of);
    }

    /** Reads the rest of a call, from within its arguments. Returns whether the line ends as a call does. */
    boolean readEnding(byte[] bytes, int start, int lineEnd, StraceEntry entry) {
        int end = lineEnd;
        while (end > start && (bytes[end - 1] == ' ' || bytes[end - 1] == '\t')) {
            end--;
        }
        entry.bytes = bytes;
        entry.start = start;
        entry.end = entry.tailStart = entry.tailEnd = end;
        entry.durationNanos = -1;
        if (readSmallResult(bytes, start, end, entry)) {
            return true;
        }
        if (Bytes.endsWith(bytes, start, end, SUSPENDED)) {
            // "<unfinished ...>", "<detached ...>" and "<pid changed to N ...>" are no part of the arguments.
            int open = end - (UNFINISHED.ends(bytes, start, end) ? UNFINISHED.length() : SUSPENDED.length);
            while (open > start && bytes[open] != '<') {
                open--;
            }
            entry.end = open;
            entry.kind = entry.kind == StraceEntry.Kind.WHOLE ? StraceEntry.Kind.UNFINISHED : StraceEntry.Kind.OTHER;
            return true;
        }
        end = beforeDuration(bytes, start, end, entry);
        int close = closeBeforeNumber(bytes, start, end);
        close = close >= 0 ? close : closeBeforeResult(bytes, start, end);
        if (close < 0) {
            entry.end = beforeMessage(bytes, start, entry.end);
            return false;
        }
        entry.end = close;
        readResult(bytes, Bytes.skipSpaces(bytes, close + 1, end) + "= ".length(), end, entry);
        return true;
    }

    /** Reads an ending such as {@code ) = 3}, which most results have, with none of the tests that others need. */
    private static boolean readSmallResult(byte[] bytes, int start, int end, StraceEntry entry) {
        int close = end - ") = 3".length();
        if (close < start || !Bytes.isDigit(bytes[end - 1]) || !EQUALS.begins(bytes, close + 1, end)) {
            return false;
        }
        while (close > start && bytes[close] == ' ') {
            close--;
        }
        if (bytes[close] != ')') {
            return false;
        }
        entry.end = close;
        entry.result = Bytes.decimal(bytes, end - 1, end);
        entry.error = null;
        entry.injected = false;
        entry.returned = true;
        return true;
    }

    /** Where a message of strace's own cuts into a call, or else {@code end}. It begins with strace's path as typed. */
    private static int beforeMessage(byte[] bytes, int start, int end) {
        int after = Syntax.after(bytes, start, end, MESSAGE);
        if (after < 0) {
            return end;
        }
        int cut = after - MESSAGE.length;
        for (int at = cut - 1; at >= start && " ,\">)]}".indexOf(bytes[at]) < 0; at--) {
            cut = bytes[at] == '/' ? at : cut;
        }
        return cut;
    }

    private int beforeDuration(byte[] bytes, int start, int end, StraceEntry entry) {
        if (end == start || bytes[end - 1] != '>') {
            return end;
        }
        int at = end - 2;
        while (at > start && (Bytes.isDigit(bytes[at]) || bytes[at] == '.')) {
            at--;
        }
        if (at <= start || bytes[at] != '<' || bytes[at - 1] != ' ') {
            return end;
        }
        int point = digits.read(bytes, at + 1, end);
        entry.durationNanos = digits.value() * LinePrefix.NANOS_PER_SECOND;
        if (bytes[point] == '.') {
            digits.readFraction(bytes, point + 1, end);
            entry.durationNanos += digits.value();
        }
        return at - 1;
    }

    /** Most lines end in a plain number, and their arguments need not be scanned. */
    private static int closeBeforeNumber(byte[] bytes, int start, int end) {
        int at = end - 1;
        while (at > start && Syntax.isNamePart(bytes[at])) {
            at--;
        }
        if (at < start + 3 || bytes[at] != ' ' || bytes[at - 1] != '=') {
            return -1;
        }
        at -= 2;
        while (at > start && bytes[at] == ' ') {
            at--;
        }
        return isClose(bytes, at, end) ? at : -1;
    }

    private static int closeBeforeResult(byte[] bytes, int start, int end) {
        for (int at = start; at < end; at = Syntax.step(bytes, at, end)) {
            if (bytes[at] == ')' && isClose(bytes, at, end)) {
                return at;
            }
        }
        return -1;
    }

    private static boolean isClose(byte[] bytes, int at, int end) {
        int equals = Bytes.skipSpaces(bytes, at + 1, end);
        if (bytes[at] != ')' || equals + 2 >= end || bytes[equals] != '=' || bytes[equals + 1] != ' ') {
            return false;
        }
        byte first = bytes[equals + 2];
        // -d prints "[wait(0x00857f) = 3054]".
        int after = Syntax.afterNumber(bytes, equals + 2, end);
        return (Bytes.isDigit(first) || first == '-' || first == '?') && (after == end || bytes[after] != ']');
    }

    private void readResult(byte[] bytes, int start, int end, StraceEntry entry) {
        boolean unknown = bytes[start] == '?';
        int at = unknown ? start + 1 : Syntax.afterNumber(bytes, start, end);
        entry.result = unknown ? -1 : Syntax.number(bytes, start, end);
        entry.tailStart = at;
        entry.tailEnd = end;
        entry.error = null;
        if (entry.result == -1 && at + 1 < end && bytes[at + 1] != '<') {
            int space = Bytes.indexOf(bytes, at + 1, end, ' ');
            entry.error = bytes[at + 1] == 'E'
                    ? strings.get(bytes, at + 1, space < 0 ? end : space)
                    : Bytes.startsWith(bytes, at, end, ERRNO)
                            ? Errno.name(-Bytes.decimal(bytes, at + ERRNO.length, end))
                            : "an unknown error";
        }
        int notesEnd = Bytes.endsWith(bytes, at, end, DELAYED) ? end - DELAYED.length : end;
        entry.injected = Bytes.endsWith(bytes, at, notesEnd, INJECTED)
                || Bytes.endsWith(bytes, at, notesEnd, INJECTED_WITH_ARGUMENTS);
        entry.returned = !unknown || entry.error != null;
    }

    private static Outcome readOther(byte[] bytes, int start, int end, StraceEntry entry) {
        entry.name = CallName.NONE;
        entry.start = entry.end = entry.tailStart = entry.tailEnd = start;
        entry.kind = StraceEntry.Kind.OTHER;
        if (Bytes.startsWith(bytes, start, end, EXITED)) {
            entry.kind = StraceEntry.Kind.EXITED;
        } else if (Bytes.startsWith(bytes, start, end, KILLED)) {
            entry.kind = StraceEntry.Kind.KILLED;
        } else if (Bytes.startsWith(bytes, start, end, SIGNAL)
                && Bytes.indexOf(bytes, start + 4, end, Bytes.of(" ---")) > 0) {
            readSignal(bytes, start, end, entry);
        } else if (!(Bytes.startsWith(bytes, start, end, ENDING) && Bytes.endsWith(bytes, start, end, Bytes.of(" +++")))
                && !Bytes.startsWith(bytes, start, end, PERSONALITY)
                && Bytes.indexOf(bytes, start, Math.min(end, start + RESUMING.length() + 3), UNKNOWN_CALL) < 0) {
            return Outcome.FOREIGN;
        }
        return Outcome.COMPLETE;
    }

    private static void readSignal(byte[] bytes, int start, int end, StraceEntry entry) {
        int code = Syntax.after(bytes, start, end, CHILD_CODE);
        int pid = Syntax.after(bytes, start, end, CHILD_PID);
        // CLD_EXITED, CLD_KILLED and CLD_DUMPED; a child that stopped or continued lives on.
        if (code > 0 && code < end && pid > 0 && "EKD".indexOf(bytes[code]) >= 0) {
            entry.kind = StraceEntry.Kind.CHILD_ENDED;
            entry.result = Bytes.decimal(bytes, pid, end);
        }
    }
}
