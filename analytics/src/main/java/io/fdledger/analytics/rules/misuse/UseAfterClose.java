package io.fdledger.analytics.rules.misuse;

import io.fdledger.analytics.findings.Occurrence;
import io.fdledger.analytics.findings.Step;
import io.fdledger.analytics.ledger.Call;
import io.fdledger.analytics.ledger.DescriptorTable;
import io.fdledger.analytics.ledger.Slot;
import io.fdledger.analytics.ledger.Task;
import io.fdledger.analytics.rules.DescriptorNames;
import io.fdledger.analytics.rules.Phrases;
import io.fdledger.analytics.rules.Rule;
import io.fdledger.analytics.rules.RuleContext;
import io.fdledger.analytics.rules.RuleType;
import io.fdledger.analytics.rules.StreamTraits;
import io.fdledger.analytics.state.RecentMap;
import io.fdledger.analytics.state.StateReader;
import io.fdledger.analytics.state.StateWriter;
import io.fdledger.schemas.event.CallFact;
import io.fdledger.schemas.event.Capability;
import io.fdledger.schemas.event.Operation;
import io.fdledger.schemas.event.Origin;
import io.fdledger.schemas.result.Severity;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** A number is not used after its close. */
public final class UseAfterClose extends Rule {
    public static final RuleType TYPE = RuleType.userland("use-after-close", "a descriptor is used after its close")
            .explanation("A call got EBADF or POLLNVAL for a number that this process had closed. Had the number been"
                    + " reused meanwhile, the call would have read or written another file.")
            .fix("Close the descriptor after its last user is done, and set the variable to -1 when it is closed.")
            .unseen("A use of a number that has been reused succeeds, and cannot be told from a use of the new file."
                    + " Calls that only ask whether a number is open are ignored. It is info if the trace does not show"
                    + " the close.")
            .needs(Capability.TABLE_CALLS, Capability.BAD_DESCRIPTORS)
            .madeBy(UseAfterClose::new);

    private static final int MAX_CALLS = 1024;

    /** A poll with this many numbers that are not open is looking for those that are. */
    private static final int MAX_INVALID_PER_CALL = 16;

    private static final int STANDARD_STREAMS = 3;

    /** By call, a closed number that it names besides its own descriptor. */
    private final RecentMap<Integer> closedArguments = new RecentMap<>(MAX_CALLS);

    /** By call, the first numbers that it reported as not open. */
    private final RecentMap<List<Integer>> invalidArguments = new RecentMap<>(MAX_CALLS);

    private final CauseGroups groups = new CauseGroups(context);

    private UseAfterClose(RuleContext context) {
        super(context);
    }

    @Override
    public void onCallDetail(Origin at, Task task, CallFact fact) {
        Call call = task.call();
        if (!(fact instanceof CallFact.Used used)
                || call == null
                || task.table().slot(used.fd()) != null) {
            return;
        }
        if (used.how() == CallFact.Used.How.INVALID) {
            List<Integer> invalid = Objects.requireNonNullElseGet(invalidArguments.get(call.serial()), ArrayList::new);
            if (invalid.size() < MAX_INVALID_PER_CALL) {
                invalid.add(used.fd());
            }
            invalidArguments.put(call.serial(), invalid);
        } else if (task.table().lastClosed(used.fd()) != null) {
            closedArguments.put(call.serial(), used.fd());
        }
    }

    @Override
    public boolean observesRoutineCalls() {
        return false;
    }

    @Override
    public void onCallReturned(Task task, Call call) {
        Integer otherFd = closedArguments.remove(call.serial());
        List<Integer> invalid = invalidArguments.remove(call.serial());
        if (invalid != null) {
            polledInvalid(task, call, invalid);
        } else if (call.failedWith(ClosedDescriptors.BAD_DESCRIPTOR) && isUse(call)) {
            failed(task, call, otherFd);
        }
    }

    /** A program copies a descriptor with {@code F_DUPFD} to learn whether there is one to save. */
    static boolean isUse(Call call) {
        return call.operation() != Operation.CLOSE
                && call.operation() != Operation.PROBE
                && !"F_DUPFD".equals(call.command());
    }

