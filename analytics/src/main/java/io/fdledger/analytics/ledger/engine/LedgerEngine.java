package io.fdledger.analytics.ledger.engine;

import io.fdledger.analytics.ledger.Call;
import io.fdledger.analytics.ledger.Deadlines;
import io.fdledger.analytics.ledger.HostProcess;
import io.fdledger.analytics.ledger.LedgerIndex;
import io.fdledger.analytics.ledger.LedgerLimits;
import io.fdledger.analytics.ledger.LedgerObserver;
import io.fdledger.analytics.ledger.LedgerView;
import io.fdledger.analytics.ledger.Task;
import io.fdledger.analytics.ledger.ThreadProgress;
import io.fdledger.analytics.ledger.Timeline;
import io.fdledger.analytics.ledger.calls.BorrowTracker;
import io.fdledger.analytics.ledger.calls.CallTracker;
import io.fdledger.analytics.ledger.files.FileRegistry;
import io.fdledger.analytics.ledger.files.OrphanTracker;
import io.fdledger.analytics.ledger.files.ReferenceTracker;
import io.fdledger.analytics.ledger.tables.CloseTracker;
import io.fdledger.analytics.ledger.tables.DupTracker;
import io.fdledger.analytics.ledger.tables.FoundSlots;
import io.fdledger.analytics.ledger.tables.SlotChanges;
import io.fdledger.analytics.ledger.tables.SlotDiscovery;
import io.fdledger.analytics.ledger.tables.TableRegistry;
import io.fdledger.analytics.ledger.tasks.TableCopies;
import io.fdledger.analytics.ledger.tasks.TaskChanges;
import io.fdledger.analytics.ledger.tasks.TaskRegistry;
import io.fdledger.analytics.state.StateReader;
import io.fdledger.analytics.state.StateWriter;
import io.fdledger.schemas.event.CallFact;
import io.fdledger.schemas.event.Event;
import io.fdledger.schemas.event.Fact;
import io.fdledger.schemas.event.Holder;
import io.fdledger.schemas.event.KernelFact;
import io.fdledger.schemas.event.Origin;
import io.fdledger.schemas.event.StreamFact;
import io.fdledger.schemas.event.TableFact;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Applies one stream's events to its tasks, tables and files, and tells the observers of each transition. */
public class LedgerEngine {
    private final LedgerLimits limits;
    private final Timeline timeline = new Timeline();
    private final LedgerIndex index = new LedgerIndex();
    private final LedgerView view = new LedgerView(timeline, index);
    private final Observers observers = new Observers();
    private final FileRegistry files = new FileRegistry(timeline, observers, index);
    private final TableRegistry tables = new TableRegistry(timeline, observers, index);
    private final TaskRegistry tasks = new TaskRegistry(timeline, observers, index, tables);
    private final SlotDiscovery discovery = new SlotDiscovery(timeline, tables, files);
    private final DupTracker dups = new DupTracker(timeline, tables, files, discovery);
    private final TableCopies copies = new TableCopies(timeline, observers, tasks, tables, discovery);
    private final BorrowTracker borrows = new BorrowTracker(timeline, observers, files, discovery);
    private final FoundSlots found = new FoundSlots(timeline, observers, tables, files);
    private final OrphanTracker orphans;
    private final CallTracker calls;
    private final ReferenceTracker references;
    private final SlotChanges slots;
    private final TaskChanges taskChanges;

    public LedgerEngine(LedgerLimits limits) {
        this.limits = limits;
        orphans = new OrphanTracker(timeline, observers, index, limits.graceNanos());
        CloseTracker closes = new CloseTracker(timeline, tables, discovery);
        calls = new CallTracker(timeline, observers, tables, discovery, dups, closes, orphans);
        references = new ReferenceTracker(timeline, observers, files, orphans);
        slots = new SlotChanges(timeline, observers, tables, files, discovery, closes, references);
        taskChanges = new TaskChanges(timeline, observers, tasks, tables, copies, calls);
    }

