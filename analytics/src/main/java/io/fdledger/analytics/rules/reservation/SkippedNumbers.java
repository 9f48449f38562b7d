package io.fdledger.analytics.rules.reservation;

import io.fdledger.analytics.findings.Occurrence;
import io.fdledger.analytics.ledger.Call;
import io.fdledger.analytics.ledger.ClosedSlot;
import io.fdledger.analytics.ledger.DescriptorTable;
import io.fdledger.analytics.ledger.Slot;
import io.fdledger.analytics.ledger.Task;
import io.fdledger.analytics.rules.Moments;
import io.fdledger.analytics.rules.RuleContext;
import io.fdledger.analytics.rules.Tickets;
import io.fdledger.analytics.state.RecentMap;
import io.fdledger.analytics.state.StateReader;
import io.fdledger.analytics.state.StateWriter;
import io.fdledger.schemas.event.Capability;
import io.fdledger.schemas.event.Operation;
import io.fdledger.schemas.event.Origin;
import io.fdledger.schemas.result.Severity;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Infers a leaked reservation from system calls alone: a number that was passed over, is not open, and that {@code dup2}
 * is told is busy, while no thread is in a call that could own it.
 */
final class SkippedNumbers {
    private static final int MOST_TABLES = 1024;
    private static final int MOST_SUSPECTS = 8;
    private static final Set<Operation> MAY_HOLD_A_NUMBER = EnumSet.of(
            Operation.OPEN, Operation.CREATE, Operation.ACCEPT, Operation.RECEIVE, Operation.CONTROL, Operation.SPAWN);

    private final RuleContext context;
    private final Tickets leaks;

    /** By table, its latest failed {@code ioctl}s: the usual way into a driver's error path. */
    private final RecentMap<List<Origin>> suspects = new RecentMap<>(MOST_TABLES);

    private boolean reported;

    SkippedNumbers(RuleContext context) {
        this.context = context;
        this.leaks = new Tickets(context);
    }

    void failed(Task task, Call call) {
        if (call.operation() != Operation.CONTROL || context.shows(Capability.RESERVATIONS)) {
            return;
        }
        List<Origin> failed =
                Objects.requireNonNullElseGet(suspects.get(task.table().serial()), ArrayList::new);
        if (failed.size() == MOST_SUSPECTS) {
            failed.remove(0);
        }
        failed.add(call.returned());
        suspects.put(task.table().serial(), failed);
    }

    void refused(Origin at, Task task, int fd) {
        DescriptorTable table = task.table();
        if (table.slot(fd) != null || table.users().stream().anyMatch(other -> other != task && mayHoldNumber(other))) {
            return;
        }
        Origin skipped = skip(table, fd);
        Origin suspect = null;
        for (Origin failed : Objects.requireNonNullElse(suspects.get(table.serial()), List.<Origin>of())) {
            suspect = skipped == null || Moments.isBefore(failed, skipped) ? failed : suspect;
        }
        boolean allSeen = context.shows(Capability.TASKS) && context.shows(Capability.CREATIONS);
        Severity severity = allSeen && skipped != null ? Severity.WARNING : Severity.INFO;
        String message =
                "descriptor " + fd + " is neither open nor free: the kernel has reserved it, and no call is filling it";
        reported = true;
        leaks.report(
                subject(table, fd),
                new Occurrence(severity, suspect != null ? suspect : at, message)
                        .fd(fd)
                        .because(suspect, "this failed call may have left it reserved")
                        .because(skipped, "a higher number was handed out here")
                        .because(at, "refused as busy here"));
    }

    void filled(DescriptorTable table, Slot slot) {
        if (reported) {
            leaks.withdraw(subject(table, slot.fd()));
        }
    }

    private static boolean mayHoldNumber(Task task) {
        Call call = task.call();
        return call != null && MAY_HOLD_A_NUMBER.contains(call.operation());
    }

    /** Where one of the next few numbers was handed out although this one was not open. */
    private static @Nullable Origin skip(DescriptorTable table, int fd) {
        ClosedSlot own = table.lastClosed(fd);
        for (int higher = fd + 1; higher > 0 && higher - fd <= Long.SIZE; higher++) {
            ClosedSlot closed = table.lastClosed(higher);
            Slot slot = table.slot(higher) != null || closed == null ? table.slot(higher) : closed.slot();
            if (slot != null
                    && slot.arrival() == Slot.Arrival.INSTALLED
                    && (own == null || Moments.isBefore(own.at(), slot.filled()))) {
                return slot.filled();
            }
        }
        return null;
    }

    private static long subject(DescriptorTable table, int fd) {
        return table.serial() << Integer.SIZE ^ fd;
    }

    void save(StateWriter out) {
        leaks.save(out);
        suspects.save(out, failed -> out.all(failed, out::origin));
        out.flag(reported);
    }

    void restore(StateReader in) {
        leaks.restore(in);
        suspects.restore(in, () -> in.all(in::origin));
        reported = in.flag();
    }
}
