package io.fdledger.ingest.format.strace;

import io.fdledger.ingest.syscall.Constants;
import io.fdledger.ingest.syscall.Form;
import io.fdledger.ingest.syscall.RawCall;
import io.fdledger.ingest.syscall.Syscall;
import io.fdledger.ingest.text.StringCache;
import io.fdledger.schemas.event.CallFact;
import io.fdledger.schemas.event.CloseOnExec;
import io.fdledger.schemas.event.Fact;
import io.fdledger.schemas.event.Operation;
import io.fdledger.schemas.event.TableFact;

/**
 * Emits what an entry says. A call names its descriptors and frees a number at its first line, and fills one at its
 * result, because another thread's lines may come between the two.
 */
final class CallDecoder {
    private static final int FLAG_ARGUMENTS = 5;
    private static final long[] NO_VALUES = new long[6];

    private final Emitter out;
    private final Tasks tasks;
    private final Kinship kinship;
    private final Arguments args;
    private final Paths paths;
    private final Creations creations;
    private final Mentions mentions;

    CallDecoder(Emitter out, Tasks tasks, Kinship kinship) {
        this.out = out;
        this.tasks = tasks;
        this.kinship = kinship;
        StringCache strings = new StringCache();
        Annotations annotations = new Annotations(strings);
        args = new Arguments(strings);
        paths = new Paths(annotations);
        creations = new Creations(out, annotations, paths);
        mentions = new Mentions(out, annotations, paths);
    }

    void decode(Entry entry, Task task) {
        if (entry.comm != null) {
            task.comm = entry.comm;
        }
        switch (entry.kind) {
            case WHOLE, UNFINISHED -> begin(entry, task);
            case RESUMED -> resume(entry, task);
            case EXITED, KILLED -> {
                out.at(entry, task);
                tasks.exited(task, entry.kind == Entry.Kind.KILLED);
            }
            case CHILD_ENDED -> {
                // The only sign of its end where the child is not followed, or both exits and -qq's lines are left out.
                Task child = tasks.get((int) entry.result);
                if (child != null && child.endedAt == 0 && child.group.parentPid == task.group.pid) {
                    out.at(entry, child);
                    tasks.exited(child, true);
                }
            }
            default -> {}
        }
    }

    private void begin(Entry entry, Task task) {
        Syscall call = entry.call();
        task.unfinished = null;
        args.of(entry);
        int fd = call.fdArgument() == Syscall.NONE ? Fact.NO_FD : args.fd(call.fdArgument());
        Operation operation = call.operation();
        switch (call.form()) {
            case FCNTL, IOCTL -> operation = call.operationOf(args.values(2));
            case MMAP, RING_ENTER -> {
                task.group.is32Bit |= entry.name.is("mmap2");
                fd = fd == Fact.NO_FD ? fd : call.fdOf(args.values(FLAG_ARGUMENTS));
            }
            default -> {}
        }
        boolean announced = isAnnounced(call, fd);
        if (!announced && (call.form() == Form.PLAIN || call.form() == Form.MMAP)) {
            return;
        }
        out.at(entry, task);
        if (announced) {
            out.accept(new CallFact.Entered(operation, call.name(), fd));
            mentions.entered(task, entry, args, fd);
        }
        if (call.form() == Form.CLOSE && fd != Fact.NO_FD) {
            out.accept(new TableFact.Vacated(fd, 0));
        } else if (operation == Operation.EXIT) {
            task.signedOff = true;
            tasks.exited(task, call.form() == Form.EXIT_PROCESS);
            return;
        }
        if (entry.kind == Entry.Kind.WHOLE) {
            end(entry, entry, task, announced);
        } else {
            task.unfinished = entry.copy();
            task.announced = announced;
            if (operation == Operation.SPAWN) {
                tasks.spawnBegan(task, entry);
            }
        }
    }