    public void observe(LedgerObserver observer) {
        observers.add(observer);
    }

    /** A read-only view of the ledger. */
    public LedgerView view() {
        return view;
    }

    /** Advances the clock, never backwards, and runs the deadlines that have passed. */
    public void advanceTo(long time) {
        if (time <= timeline.now) {
            return;
        }
        boolean ticked = Math.floorDiv(time, Timeline.TICK_NANOS) != Math.floorDiv(timeline.now, Timeline.TICK_NANOS);
        timeline.now = time;
        if (ticked) {
            orphans.tick();
            observers.onTick(time);
        }
    }

    /** See {@link Deadlines}. Those of the observers are not included. */
    public long nextDeadline() {
        return orphans.nextDeadline();
    }

    /** Applies an event to whose time the clock has been advanced. */
    public void apply(Event event) {
        timeline.sequence++;
        Origin at = event.origin();
        Fact fact = event.fact();
        Fact.Layer layer = fact.layer();
        if (layer == Fact.Layer.STREAM) {
            applyStream(at, (StreamFact) fact);
            return;
        }
        Task task = at.tid() == Origin.NO_TASK ? null : taskOf(at, fact);
        ThreadProgress progress = task != null ? task.progress : tasks.exiting(at.tid());
        if (progress != null) {
            at = identified(at, task, progress);
            step(progress);
        }
        if (layer == Fact.Layer.KERNEL) {
            applyKernel(at, task, progress, (KernelFact) fact);
        } else if (fact instanceof TableFact.Exited exited) {
            taskChanges.exited(at, exited);
        } else if (fact instanceof TableFact.TableDropped dropped) {
            taskChanges.tableDropped(at, dropped.table());
        } else if (task != null && layer == Fact.Layer.TABLE) {
            applyTable(at, task, (TableFact) fact);
        } else if (task != null) {
            applyCall(at, task, (CallFact) fact);
        }
    }

    /** The name of a limit that the ledger has exceeded, or null. */
    public @Nullable String limitPassed() {
        if (index.tasksByTid.size() > limits.tasks() || tables.addressedCount() > limits.tasks()) {
            return "tasks";
        }
        if (index.slots > limits.slots() || discovery.pendingRows() > limits.slots()) {
            return "slots";
        }
        return index.filesByAddress.size() > limits.files() ? "files" : null;
    }

    /** Starts again as if the trace began here. */
    public void forgetAll(Origin at) {
        gap(at);
        taskChanges.forgetAll(at);
    }

    /** The event's task, created if new. Kernel workers, which make no calls and change no table, get none. */
    private @Nullable Task taskOf(Origin at, Fact fact) {
        Task task = tasks.find(at.tid());
        if (task != null
                && at.pid() != task.progress.pid()
                && at.pid() != Origin.NO_TASK
                && timeline.guessesTableOf(task)) {
            // The id went to a thread of another process during a gap.
            taskChanges.end(at, task, false);
            task = null;
        }
        if (task != null || fact instanceof TableFact.Exited || fact instanceof TableFact.TableDropped) {
            return task;
        }
        boolean executing = fact instanceof KernelFact.Got got && got.holder() == Holder.EXECUTABLE;
        if (fact instanceof KernelFact && !executing && !(fact instanceof KernelFact.Borrowed)) {
            return null;
        }
        task = tasks.takeOverId(at.tid());
        return task != null || fact instanceof CallFact.Returned ? task : tasks.discover(at, at.tid());
    }

