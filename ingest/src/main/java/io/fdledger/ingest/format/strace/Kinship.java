package io.fdledger.ingest.format.strace;

import io.fdledger.ingest.syscall.Constants;
import io.fdledger.ingest.syscall.Form;
import io.fdledger.schemas.event.Operation;
import io.fdledger.schemas.event.Origin;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/**
 * Decides whose line an entry is. strace makes that hard in four ways: a child often prints before its parent's result
 * names it; on standard error, a line has no id while only one task is traced; the threads of a process that was attached
 * to are never introduced; and a result in another pid namespace matches no line.
 */
final class Kinship {
    private final Tasks tasks;
    private final Coverage coverage;
    private final Emitter out;
    private final Clues clues = new Clues();
    private final TreeSet<Integer> leaders = new TreeSet<>();
    private final Map<Integer, Task.Group> firstGroups = new HashMap<>();
    private Map<Integer, Integer> knownPids = Map.of();
    private int firstPid = Origin.UNNAMED_TASK;
    private TableSharing sharing = new TableSharing();
    private @Nullable Task bare;

    Kinship(Tasks tasks, Coverage coverage, Emitter out) {
        this.tasks = tasks;
        this.coverage = coverage;
        this.out = out;
    }

    /** The entry is held back, and what it says may be used before its turn. */
    void foresee(Entry held) {
        clues.add(held, held.tid != Entry.BARE && tasks.of(held) == null);
    }

    /** The held entry has had its turn. */
    void forget(Entry held) {
        clues.remove(held);
    }

    /** Whether the held entries say who the first process is. */
    boolean canStart() {
        return clues.namesTasks || clues.ownIdOfBareLines != 0 || !clues.attached.isEmpty();
    }

    /**
     * Identifies the processes that are there from the start.
     *
     * @param listed the processes of a snapshot
     * @param pidsOfThreads what the recorder found in {@code /proc}
     */
    void start(Collection<Entry> held, Entry firstCall, Set<Integer> listed, Map<Integer, Integer> pidsOfThreads) {
        knownPids = pidsOfThreads;
        List<Integer> unexplained = new ArrayList<>(clues.strangers);
        unexplained.removeIf(tid -> !clues.isUnexplained(tid));
        leaders.addAll(clues.attached);
        leaders.addAll(pidsOfThreads.values());
        for (int tid : unexplained) {
            Integer ownPid = clues.ownPids.get(tid);
            if (listed.contains(tid)) {
                leaders.add(tid);
            } else if (ownPid != null && clues.strangers.contains(ownPid)) {
                leaders.add(ownPid);
            }
        }
        boolean launched = firstCall.call().form() == Form.EXEC;
        if (firstCall.tid == Entry.BARE
                && clues.ownIdOfBareLines != 0
                && (launched || !clues.namesTasks)
                && leaders.isEmpty()) {
            firstPid = clues.ownIdOfBareLines;
        } else if (launched && firstCall.tid != Entry.BARE) {
            firstPid = firstCall.tid;
        } else if (!leaders.isEmpty()) {
            firstPid = leaders.first();
        } else if (listed.size() == 1) {
            firstPid = listed.iterator().next();
        } else if (!unexplained.isEmpty()) {
            firstPid = unexplained.get(0);
        }
        leaders.add(firstPid);
        if (clues.attached.isEmpty() && unexplained.size() > 1) {
            sharing = TableSharing.of(held, clues::isUnexplained);
        }
    }

    /** Whether later entries may say more about this one's task, or about the child that it names. */
    boolean isPuzzledBy(Entry entry) {
        if (entry.isSpawnResult()) {
            Task parent = entry.tid == Entry.BARE ? bare : tasks.get(entry.tid);
            if ((parent == null || parent.earlyChild == null) && !namesTracedTask(entry, parent)) {
                return true;
            }
        }
        return entry.tid != Entry.BARE
                && (entry.name.matters() || mayBeNewborn(entry))
                && tasks.of(entry) == null
                && !leaders.contains(entry.tid)
                && !clues.spawnResults.containsKey(entry.tid);
    }

    /** A child has its table from its first line on, even if that is of a call that does not matter. */
    boolean mayBeNewborn(Entry entry) {
        return entry.beginsCall() && !tasks.spawning().isEmpty();
    }

    /** The task that an entry belongs to, or null if it has ended and there is nothing left to say. */
    @Nullable
    Task ownerOf(Entry entry) {
        Task task = entry.tid == Entry.BARE ? onlyTask(entry) : tasks.of(entry);
        if (entry.kind == Entry.Kind.RESUMED && entry.call().form() == Form.EXEC && task != null) {
            // An exec ends under the leader's id, whichever thread began it.
            for (Task thread : task.isIn(Operation.EXEC) ? Set.<Task>of() : task.group.threads) {
                task = thread.isIn(Operation.EXEC) ? thread : task;
            }
        } else if (task == null && entry.tid != Entry.BARE) {
            task = introduce(entry);
        }
        if (task != null && (entry.kind == Entry.Kind.EXITED || entry.kind == Entry.Kind.KILLED)) {
            task.signedOff = true;
        }
        return task == null || task.endedAt != 0 ? null : task;
    }