    /** A call that names no descriptor and makes none is left out, but for the facts that it reveals. */
    private static boolean isAnnounced(Syscall call, int fd) {
        Operation operation = call.operation();
        return fd != Fact.NO_FD
                || (operation != Operation.OTHER && operation != Operation.PROBE && operation != Operation.MAP);
    }

    private void resume(Entry entry, Task task) {
        Entry first = task.unfinished;
        task.unfinished = null;
        if (first != null && first.call().name().equals(entry.call().name())) {
            if (entry.call().form() != Form.PLAIN) {
                args.of(first, entry);
            }
            out.at(entry, task);
            end(first, entry, task, task.announced);
        } else if (entry.succeeded() && isOpener(entry.call().form()) && entry.result <= Integer.MAX_VALUE) {
            // The first half came before the trace began.
            out.at(entry, task)
                    .accept(new CallFact.Entered(
                            entry.call().operation(), entry.call().name(), Fact.NO_FD));
            creations.result(task, entry, args.of(new Entry()), NO_VALUES, CloseOnExec.UNKNOWN);
            out.accept(new CallFact.Returned(entry.result, null));
        }
    }

    private static boolean isOpener(Form form) {
        return form == Form.OPEN || form == Form.ACCEPT || form == Form.SOCKET || form == Form.CREATE;
    }

    private void end(Entry first, Entry last, Task task, boolean announced) {
        if (last.call().operation() == Operation.SPAWN) {
            spawned(first, last, task);
        } else if (last.succeeded()
                && last.call().form() != Form.PLAIN
                && last.result >= 0
                && last.result <= Integer.MAX_VALUE) {
            succeeded(last, task);
        } else if (last.error != null) {
            mentions.failed(last, args);
        }
        if (announced && last.returned) {
            out.accept(new CallFact.Returned(last.result, last.error));
        }
    }

    private void spawned(Entry first, Entry last, Task task) {
        long flags = tasks.flagsOf(first);
        boolean named = last.isSpawnResult() && task.earlyChild == null;
        tasks.spawnEnded(task, flags, named ? kinship.childOf(last, task, flags) : 0);
        if (last.succeeded() && (flags & Constants.CLONE_PIDFD) != 0) {
            creations.childPidfd(task, args);
        }
    }

    private void succeeded(Entry entry, Task task) {
        Syscall call = entry.call();
        switch (call.form()) {
            case CLOSE, MMAP, POLL, SELECT, RING_ENTER -> {}
            case PIPE, SOCKET_PAIR -> creations.pair(task, call, args, args.values(2));
            case RECEIVE_MESSAGE, RECEIVE_MESSAGES -> creations.received(task, call, args);
            case GET_SOCKET_OPTION -> {
                long[] values = args.values(3);
                if (values[1] == Constants.SOL_SOCKET && values[2] == Constants.SO_PEERPIDFD) {
                    creations.peerPidfd(task, args);
                }
            }
            case EXEC -> tasks.executed(task, entry, args.stringAt(args.start(call.nextPathArgument(0))));
            // Unlike sendmsg, sendmmsg is printed when it returns.
            case SEND_MESSAGE -> {
                if (entry.kind == Entry.Kind.RESUMED && entry.name.is("sendmmsg")) {
                    mentions.sent(task, args);
                }
            }
            case CONNECT, EPOLL_CONTROL, EPOLL_WAIT, UNLINK, RENAME, CHANGE_DIRECTORY, LIMIT, PROCESS_LIMIT, PRCTL ->
                mentions.succeeded(task, entry, args);
            default -> changedTable(entry, task);
        }
    }

    private void changedTable(Entry entry, Task task) {
        Syscall call = entry.call();
        long[] values = args.values(FLAG_ARGUMENTS);
        if (call.returnsNewFile(values)) {
            creations.result(task, entry, args, values, call.cloexecOf(values));
        } else if (call.form() == Form.IOCTL && Creations.isAnnotated(entry)) {
            creations.result(task, entry, args, values, CloseOnExec.UNKNOWN);
        } else {
            RawCall.returned(call, values, entry.result, out);
        }
    }
}
