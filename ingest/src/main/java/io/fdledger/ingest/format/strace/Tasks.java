package io.fdledger.ingest.format.strace;

import io.fdledger.ingest.syscall.Constants;
import io.fdledger.ingest.text.Bytes;
import io.fdledger.ingest.text.StringCache;
import io.fdledger.schemas.event.Fact;
import io.fdledger.schemas.event.TableFact;
import java.util.ArrayDeque;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The threads that are alive, and the facts of their starts, execs and ends. */
final class Tasks {
    /** After its process exits, a thread may still finish a call. For this many entries its id is no new task's. */
    private static final int AFTERLIFE_ENTRIES = 1000;

    private static final int RECENT_TASKS = 256;
    private static final byte[] FLAGS = Bytes.of("flags=");

    private final Emitter out;
    private final Coverage coverage;
    private final boolean ordered;
    private final Arguments arguments = new Arguments(new StringCache());
    private final Map<Integer, Task> byTid = new HashMap<>();
    private final Set<Task> alive = new LinkedHashSet<>();
    private final Set<Task> spawning = new LinkedHashSet<>();
    private final ArrayDeque<Task> ended = new ArrayDeque<>();
    private long entries = 1;
    private int newestTid;
    /** By the low bits of their ids. Nearly every line looks its task up, and the map boxes its keys. */
    private final @Nullable Task[] recent = new Task[RECENT_TASKS];

    /** @param ordered whether the calls of different tasks come in the order in which they were made */
    Tasks(Emitter out, Coverage coverage, boolean ordered) {
        this.out = out;
        this.coverage = coverage;
        this.ordered = ordered;
    }

    /** Counts an entry, and forgets the tasks that ended long before it. */
    void advance() {
        entries++;
        while (!ended.isEmpty() && ended.getFirst().endedAt < entries - AFTERLIFE_ENTRIES) {
            Task gone = ended.removeFirst();
            byTid.remove(gone.tid, gone);
        }
    }

    /** The task that is alive, or has only just ended, under this id. */
    @Nullable
    Task get(int tid) {
        Task task = recent[tid & (RECENT_TASKS - 1)];
        if (task == null || task.tid != tid || task.endedAt != 0) {
            task = byTid.get(tid);
            recent[tid & (RECENT_TASKS - 1)] = task;
        }
        return task;
    }

    /** The task that a line names, or null if it is a new one, which may have the id of one that has just ended. */
    @Nullable
    Task of(Entry entry) {
        Task task = get(entry.tid);
        return task != null && task.signedOff && entry.beginsCall() ? null : task;
    }

    /** Oldest first. */
    Set<Task> alive() {
        return alive;
    }

    /** The tasks that are in a spawn whose child has not appeared, the longest first. */
    Set<Task> spawning() {
        return spawning;
    }

    int newestTid() {
        return newestTid;
    }

    /** Adds a task that was there before the trace, or whose start it does not show. */
    Task adopt(int tid, Task.Group group) {
        return add(new Task(tid, group, null));
    }

    /** Lines with this id are from a task that has gone by another so far. */
    void alias(int tid, Task task) {
        byTid.put(tid, task);
    }

    /** The flags of a {@code clone}; those of {@code fork} are all clear. */
    long flagsOf(Entry spawn) {
        int flags = Syntax.after(spawn.bytes, spawn.start, spawn.end, FLAGS);
        return flags < 0 ? 0 : arguments.of(spawn).valueAt(flags);
    }

    /** A fork copies the table as it is at the call's first line, though the child is named later. */
    void spawnBegan(Task parent, Entry unfinished) {
        spawning.add(parent);
        if ((flagsOf(unfinished) & Constants.CLONE_FILES) == 0) {
            out.accept(new TableFact.CopyBegan(0));
            out.accept(new TableFact.Copied(0, Fact.UNKNOWN, 0));
        }
    }

    /** The result has come. {@code childTid} is zero if the call failed or the child is not traced. */
    void spawnEnded(Task parent, long flags, int childTid) {
        spawning.remove(parent);
        if (parent.earlyChild == null && childTid != 0) {
            spawn(parent, flags, childTid);
        }
        parent.earlyChild = null;
    }

    /** The child has printed a line before its parent's result. */
    Task spawnEarly(Task parent, long flags, int childTid) {
        spawning.remove(parent);
        Task child = spawn(parent, flags, childTid);
        parent.earlyChild = child;
        return child;
    }

    /** The thread takes its leader's id, and all others are gone. */
    void executed(Task task, Entry entry, @Nullable String program) {
        int formerTid = task.tid;
        out.accept(new TableFact.ExecSwept(0, false, 0, 0));
        for (Task other : List.copyOf(task.group.threads)) {
            if (!other.equals(task)) {
                end(other);
            }
        }
        if (formerTid != task.group.pid) {
            byTid.remove(formerTid);
            task.tid = task.group.pid;
            byTid.put(task.tid, task);
        }
        task.group.is32Bit = false;
        task.comm = entry.comm != null ? entry.comm : commOf(program);
        out.at(entry, task).accept(new TableFact.Executed(program, formerTid));
    }

    void exited(Task task, boolean wholeProcess) {
        // With no order among its threads, a process lasts until the last of their files has been read.
        boolean all = wholeProcess && ordered;
        out.accept(new TableFact.Exited(task.tid, all));
        for (Task thread : all ? List.copyOf(task.group.threads) : List.of(task)) {
            end(thread);
        }
    }

    private Task spawn(Task parent, long flags, int childTid) {
        boolean thread = (flags & Constants.CLONE_THREAD) != 0;
        boolean sharesTable = (flags & Constants.CLONE_FILES) != 0;
        if (sharesTable && !ordered) {
            coverage.unorderedThreads();
        }
        Task.Group group = thread ? parent.group : new Task.Group(childTid, parent.group.pid);
        group.directory = parent.group.directory;
        group.is32Bit = parent.group.is32Bit;
        out.accept(new TableFact.Spawned(childTid, thread, sharesTable && ordered, 0));
        return add(new Task(childTid, group, parent.comm));
    }

    private Task add(Task task) {
        Task former = byTid.put(task.tid, task);
        if (former != null && former.endedAt == 0) {
            end(former);
        }
        alive.add(task);
        task.group.threads.add(task);
        newestTid = task.tid;
        return task;
    }

    private void end(Task task) {
        task.endedAt = entries;
        task.unfinished = null;
        task.group.threads.remove(task);
        alive.remove(task);
        spawning.remove(task);
        ended.addLast(task);
    }

    /** The kernel names a thread after the first 15 bytes of its program's file name. */
    private static @Nullable String commOf(@Nullable String program) {
        if (program == null || program.isEmpty()) {
            return null;
        }
        String name = program.substring(program.lastIndexOf('/') + 1);
        return name.substring(0, Math.min(name.length(), 15));
    }
}
