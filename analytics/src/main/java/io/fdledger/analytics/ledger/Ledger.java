package io.fdledger.analytics.ledger;

import io.fdledger.analytics.state.StateReader;
import io.fdledger.analytics.state.StateWriter;
import io.fdledger.schemas.event.CallFact;
import io.fdledger.schemas.event.Capability;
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
public final class Ledger {
    /** How finely deadlines are kept. */
    public static final long TICK_NANOS = 50_000_000;

    private final LedgerLimits limits;
    private final Timeline timeline = new Timeline();
    private final Observers observers = new Observers();
    private final FileRegistry files = new FileRegistry(timeline, observers);
    private final TableRegistry tables = new TableRegistry(timeline, observers);
    private final TaskRegistry tasks = new TaskRegistry(timeline, observers, tables);
    private final Discoveries discoveries = new Discoveries(timeline, tables, files);
    private final Duplicates duplicates = new Duplicates(timeline, tables, files, discoveries);
    private final TableCopies copies = new TableCopies(timeline, observers, tasks, tables, discoveries);
    private final Orphans orphans;
    private final Calls calls;
    private final References references;
    private final SlotChanges slots;
    private final Lifecycles lifecycles;

    public Ledger(LedgerLimits limits) {
        this.limits = limits;
        orphans = new Orphans(timeline, observers, limits.graceNanos());
        calls = new Calls(timeline, observers, tasks, tables, discoveries, duplicates, orphans);
        references = new References(timeline, observers, files, discoveries, orphans);
        slots = new SlotChanges(timeline, observers, tables, files, discoveries, references);
        lifecycles = new Lifecycles(timeline, observers, tasks, tables, copies, calls);
    }

    public void observe(LedgerObserver observer) {
        observers.add(observer);
    }

    /** What the ledger holds, for those who only read. */
    public LedgerView view() {
        return new LedgerView(timeline, tasks, tables, files);
    }

    /** Moves the clock on, unless it is already past this time, and meets the deadlines that this passes. */
    public void advanceTo(long time) {
        if (time <= timeline.now) {
            return;
        }
        boolean ticked = Math.floorDiv(time, TICK_NANOS) != Math.floorDiv(timeline.now, TICK_NANOS);
        timeline.now = time;
        if (ticked) {
            orphans.tick();
            observers.onTick(time);
        }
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
        Pace pace = task != null ? task.pace : tasks.exiting(at.tid());
        if (pace != null) {
            at = identified(at, task, pace);
            step(pace);
        }
        if (layer == Fact.Layer.KERNEL) {
            applyKernel(at, task, pace, (KernelFact) fact);
        } else if (fact instanceof TableFact.Exited exited) {
            lifecycles.exited(at, exited);
        } else if (fact instanceof TableFact.TableDropped dropped) {
            lifecycles.tableDropped(at, dropped.table());
        } else if (task != null && layer == Fact.Layer.TABLE) {
            applyTable(at, task, (TableFact) fact);
        } else if (task != null) {
            applyCall(at, task, (CallFact) fact);
        }
    }

    /** The name of a limit that the ledger has passed, if there is one. */
    public @Nullable String limitPassed() {
        if (tasks.size() > limits.tasks() || tables.addressedCount() > limits.tasks()) {
            return "tasks";
        }
        if (tables.slots() > limits.slots() || discoveries.pendingRows() > limits.slots()) {
            return "slots";
        }
        return files.size() > limits.files() ? "files" : null;
    }

    /** Starts again as if the trace began here. */
    public void forgetAll(Origin at) {
        gap(at);
        lifecycles.forgetAll(at);
    }

    /** Only a thread that is making calls or changing a table is a task; the kernel's own workers are not. */
    private @Nullable Task taskOf(Origin at, Fact fact) {
        Task task = tasks.find(at.tid());
        if (task != null
                && at.pid() != task.pace.pid()
                && at.pid() != Origin.NO_TASK
                && timeline.guessesTableOf(task)) {
            // The id went to a thread of another process during a gap.
            lifecycles.end(at, task, false);
            task = null;
        }
        if (task != null || fact instanceof TableFact.Exited || fact instanceof TableFact.TableDropped) {
            return task;
        }
        boolean executing = fact instanceof KernelFact.Got got && got.holder() == Holder.EXECUTABLE;
        if (fact instanceof KernelFact && !executing && !(fact instanceof KernelFact.Borrowed)) {
            return null;
        }
        task = tasks.heirOf(at.tid());
        return task != null || fact instanceof CallFact.Returned ? task : tasks.discover(at, at.tid());
    }

    /** Learns the thread's name from the origin, or fills in what the tracer left out. */
    private static Origin identified(Origin at, @Nullable Task task, Pace pace) {
        String comm = at.comm();
        if (task != null && comm != null && !comm.equals(task.shownComm)) {
            task.shownComm = comm;
            task.comm = comm;
            if (task.tid == pace.pid() || task.process().comm == null) {
                task.process().comm = comm;
            }
        } else if (task != null) {
            comm = task.comm;
        }
        return at.pid() == pace.pid() && Objects.equals(at.comm(), comm)
                ? at
                : new Origin(at.file(), at.line(), at.time(), at.tid(), pace.pid(), comm, at.site(), at.stack());
    }

    private void step(Pace pace) {
        pace.previousEvent = pace.latestEvent;
        pace.latestEvent = timeline.sequence;
        pace.installing = null;
        Pace.Shortfall shortfall = pace.shortfall;
        if (shortfall != null) {
            pace.shortfall = null;
            references.confirm(shortfall);
        }
    }

