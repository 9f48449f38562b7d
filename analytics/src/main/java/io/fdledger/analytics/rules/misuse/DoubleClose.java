package io.fdledger.analytics.rules.misuse;

import io.fdledger.analytics.findings.Occurrence;
import io.fdledger.analytics.findings.Step;
import io.fdledger.analytics.ledger.Call;
import io.fdledger.analytics.ledger.ClosedSlot;
import io.fdledger.analytics.ledger.DescriptorTable;
import io.fdledger.analytics.ledger.Slot;
import io.fdledger.analytics.ledger.Task;
import io.fdledger.analytics.rules.DescriptorNames;
import io.fdledger.analytics.rules.Rule;
import io.fdledger.analytics.rules.RuleContext;
import io.fdledger.analytics.rules.RuleType;
import io.fdledger.analytics.rules.StreamTraits;
import io.fdledger.analytics.rules.TraceTimes;
import io.fdledger.analytics.state.RecentMap;
import io.fdledger.analytics.state.StateReader;
import io.fdledger.analytics.state.StateWriter;
import io.fdledger.schemas.event.Capability;
import io.fdledger.schemas.event.FileKind;
import io.fdledger.schemas.event.Operation;
import io.fdledger.schemas.event.Origin;
import io.fdledger.schemas.result.Severity;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** A number is closed once. */
public final class DoubleClose extends Rule {
    public static final RuleType TYPE = RuleType.userland(
                    "double-close", "a descriptor is closed again after its close")
            .explanation(
                    "close() failed with EBADF on a number that this process had closed before. That did no harm this time,"
                            + " but if anything opens a file between the two, the second close destroys that file instead.")
            .fix("Give the descriptor one owner. After fclose(), closedir() or handing it to a wrapper, do not close it"
                    + " again, and set the variable to -1 when it is closed.")
            .unseen(
                    "A second close that hits a reused number succeeds; see stale-close. Loops that close every number are ignored."
                            + " It is info if the trace does not show the first close, or for a pipe that was made only for children.")
            .needs(Capability.TABLE_CALLS, Capability.FAILED_CLOSES)
            .madeBy(DoubleClose::new);

    private static final int MAX_ENTRIES = 1024;

    /** A sequence this long is a sweep, even if all its numbers were once open. */
    private static final int SWEEP_LENGTH = 16;

    /** A sweep may step over the few descriptors that it means to keep. */
    private static final int MAX_STEP = 3;

    /** By thread, its consecutive closes of neighbouring numbers, starting with one that failed. */
    private final RecentMap<CloseSequence> sequences = new RecentMap<>(MAX_ENTRIES);

    /** By table, where one of its users last made a child process. */
    private final RecentMap<Origin> lastForks = new RecentMap<>(MAX_ENTRIES);

    /** The sequence numbers of closes that a failed use has exposed. The owner's own close then fails for that bug. */
    private final RecentMap<Boolean> exposedByUse = new RecentMap<>(MAX_ENTRIES);

    private final CauseGroups groups = new CauseGroups(context);

    /** By process and cause. */
    private final RecentMap<Place> places = new RecentMap<>(MAX_ENTRIES);

    /** How the second closes at one place in a program have ended: with a failure, or on another thread's file. */
    private static final class Place {
        long failures;
        long hits;
        long staleTicket;

        @Nullable
        LostFile lost;
    }

    private static final class CloseSequence {

        int lastFd;
        int length;
        boolean hitUnopenedFd;
        final List<Long> tickets = new ArrayList<>();

        /** Whether the thread is closing a range of numbers without knowing which are open. */
        boolean isSweep() {
            return length >= (hitUnopenedFd ? 2 : SWEEP_LENGTH);
        }
    }

    private DoubleClose(RuleContext context) {
        super(context);
    }

    @Override
    public void onSpawned(Origin at, Task parent, Task child) {
        if (child.table() != parent.table()) {
            lastForks.put(parent.table().serial(), at);
        }
    }