    private void failed(Task task, Call call, @Nullable Integer otherFd) {
        BlamedClose own = BlamedClose.of(task, call);
        if (StaleClose.explains(context, task, call, own)) {
            return;
        }
        BlamedClose blamed = own != null || otherFd == null ? own : BlamedClose.of(task, call, otherFd);
        boolean copy = call.operation() == Operation.DUPLICATE;
        // Event loops take a closed descriptor out of epoll, and expect that to fail.
        boolean epollCleanup = own == null && call.operation() == Operation.OTHER;
        if (blamed == null) {
            if (!copy && ClosedDescriptors.hasNoHistory(task, call.fd())) {
                unexplained(call, call.fd(), "EBADF");
            }
        } else if (!(epollCleanup && blamed.slot().isWatched())) {
            Severity likely =
                    own != null && own.hitOtherFile(call) ? Severity.WARNING : ClosedDescriptors.severity(context);
            report(epollCleanup || copy ? Severity.INFO : likely, task, call, blamed, Phrases.ending(call));
        }
    }

    private void polledInvalid(Task task, Call call, List<Integer> invalid) {
        if (isScan(task.table(), call, invalid)) {
            return;
        }
        for (int fd : invalid) {
            BlamedClose blamed = BlamedClose.of(task, call, fd);
            if (blamed == null && ClosedDescriptors.hasNoHistory(task, fd)) {
                unexplained(call, fd, "POLLNVAL");
            } else if (blamed != null && !task.table().lastCloseOverlaps(fd, call)) {
                // A close during the poll is for close-while-in-use to judge.
                report(ClosedDescriptors.severity(context), task, call, blamed, call.name() + " reported POLLNVAL");
            }
        }
    }

    /** A poll of every number from zero up is a way to learn which are open. */
    private static boolean isScan(DescriptorTable table, Call poll, List<Integer> invalid) {
        return invalid.size() == MAX_INVALID_PER_CALL
                || IntStream.range(0, Math.max(invalid.get(0), STANDARD_STREAMS))
                        .allMatch(fd -> {
                            Slot slot = table.slot(fd);
                            return slot == null
                                    ? invalid.contains(fd)
                                    : poll.returned().equals(slot.lastUsed());
                        });
    }

    private void unexplained(Call call, int fd, String error) {
        if (StreamTraits.examinesPrograms(context)) {
            context.report(ClosedDescriptors.unexplained(
                    context, call, fd, call.name() + " got " + error + " for descriptor " + fd));
        }
    }

    private void report(Severity severity, Task task, Call call, BlamedClose blamed, String failure) {
        Supplier<String> message = () -> call.name() + " used " + DescriptorNames.descriptor(blamed.slot())
                + " after it was closed" + ClosedDescriptors.by(context, blamed.at(), task);
        context.report(groups.about(severity, call.returned(), blamed, message)
                .citeIfShown(shown -> cite(shown, call, blamed, failure)));
    }

    private static void cite(Occurrence occurrence, Call call, BlamedClose blamed, String failure) {
        Slot reused = blamed.hitOtherFile(call) ? call.slot() : null;
        if (reused != null) {
            occurrence.cite(Step.filled(reused), "the number became " + DescriptorNames.name(reused) + " here");
        }
        blamed.citeOtherCloses(occurrence)
                .cite(Step.closed(blamed.close()), "closed here")
                .cite(Step.returned(call), failure);
    }

    /** Version 1 had only the closed arguments. */
    @Override
    public int stateVersion() {
        return 2;
    }

    @Override
    public void save(StateWriter out) {
        closedArguments.save(out, out::integer);
        invalidArguments.save(out, invalid -> out.all(invalid, out::integer));
        groups.save(out);
    }

    @Override
    public void restore(StateReader in) {
        closedArguments.restore(in, in::integer);
        if (in.version() >= 2) {
            invalidArguments.restore(in, () -> new ArrayList<>(in.all(in::integer)));
            groups.restore(in);
        }
    }
}
