package io.fdledger.analytics.ledger;

import io.fdledger.schemas.event.CloseOnExec;
import io.fdledger.schemas.event.Operation;
import io.fdledger.schemas.event.Origin;
import io.fdledger.schemas.event.TableFact;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Applies the events that start, change and end tasks, and keeps each task bound to the right table. */
final class Lifecycles {
    private static final int LONGEST_COMM = 15;

    private final Timeline timeline;
    private final LedgerObserver observer;
    private final TaskRegistry tasks;
    private final TableRegistry tables;
    private final TableCopies copies;
    private final Calls calls;

    Lifecycles(
            Timeline timeline,
            LedgerObserver observer,
            TaskRegistry tasks,
            TableRegistry tables,
            TableCopies copies,
            Calls calls) {
        this.timeline = timeline;
        this.observer = observer;
        this.tasks = tasks;
        this.tables = tables;
        this.copies = copies;
        this.calls = calls;
    }

    /** The kernel says that the task uses the table at this address, which overrules the ledger. */
    void bind(Origin at, Task task, long address) {
        if (address == 0) {
            return;
        }
        task.boundEra = timeline.era;
        if (task.table.address == address) {
            return;
        }
        if (task.table.address == 0 && task.table.users.size() > 1) {
            // What the other threads showed of it may be of tables of their own.
            task.table.slots().forEach(slot -> slot.file.doubted = true);
        }
        DescriptorTable known = tables.find(address);
        if (known == null) {
            known = task.table.address == 0 ? task.table : tables.create();
            tables.place(known, address);
        }
        if (known != task.table) {
            tasks.move(at, task, known);
        }
    }

    void copied(Origin at, Task task, Call call, TableFact.Copied fact) {
        if (fact.table() != 0 && fact.table() == task.table.address) {
            timeline.contradictions++;
            tasks.move(at, task, tables.create());
        }
        drop(at, tables.find(fact.table()));
        copies.copied(at, task, call, fact);
    }

    void spawned(Origin at, Task parent, Call call, TableFact.Spawned fact) {
        int tid = fact.tid();
        if (tid == Origin.NO_TASK
                || tid == parent.tid
                || tid == parent.process().pid()) {
            timeline.contradictions++;
            return;
        }
        call.dealings().spawnedTid = tid;
        Task known = tasks.find(tid);
        if (known != null && known.serial() > call.serial() && !known.process().born()) {
            // The child ran before a tracer that sees only results could name it.
            return;
        }
        forgetUsersOf(at, tid);
        DescriptorTable table = tableOfChild(at, parent, call, fact);
        HostProcess process = parent.process();
        if (!fact.thread()) {
            process = tasks.addProcess(at, tid, true, table, process.memory.fork());
            process.comm = parent.comm;
            process.program = parent.process().program;
            process.limit = parent.process().limit;
        }
        Task child = tasks.add(tid, process, table);
        child.comm = parent.comm;
        child.boundEra = timeline.era;
        observer.onSpawned(at, parent, child);
    }

    void execSwept(Origin at, Task task, Call call, TableFact.ExecSwept fact) {
        for (Task other : List.copyOf(task.process().tasks)) {
            // A thread that is still in exec is the one that this is about, under its former id.
            if (other != task && (other.call == null || other.call.operation() != Operation.EXEC)) {
                end(at, other, true);
            }
        }
        if (fact.table() != 0) {
            bind(at, task, fact.table());
        } else if (task.table.users.stream().anyMatch(user -> user.process() != task.process())) {
            copies.unshare(at, task, call);
        }
        copies.strandReservations(at, task, call);
        DescriptorTable table = task.table;
        if (fact.exact()) {
            copies.reconcile(at, table, fact.open());
            for (Slot slot : table.slots.range(0, Long.SIZE - 1)) {
                slot.cloexec = CloseOnExec.of((fact.cloexec() >>> slot.fd() & 1) != 0);
            }
        }
        table.slots.forEach(CloseOnExec.UNKNOWN, (page, bits) -> {
            for (long left = bits; left != 0; left &= left - 1) {
                page.lowestOf(left).file.doubted = true;
            }
        });
        tables.sweep(at, table, Slot.Departure.EXEC);
        tables.changed(table);
        task.process().memory.leave();
        task.process().memory = Memory.fresh();
    }

    void executed(Origin at, Task task, TableFact.Executed fact) {
        HostProcess process = task.process();
        Task former = tasks.find(fact.formerTid());
        if (former != null && former != task && former.process() == process) {
            calls.abandon(at, task);
            task.call = former.call;
            former.call = null;
        }
        for (Task other : List.copyOf(process.tasks)) {
            if (other != task) {
                end(at, other, true);
            }
        }
        process.table = task.table;
        process.program = fact.program();
        if (fact.program() != null) {
            String name = fact.program().substring(fact.program().lastIndexOf('/') + 1);
            // A tracer that shows names will show this one as the kernel cuts it.
            process.comm =
                    task.shownComm != null && name.length() > LONGEST_COMM ? name.substring(0, LONGEST_COMM) : name;
            task.comm = process.comm;
        }
        observer.onExecuted(at, task);
    }

    void exited(Origin at, TableFact.Exited fact) {
        Task task = tasks.find(fact.tid());
        if (task == null) {
            return;
        }
        if (fact.wholeProcess()) {
            for (Task other : List.copyOf(task.process().tasks)) {
                if (other != task) {
                    end(at, other, true);
                }
            }
        }
        end(at, task, true);
    }

    void tableDropped(Origin at, long address) {
        DescriptorTable table = tables.find(address);
        // A probe may read the count of users well after it has taken its place in the trace, when the others have
        // left.
        if (table != null
                && table.users.stream().noneMatch(user -> user.boundEra == timeline.era && user.tid != at.tid())) {
            drop(at, table);
        }
    }

    private void drop(Origin at, @Nullable DescriptorTable table) {
        if (table != null) {
            // Whoever the ledger still has there left unseen. Any that lives will be discovered again.
            List.copyOf(table.users).forEach(user -> end(at, user, false));
            tables.drop(at, table);
        }
    }

    void forgetAll(Origin at) {
        tasks.all().forEach(task -> end(at, task, false));
        tables.addressed().forEach(table -> tables.drop(at, table));
    }

    private DescriptorTable tableOfChild(Origin at, Task parent, Call call, TableFact.Spawned fact) {
        if (fact.sharesTable()) {
            bind(at, parent, fact.table());
            return parent.table;
        }
        DescriptorTable known = tables.find(fact.table());
        return known != null ? known : copies.forChild(at, parent, call, fact.table());
    }

    /** An id is handed out again only when the thread and the process that had it are gone. */
    private void forgetUsersOf(Origin at, int id) {
        Task stale = tasks.find(id);
        if (stale != null) {
            end(at, stale, false);
        }
        HostProcess process = tasks.process(id);
        if (process != null) {
            List.copyOf(process.tasks).forEach(task -> end(at, task, false));
        }
    }

    void end(Origin at, Task task, boolean seen) {
        calls.abandon(at, task);
        tasks.remove(at, task, seen);
    }
}
