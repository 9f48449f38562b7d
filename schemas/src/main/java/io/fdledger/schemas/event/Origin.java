package io.fdledger.schemas.event;

import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Where a trace shows something, when it happened and who did it.
 *
 * @param file index into {@link StreamFact.Header#files()}; zero for a trace of one file
 * @param line 1-based line in that file; zero for an event that has no line
 * @param time nanoseconds on the stream's {@link Clock}
 * @param tid the thread, or {@link #NO_TASK} for an interrupt or the stream itself
 * @param pid the thread's process, or {@link #NO_TASK} where the ledger has to work it out
 * @param comm the thread's name
 * @param site the function that caused the event, without offset or module
 * @param stack the call stack, innermost first, one frame a line: {@code function+0xOFFSET/0xSIZE [module build-id]} in
 *     the kernel, {@code function+0xOFFSET (/object+0xFILE_OFFSET)} in a program, each with the parts that are known.
 *     A tracer that knows a frame's source line appends {@code at FILE:LINE}, after a space
 */
public record Origin(
        int file,
        long line,
        long time,
        int tid,
        int pid,
        @Nullable String comm,
        @Nullable String site,
        @Nullable String stack) {
    public static final int NO_TASK = 0;

    /** The thread of a trace that names none, such as that of {@code strace} without {@code -f}. */
    public static final int UNNAMED_TASK = -1;

    /** The origin of an event that no task caused. */
    public static Origin ofStream(long line, long time) {
        return new Origin(0, line, time, NO_TASK, NO_TASK, null, null, null);
    }

    /** The same thread and code, at another place in the trace. */
    public Origin movedTo(long newLine, long newTime) {
        return new Origin(file, newLine, newTime, tid, pid, comm, site, stack);
    }

    /** Whether the two agree in all but line and time. */
    public boolean hasSameActor(Origin other) {
        return tid == other.tid
                && pid == other.pid
                && file == other.file
                && Objects.equals(site, other.site)
                && Objects.equals(comm, other.comm)
                && Objects.equals(stack, other.stack);
    }

    public Origin withSite(@Nullable String newSite) {
        return new Origin(file, line, time, tid, pid, comm, newSite, stack);
    }

    public Origin withStack(@Nullable String newStack) {
        return new Origin(file, line, time, tid, pid, comm, site, newStack);
    }
}
