package io.fdledger.ingest.format.strace;

import io.fdledger.schemas.event.Operation;
import java.util.LinkedHashSet;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** A thread, as far as the reader must know it to name its lines and join their halves. */
final class Task {
    final Group group;
    int tid;

    @Nullable
    String comm;

    /** The first half of the call that it is in. */
    @Nullable
    Entry unfinished;

    /** Whether the ledger was told that it entered that call. */
    boolean announced;

    /** The child of its current spawn, if that printed before the result named it. */
    @Nullable
    Task earlyChild;

    /** The count of entries at its end; zero while it lives. */
    long endedAt;

    /** Whether a line of its own showed its end. One that ended with its process may yet begin a call. */
    boolean signedOff;

    Task(int tid, Group group, @Nullable String comm) {
        this.tid = tid;
        this.group = group;
        this.comm = comm;
    }

    boolean isIn(Operation operation) {
        return unfinished != null && unfinished.call().operation() == operation;
    }

    /** A process. */
    static final class Group {
        final int pid;
        final int parentPid;
        final Set<Task> threads = new LinkedHashSet<>();

        /** The working directory: absolute, or relative to where the trace began, or null after a change to an unknown one. */
        @Nullable
        String directory = "";

        boolean is32Bit;

        Group(int pid, int parentPid) {
            this.pid = pid;
            this.parentPid = parentPid;
        }
    }
}