    /** Records the thread's name, and returns the origin with its pid and name filled in. */
    @SuppressWarnings("ReferenceEquality") // A reader gives a thread's events one string, so most need no comparison.
    private static Origin identified(Origin at, @Nullable Task task, ThreadProgress progress) {
        String comm = at.comm();
        if (task != null && comm == task.comm && comm == task.shownComm && at.pid() == progress.pid()) {
            return at;
        }
        if (task != null && comm != null && !comm.equals(task.shownComm)) {
            task.shownComm = comm;
            task.comm = comm;
            if (task.tid == progress.pid() || task.process().comm == null) {
                task.process().comm = comm;
            }
        } else if (task != null && comm != null && comm.equals(task.comm)) {
            // The same name in a new string, as each batch has. Keeping that one lets the first test pass again.
            task.shownComm = comm;
            task.comm = comm;
        } else if (task != null) {
            comm = task.comm;
        }
        return at.pid() == progress.pid() && Objects.equals(at.comm(), comm)
                ? at
                : new Origin(at.file(), at.line(), at.time(), at.tid(), progress.pid(), comm, at.site(), at.stack());
    }

    private void step(ThreadProgress progress) {
        progress.previousEvent = progress.latestEvent;
        progress.latestEvent = timeline.sequence;
        progress.installing = null;
        ThreadProgress.Shortfall shortfall = progress.shortfall;
        if (shortfall != null) {
            progress.shortfall = null;
            references.confirm(shortfall);
        }
    }

    private void applyCall(Origin at, Task task, CallFact fact) {
        if (fact instanceof CallFact.Entered entered) {
            task.progress.expectedPut = null;
            calls.entered(at, task, entered);
        } else if (fact instanceof CallFact.Returned returned) {
            taskChanges.learnNamespacePid(task, returned.result());
            calls.returned(at, task, returned);
        } else {
            calls.detail(at, task, fact);
        }
    }

    private void applyTable(Origin at, Task task, TableFact fact) {
        Call call = calls.current(at, task);
        if (fact instanceof TableFact.TableSeen seen) {
            taskChanges.bind(at, task, seen.table());
            task.table.capacity = seen.size() == Fact.UNKNOWN ? task.table.capacity : seen.size();
        } else if (fact instanceof TableFact.Vacated vacated) {
            slots.vacated(at, task, call, vacated);
        } else if (fact instanceof TableFact.Installed installed) {
            slots.installed(at, task, call, installed);
        } else if (fact instanceof TableFact.Reserved reserved) {
            slots.reserved(at, task, call, reserved);
        } else if (fact instanceof TableFact.ReservationRefused refused) {
            slots.refused(at, task, call, refused.error());
        } else if (fact instanceof TableFact.Unreserved unreserved) {
            slots.unreserved(at, task, call, unreserved.fd());
        } else if (fact instanceof TableFact.Duplicated duplicated) {
            dups.duplicated(at, task, call, duplicated);
        } else if (fact instanceof TableFact.DuplicateEnded ended) {
            dups.ended(at, task, call, ended.done());
        } else if (fact instanceof TableFact.Flagged flagged) {
            slots.flagged(task.table, call, flagged);
        } else if (fact instanceof TableFact.RangeVacated range) {
            slots.rangeVacated(at, task.table, range);
        } else if (fact instanceof TableFact.CopyBegan began) {
            taskChanges.bind(at, task, began.table());
            copies.began(task, call);
        } else if (fact instanceof TableFact.Copied copied) {
            taskChanges.copied(at, task, call, copied);
        } else if (fact instanceof TableFact.Unshared) {
            copies.unshare(at, task, call);
        } else if (fact instanceof TableFact.Spawned spawned) {
            taskChanges.spawned(at, task, call, spawned);
        } else if (fact instanceof TableFact.ExecSwept swept) {
            taskChanges.execSwept(at, task, call, swept);
        } else if (fact instanceof TableFact.Executed executed) {
            taskChanges.executed(at, task, executed);
        } else if (fact instanceof TableFact.Found slot) {
            found.found(at, task, slot);
        } else if (fact instanceof TableFact.FoundEmpty range) {
            found.foundEmpty(at, range);
        } else if (fact instanceof TableFact.FoundReserved reserved) {
            found.foundReserved(at, task, reserved.fd());
        }
    }