    @Override
    public void onTableDropped(DescriptorTable table) {
        lastForks.remove(table.serial());
    }

    @Override
    public void onCallFailed(Task task, Call call) {
        boolean exposes = UseAfterClose.isUse(call) && call.operation() != Operation.DUPLICATE;
        BlamedClose blamed = exposes ? BlamedClose.of(task, call) : null;
        if (blamed != null) {
            exposedByUse.put(blamed.close().sequence(), true);
        }
    }

    @Override
    public void onCallReturned(Task task, Call call) {
        if (call.operation() == Operation.PROBE) {
            return;
        }
        CloseSequence sequence = sequences.remove(task.serial());
        if (call.operation() != Operation.CLOSE || call.fd() < 0) {
            if (sequence != null && opensOwnTable(call)) {
                sequence.tickets.forEach(context::withdraw);
            }
            return;
        }
        boolean failed = call.failedWith(ClosedDescriptors.BAD_DESCRIPTOR);
        if (sequence == null
                || call.fd() == sequence.lastFd
                || Math.abs((long) call.fd() - sequence.lastFd) > MAX_STEP) {
            if (!failed) {
                return;
            }
            sequence = new CloseSequence();
        }
        BlamedClose first = BlamedClose.of(task, call);
        sequence.lastFd = call.fd();
        sequence.length = Math.min(sequence.length + 1, SWEEP_LENGTH);
        sequence.hitUnopenedFd |= failed && first == null;
        sequences.put(task.serial(), sequence);
        if (sequence.isSweep()) {
            sequence.tickets.forEach(context::withdraw);
            sequence.tickets.clear();
        } else if (StaleClose.explains(context, task, call, first)) {
            return;
        } else if (first != null) {
            if (exposedByUse.remove(first.close().sequence()) == null) {
                sequence.tickets.add(context.report(describe(task, call, first)));
                failedAgain(task, call, first);
            }
        } else if (failed && mayHaveClosedBeforeTrace(task, call.fd())) {
            sequence.tickets.add(context.report(ClosedDescriptors.unexplained(
                    context, call, call.fd(), "close got EBADF for descriptor " + call.fd())));
        }
    }

    private void failedAgain(Task task, Call call, BlamedClose first) {
        if (first.at().tid() == task.tid() && task.table().userCount() > 1) {
            Place place = placeOf(call.returned(), first.slot());
            place.failures++;
            takeOver(place);
        }
    }

    /** Learns of a {@code stale-close}. If the same close fails at other times, the two are one bug, and this rule's. */
    void hitOtherFile(LostFile lost, long staleTicket) {
        Place place = placeOf(lost.cause().second(), lost.cause().own());
        place.hits++;
        place.lost = Objects.requireNonNullElse(place.lost, lost);
        place.staleTicket = staleTicket;
        takeOver(place);
    }

    private Place placeOf(Origin close, Slot own) {
        int cause = groups.cause(close, close, own).hashCode();
        long key = (long) close.pid() << Integer.SIZE | Integer.toUnsignedLong(cause);
        Place place = Objects.requireNonNullElseGet(places.get(key), Place::new);
        places.put(key, place);
        return place;
    }

    private void takeOver(Place place) {
        LostFile lost = place.lost;
        if (lost == null || place.failures == 0) {
            return;
        }
        context.retract(place.staleTicket);
        Origin culprit = lost.cause().second();
        Slot own = lost.cause().own();
        String message = lost.message() + "; at other times that close failed with EBADF";
        context.report(lost.cite(
                        ClosedDescriptors.about(context, ClosedDescriptors.severity(context), culprit, own, message))
                .cite(Step.opened(lost.slot()), "the other thread was given the number here")
                .cause(groups.cause(culprit, culprit, own))
                .formerly(
                        StaleClose.TYPE.info().id(), DescriptorNames.releasedSite(context, culprit, lost.slot()), null)
                .total(place.failures + place.hits));
    }

    private boolean mayHaveClosedBeforeTrace(Task task, int fd) {
        return !task.process().born()
                && task.process().program() == null
                && ClosedDescriptors.hasNoHistory(task, fd)
                && StreamTraits.examinesPrograms(context);
    }

