package io.fdledger.analytics.rules.leak;

import io.fdledger.analytics.findings.Occurrence;
import io.fdledger.analytics.findings.Step;
import io.fdledger.analytics.ledger.Call;
import io.fdledger.analytics.ledger.DescriptorTable;
import io.fdledger.analytics.ledger.HostProcess;
import io.fdledger.analytics.ledger.Task;
import io.fdledger.analytics.rules.Phrases;
import io.fdledger.analytics.rules.Rule;
import io.fdledger.analytics.rules.RuleContext;
import io.fdledger.analytics.rules.RuleType;
import io.fdledger.analytics.state.RecentMap;
import io.fdledger.analytics.state.StateReader;
import io.fdledger.analytics.state.StateWriter;
import io.fdledger.schemas.event.Capability;
import io.fdledger.schemas.event.Origin;
import io.fdledger.schemas.result.Severity;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.IntStream;

/** A process does not run out of descriptors. */
public final class FdExhaustion extends Rule {
    public static final RuleType TYPE = RuleType.userland("fd-exhaustion", "a call fails with EMFILE or ENFILE")
            .explanation("EMFILE means that the process has reached RLIMIT_NOFILE, and ENFILE that the host has reached"
                    + " fs.file-max. The call that fails is rarely the cause, so the finding says what fills the table."
                    + " If the table has room, it names the other limit that was reached.")
            .fix("If one site fills the table, close what it opens. If the descriptors are all in use, raise the limit"
                    + " (ulimit -n, LimitNOFILE=).")
            .unseen("Descriptors from before the trace are known only from --snapshot.")
            .needs(Capability.TABLE_CALLS, Capability.FAILED_CLOSES)
            .madeBy(FdExhaustion::new);

    private static final int MAX_PROCESSES = 4096;
    private static final int MAX_NUMBERS_SEARCHED = 4096;

    /** The calls that also return EMFILE at a limit of their own, which is for each user. */
    private static final Map<String, String> OTHER_LIMITS = Map.of(
            "inotify_init", "fs.inotify.max_user_instances",
            "inotify_init1", "fs.inotify.max_user_instances",
            "fanotify_init", "fs.fanotify.max_user_groups");

    /** By thread, the call whose refusal has been counted. */
    private final RecentMap<Long> refusedCalls = new RecentMap<>(MAX_PROCESSES);

    /** The processes whose table has been described, which is not done again at each failure. */
    private final RecentMap<Boolean> described = new RecentMap<>(MAX_PROCESSES);

    private FdExhaustion(RuleContext context) {
        super(context);
    }

    @Override
    public void onCallFailed(Task task, Call call) {
        String error = call.error();
        if (error == null || !(error.equals("EMFILE") || error.equals("ENFILE"))) {
            return;
        }
        String otherLimit = error.equals("EMFILE") ? OTHER_LIMITS.get(call.name()) : null;
        if (otherLimit != null && hasRoom(task)) {
            String message = Phrases.ending(call) + " although the table has room: the user has reached " + otherLimit
                    + ", so raising ulimit will not help";
            context.report(new Occurrence(Severity.ERROR, call.returned(), message)
                    .site(call.name())
                    .cause(otherLimit)
                    .formerCause(error)
                    .cite(Step.returned(call), Phrases.ending(call)));
        } else if (!Objects.equals(refusedCalls.remove(task.tid()), call.serial())) {
            String doubt = otherLimit == null ? "" : " (or at " + otherLimit + ")";
            report(Step.returned(call), task, error, Phrases.ending(call), doubt);
        }
    }

    /** A driver may drop the error, so the refusal counts whether or not the call goes on to return it. */
    @Override
    public void onReservationRefused(Origin at, Task task, String error) {
        Call call = task.call();
        if (error.equals("EMFILE")) {
            if (call != null) {
                refusedCalls.put(task.tid(), call.serial());
            }
            String during = call != null && call.isSystemCall() ? " during " + call.name() : "";
            report(
                    new Step(at, "alloc_fd = -1 EMFILE"),
                    task,
                    error,
                    "a new descriptor was refused with EMFILE" + during,
                    "");
        }
    }

    /** Whether a number below the limit is known to be free. */
    private boolean hasRoom(Task task) {
        DescriptorTable table = task.table();
        long limit = Forecast.limitOf(task.process());
        boolean allKnown = context.ledger().isComplete(table) || task.process().program() != null;
        return context.shows(Capability.CREATIONS)
                && ((allKnown && table.size() < limit / 2)
                        || IntStream.range(0, (int) Math.min(limit, MAX_NUMBERS_SEARCHED))
                                .anyMatch(fd -> table.slot(fd) == null && table.lastClosed(fd) != null));
    }

    private void report(Step refusal, Task task, String error, String failure, String doubt) {
        HostProcess process = task.process();
        boolean first = described.get(process.serial()) == null;
        described.put(process.serial(), true);
        List<SlotGroup> groups = SlotGroup.of(context, first ? SlotGroup.allOwn(task.table()) : List.of());
        String limit = error.equals("ENFILE")
                ? ": the host has too many open files"
                : process.limit() > 0 ? " at the limit of " + process.limit() + " descriptors" : "";
        Occurrence occurrence = new Occurrence(
                        Severity.ERROR, refusal.at(), failure + limit + doubt + describeContents(task, groups))
                .site(null)
                .cause(error)
                .cite(refusal, failure);
        if (!groups.isEmpty()) {
            SlotGroup largest = groups.get(0);
            largest.slots().forEach(slot -> occurrence.fd(slot.fd()));
            occurrence
                    .site(largest.site(context, process))
                    .target(largest.oldest().file().target())
                    .cite(Step.opened(largest.oldest()), "the oldest of the largest group was opened here")
                    .cite(Step.lastUse(largest.oldest()), "its last use");
        }
        context.report(occurrence);
    }

    private String describeContents(Task task, List<SlotGroup> groups) {
        boolean mostlyUnknown = !context.ledger().isComplete(task.table())
                && task.table().size() * 2L < Math.max(task.process().limit(), SlotGroup.FIRST_OWN_FD * 4);
        String hint = mostlyUnknown ? " (the trace shows few of them: add --snapshot)" : "";
        return (groups.isEmpty() ? "" : "; the table holds " + TableContents.largest(groups)) + hint;
    }

    /** Version 1 had no refused calls. */
    @Override
    public int stateVersion() {
        return 2;
    }

    @Override
    public void save(StateWriter out) {
        described.save(out, out::flag);
        refusedCalls.save(out, out::number);
    }

    @Override
    public void restore(StateReader in) {
        described.restore(in, in::flag);
        if (in.version() >= 2) {
            refusedCalls.restore(in, in::number);
        }
    }
}