    private void applyKernel(Origin at, @Nullable Task task, @Nullable ThreadProgress progress, KernelFact fact) {
        Call call = task == null ? null : calls.current(at, task);
        if (fact instanceof KernelFact.Put put) {
            references.put(at, progress, call, put);
        } else if (fact instanceof KernelFact.Borrowed word && task != null && call != null) {
            borrows.borrowed(at, task, call, word);
        } else if (fact instanceof KernelFact.Flushed flushed) {
            references.flushed(at, progress, call, flushed.file());
        } else if (fact instanceof KernelFact.Created created) {
            references.created(at, task, call, created);
        } else if (fact instanceof KernelFact.Released released) {
            references.released(at, released.file());
        } else if (fact instanceof KernelFact.Freed freed) {
            references.freed(at, freed.file());
        } else if (fact instanceof KernelFact.Got got) {
            references.got(at, task, call, got);
        } else if (fact instanceof KernelFact.FileDescribed described) {
            references.described(at, described);
        } else if (fact instanceof KernelFact.PositionUnlocked unlocked && call != null) {
            borrows.positionUnlocked(call, unlocked.file());
        } else {
            if (fact instanceof KernelFact.WorkQueued work) {
                references.workQueued(at, task, call, work);
            } else if (fact instanceof KernelFact.WorkRan && call != null && call.isSystemCall()) {
                call.effects().ranWork = true;
            }
            if (call != null) {
                call.hadDetail = true;
            }
            observers.onKernelDetail(at, task, call, fact);
        }
    }

    private void applyStream(Origin at, StreamFact fact) {
        if (fact instanceof StreamFact.Header header) {
            timeline.describe(header.shows());
        } else if (fact instanceof StreamFact.Gap) {
            Task task = tasks.find(at.tid());
            if (at.tid() == Origin.NO_TASK) {
                gap(at);
            } else if (task != null) {
                calls.current(at, task).missedProbe = true;
            }
        } else if (fact instanceof StreamFact.Listed row) {
            discovery.listed(at, listedProcess(at).table, row);
        } else if (fact instanceof StreamFact.ListingEnded) {
            HostProcess process = listedProcess(at);
            discovery.listingEnded(at, process.table);
            observers.onListed(at, process);
        } else if (fact instanceof StreamFact.SnapshotEnded) {
            taskChanges.endUnseen(at);
            found.snapshotEnded(at);
        } else if (fact instanceof StreamFact.WorkloadSeen seen) {
            taskChanges.workloadSeen(listedProcess(at), seen.workload());
        } else if (fact instanceof StreamFact.End) {
            orphans.end(view.liveFiles());
            observers.onEnd(at);
        }
    }

    private HostProcess listedProcess(Origin at) {
        int pid = at.pid() != Origin.NO_TASK ? at.pid() : at.tid() != Origin.NO_TASK ? at.tid() : Origin.UNNAMED_TASK;
        HostProcess process = tasks.process(pid);
        if (process == null) {
            Task thread = tasks.find(pid);
            process = (thread != null ? thread : tasks.discover(at, pid)).process();
        }
        process.comm = process.comm == null ? at.comm() : process.comm;
        return process;
    }

    private void gap(Origin at) {
        timeline.segment++;
        files.forgetAll();
        orphans.forgetAll();
        discovery.forgetListing();
        observers.onGap(at);
    }

    public void save(StateWriter out) {
        out.section("timeline", timeline);
        out.section("files", files);
        out.section("tables", tables);
        out.section("tasks", tasks);
        out.section("listing", discovery);
        out.section("orphans", orphans);
    }

    /** Fills a ledger that has applied nothing. */
    public void restore(StateReader in) {
        in.section("timeline", timeline);
        in.section("files", files);
        in.section("tables", tables);
        in.section("tasks", tasks);
        in.section("listing", discovery);
        in.section("orphans", orphans);
    }
}