    private void applyCall(Origin at, Task task, CallFact fact) {
        if (fact instanceof CallFact.Entered entered) {
            task.pace.owed = null;
            calls.entered(at, task, entered);
        } else if (fact instanceof CallFact.Returned returned) {
            calls.returned(at, task, returned);
        } else {
            calls.detail(at, task, fact);
        }
    }

    private void applyTable(Origin at, Task task, TableFact fact) {
        Call call = calls.current(at, task);
        if (fact instanceof TableFact.TableSeen seen) {
            lifecycles.bind(at, task, seen.table());
            task.table.capacity = seen.size() == Fact.UNKNOWN ? task.table.capacity : seen.size();
        } else if (fact instanceof TableFact.Vacated vacated) {
            slots.vacated(at, task, call, vacated);
        } else if (fact instanceof TableFact.Installed installed) {
            slots.installed(at, task, call, installed);
        } else if (fact instanceof TableFact.Reserved reserved) {
            slots.reserved(at, task, call, reserved);
        } else if (fact instanceof TableFact.Unreserved unreserved) {
            slots.unreserved(at, task, call, unreserved.fd());
        } else if (fact instanceof TableFact.Duplicated duplicated) {
            duplicates.duplicated(at, task, call, duplicated);
        } else if (fact instanceof TableFact.DuplicateEnded ended) {
            duplicates.ended(at, task, call, ended.done());
        } else if (fact instanceof TableFact.Flagged flagged) {
            slots.flagged(task.table, call, flagged);
        } else if (fact instanceof TableFact.RangeVacated range) {
            slots.rangeVacated(at, task.table, range);
        } else if (fact instanceof TableFact.CopyBegan began) {
            lifecycles.bind(at, task, began.table());
            copies.began(task, call);
        } else if (fact instanceof TableFact.Copied copied) {
            lifecycles.copied(at, task, call, copied);
        } else if (fact instanceof TableFact.Unshared) {
            copies.unshare(at, task, call);
        } else if (fact instanceof TableFact.Spawned spawned) {
            lifecycles.spawned(at, task, call, spawned);
        } else if (fact instanceof TableFact.ExecSwept swept) {
            lifecycles.execSwept(at, task, call, swept);
        } else if (fact instanceof TableFact.Executed executed) {
            lifecycles.executed(at, task, executed);
        }
    }

    private void applyKernel(Origin at, @Nullable Task task, @Nullable Pace pace, KernelFact fact) {
        Call call = task == null ? null : calls.current(at, task);
        if (fact instanceof KernelFact.Put put) {
            references.put(at, pace, call, put);
        } else if (fact instanceof KernelFact.Borrowed word && task != null && call != null) {
            references.borrowed(at, task, call, word);
        } else if (fact instanceof KernelFact.Flushed flushed) {
            references.flushed(at, pace, call, flushed.file());
        } else if (fact instanceof KernelFact.Created created) {
            references.created(at, task, call, created);
        } else if (fact instanceof KernelFact.Released released) {
            references.released(at, released.file());
        } else if (fact instanceof KernelFact.Freed freed) {
            references.freed(at, freed.file());
        } else if (fact instanceof KernelFact.Got got) {
            references.got(at, task, call, got);
        } else if (fact instanceof KernelFact.PositionUnlocked unlocked && call != null) {
            references.positionUnlocked(call, unlocked.file());
        } else {
            if (fact instanceof KernelFact.WorkQueued work) {
                references.workQueued(at, task, call, work);
            } else if (fact instanceof KernelFact.WorkRan && call != null && call.isSystemCall()) {
                call.dealings().ranWork = true;
            }
            observers.onKernelDetail(at, task, call, fact);
        }
    }

    private void applyStream(Origin at, StreamFact fact) {
        if (fact instanceof StreamFact.Header header) {
            timeline.showsReservations = header.shows().contains(Capability.RESERVATIONS);
            timeline.showsOnlySuccesses = header.shows().contains(Capability.CREATIONS)
                    && !header.shows().contains(Capability.FAILED_CALLS);
        } else if (fact instanceof StreamFact.Gap) {
            Task task = tasks.find(at.tid());
            if (at.tid() == Origin.NO_TASK) {
                gap(at);
            } else if (task != null) {
                calls.current(at, task).damaged = true;
            }
        } else if (fact instanceof StreamFact.Listed row) {
            discoveries.listed(at, listedProcess(at).table, row);
        } else if (fact instanceof StreamFact.ListingEnded) {
            HostProcess process = listedProcess(at);
            discoveries.listingEnded(at, process.table);
            observers.onListed(at, process);
        } else if (fact instanceof StreamFact.End) {
            orphans.end(files.live());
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
        timeline.era++;
        files.forgetAll();
        orphans.forgetAll();
        discoveries.forgetListing();
        observers.onGap(at);
    }

    public void save(StateWriter out) {
        timeline.save(out);
        files.save(out);
        tables.save(out);
        tasks.save(out);
        discoveries.save(out);
        orphans.save(out);
    }

    /** Fills a ledger that has applied nothing. */
    public void restore(StateReader in) {
        timeline.restore(in);
        files.restore(in);
        tables.restore(in);
        tasks.restore(in);
        discoveries.restore(in);
        orphans.restore(in);
    }
}