    /** The JVM closes two numbers blindly to make room, then reads from {@code /proc} which others to close. */
    private static boolean opensOwnTable(Call call) {
        return call.filled().size() == 1
                && DescriptorNames.name(call.filled().get(0)).endsWith("/fd");
    }

    private Occurrence describe(Task task, Call call, BlamedClose first) {
        boolean pipeline = isPipeBetweenChildren(task.table(), first.slot());
        Severity severity = pipeline || first.close().how() == Slot.Departure.SWEPT
                ? Severity.INFO
                : ClosedDescriptors.severity(context);
        Supplier<String> message = () -> DescriptorNames.descriptor(first.slot()) + " was closed"
                + ClosedDescriptors.by(context, first.at(), task) + ", then closed again"
                + (pipeline ? "; shells do this to a pipe between their children" : "");
        return groups.about(severity, call.returned(), first, message)
                .citeIfShown(shown -> first.citeOtherCloses(shown)
                        .cite(Step.closed(first.close()), "closed here")
                        .cite(Step.returned(call), "closed again, which failed with EBADF"));
    }

    /** Whether a process with one thread may have forked while it had this pipe, and used neither end itself. */
    private boolean isPipeBetweenChildren(DescriptorTable table, Slot slot) {
        FileKind kind = slot.file().target().kind();
        if (kind == FileKind.UNKNOWN && !context.shows(Capability.TASKS) && !context.shows(Capability.CREATIONS)) {
            // The filter hides both the pipe and the fork, if there were any.
            return table.userCount() == 1;
        }
        Origin fork = lastForks.get(table.serial());
        boolean forked =
                fork != null && (slot.arrival() == Slot.Arrival.DISCOVERED || TraceTimes.isBefore(slot.filled(), fork));
        if ((kind != FileKind.PIPE && kind != FileKind.UNKNOWN) || !forked || table.userCount() > 1) {
            return false;
        }
        return IntStream.rangeClosed(-MAX_STEP, MAX_STEP)
                .mapToObj(step -> latestSlot(table, slot.fd() + step))
                .noneMatch(end -> end != null && end.filled().equals(slot.filled()) && end.uses() > 0);
    }

    private static @Nullable Slot latestSlot(DescriptorTable table, int fd) {
        ClosedSlot closed = table.lastClosed(fd);
        return table.slot(fd) != null || closed == null ? table.slot(fd) : closed.slot();
    }

    /** Version 1 had only the sequences, and version 2 no places. */
    @Override
    public int stateVersion() {
        return 3;
    }

    @Override
    public void save(StateWriter out) {
        sequences.save(out, sequence -> {
            out.number(sequence.lastFd);
            out.number(sequence.length);
            out.flag(sequence.hitUnopenedFd);
            out.all(sequence.tickets, out::number);
        });
        lastForks.save(out, out::origin);
        exposedByUse.save(out, out::flag);
        groups.save(out);
        places.save(out, place -> {
            out.number(place.failures);
            out.number(place.hits);
            out.number(place.staleTicket);
            out.optional(place.lost, lost -> lost.save(out));
        });
    }

    @Override
    public void restore(StateReader in) {
        sequences.restore(in, () -> {
            CloseSequence sequence = new CloseSequence();
            sequence.lastFd = in.integer();
            sequence.length = in.integer();
            sequence.hitUnopenedFd = in.flag();
            sequence.tickets.addAll(in.all(in::number));
            return sequence;
        });
        if (in.version() >= 2) {
            lastForks.restore(in, in::origin);
            exposedByUse.restore(in, in::flag);
            groups.restore(in);
        }
        if (in.version() >= 3) {
            places.restore(in, () -> {
                Place place = new Place();
                place.failures = in.number();
                place.hits = in.number();
                place.staleTicket = in.number();
                place.lost = in.optional(() -> LostFile.restore(in));
                return place;
            });
        }
    }
}