    /** The id on the lines of the child that a spawn's result names, or zero if the trace does not follow it. */
    int childOf(Entry result, Task parent, long flags) {
        if (!clues.namesTasks) {
            coverage.missedChild((flags & Constants.CLONE_FILES) != 0);
            return 0;
        }
        int tid = result.resultTask();
        if (!namesTracedTask(result, parent)) {
            // Ids rise in every namespace, so it is the next one that nothing else explains.
            for (int stranger : clues.strangers.tailSet(tasks.newestTid(), false)) {
                if (!clues.spawnResults.containsKey(stranger)) {
                    tid = stranger;
                    break;
                }
            }
        }
        clues.followed.remove(tid);
        clues.met(tid);
        return tid;
    }

    /** A child with a lower id than its parent is in another namespace, unless ids have just wrapped around. */
    private boolean namesTracedTask(Entry result, @Nullable Task parent) {
        int parentTid = parent == null ? result.tid : parent.tid;
        return clues.namesTasks
                && (result.result > parentTid
                        || result.isTranslated()
                        || clues.strangers.contains((int) result.result));
    }

    private @Nullable Task onlyTask(Entry entry) {
        if (entry.kind == Entry.Kind.RESUMED && tasks.alive().size() > 1) {
            for (Task task : tasks.alive()) {
                if (task.isIn(entry.call().operation())) {
                    bare = task;
                    return task;
                }
            }
        }
        if (bare == null || bare.endedAt != 0) {
            if (!tasks.alive().isEmpty()) {
                bare = tasks.alive().iterator().next();
            } else if (bare == null || entry.beginsCall()) {
                bare = tasks.adopt(firstPid, groupOf(firstPid));
            }
        }
        return bare;
    }

    private @Nullable Task introduce(Entry entry) {
        int tid = entry.tid;
        Entry result = clues.spawnResults.get(tid);
        if (result != null) {
            Task parent = result.tid == Entry.BARE ? bare : tasks.get(result.tid);
            Entry call = result.kind == Entry.Kind.WHOLE ? result : parent == null ? null : parent.unfinished;
            if (parent == null && call != null && result.tid != Entry.BARE && result.tid != tid) {
                parent = adopt(result.tid);
            }
            if (parent != null
                    && parent.endedAt == 0
                    && call != null
                    && call.call().operation() == Operation.SPAWN) {
                return spawnEarly(parent, call, entry);
            }
        }
        if (!entry.name.matters()) {
            return null;
        }
        for (Task parent : leaders.contains(tid) || knownPids.containsKey(tid) ? Set.<Task>of() : tasks.spawning()) {
            if (parent.unfinished != null && mayBeSpawning(parent, tid)) {
                return spawnEarly(parent, parent.unfinished, entry);
            }
        }
        return adopt(tid);
    }

    private boolean mayBeSpawning(Task parent, int tid) {
        Entry ending = clues.resumedSpawns.get(parent.tid);
        if (ending != null && namesTracedTask(ending, parent)) {
            return ending.resultTask() == tid;
        }
        return tid > parent.tid;
    }

    private Task spawnEarly(Task parent, Entry call, Entry childsLine) {
        out.at(childsLine, parent);
        clues.followed.remove(childsLine.tid);
        return tasks.spawnEarly(parent, tasks.flagsOf(call), childsLine.tid);
    }

    private Task adopt(int tid) {
        Task former = tasks.get(tid);
        if (former != null && former.group.threads.isEmpty()) {
            // The id's last process is over, so what was known or guessed of that says nothing of this one.
            coverage.unexplainedTask();
            return tasks.adopt(tid, new Task.Group(tid, Origin.NO_TASK));
        }
        if (bare != null
                && bare.tid == Origin.UNNAMED_TASK
                && bare.endedAt == 0
                && leaders.size() == 1
                && clues.isUnexplained(tid)) {
            leaders.add(tid);
            tasks.alias(tid, bare);
            return bare;
        }
        Integer pid = knownPids.get(tid);
        if (pid == null && leaders.contains(tid)) {
            pid = tid;
        } else if (pid == null) {
            coverage.unexplainedTask();
            if (!sharing.isOneTable() && sharing.hasSharers(tid)) {
                return tasks.adopt(tid, groupOf(sharing.lowestSharer(tid)));
            }
            if (!sharing.isOneTable() || clues.processes.contains(tid)) {
                return tasks.adopt(tid, new Task.Group(tid, Origin.NO_TASK));
            }
            Integer ownPid = clues.ownPids.get(tid);
            pid = ownPid != null && leaders.contains(ownPid)
                    ? ownPid
                    : Objects.requireNonNullElse(leaders.floor(tid), firstPid);
        }
        return tasks.adopt(tid, groupOf(pid));
    }

    private Task.Group groupOf(int pid) {
        return firstGroups.computeIfAbsent(pid, unused -> new Task.Group(pid, Origin.NO_TASK));
    }
}
