package io.fdledger.analytics.rules.misuse;

import io.fdledger.analytics.findings.Occurrence;
import io.fdledger.analytics.findings.Step;
import io.fdledger.analytics.ledger.Call;
import io.fdledger.analytics.ledger.ClosedSlot;
import io.fdledger.analytics.ledger.Slot;
import io.fdledger.analytics.ledger.Task;
import io.fdledger.analytics.rules.DescriptorNames;
import io.fdledger.schemas.event.CloseOnExec;
import io.fdledger.schemas.event.Operation;
import io.fdledger.schemas.event.Origin;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * The close that explains why a call found its number not open. If the number has been reused, that need not be its
 * last close.
 *
 * @param history the number's remembered closes, newest first
 * @param index the place of the blamed close in the history
 */
record BlamedClose(List<ClosedSlot> history, int index) {
    /** The loader reads a library's header and maps it in several pieces. A program maps a file in one. */
    private static final int MIN_USES_BY_LOADER = 3;

    /** For a call that failed with {@code EBADF} on its own descriptor; null if no close explains that. */
    static @Nullable BlamedClose of(Task task, Call call) {
        if (!call.failedWith(ClosedDescriptors.BAD_DESCRIPTOR) || call.fd() < 0) {
            return null;
        }
        Slot atEntry = call.slot();
        if (atEntry == null) {
            return of(task, call, call.fd());
        }
        List<ClosedSlot> history = task.table().closesOf(call.fd());
        for (int i = 0; i < history.size(); i++) {
            if (history.get(i).slot() == atEntry) {
                return new BlamedClose(history, i);
            }
        }
        // The descriptor was open throughout, but not for this. A write may have been meant for an earlier file.
        boolean strayWrite = call.operation() == Operation.WRITE && !atEntry.wasWritten();
        for (int i = 0; strayWrite && i < history.size(); i++) {
            Slot earlier = history.get(i).slot();
            if (earlier.wasWritten() && !areAlike(earlier, atEntry)) {
                return new BlamedClose(history, i);
            }
        }
        return null;
    }

    /** For a number that the call found free: the newest close of a file that the call could have been meant for. */
    static @Nullable BlamedClose of(Task task, Call call, int fd) {
        List<ClosedSlot> history = task.table().closesOf(fd);
        for (int i = 0; i < history.size(); i++) {
            if (couldBeMeant(history.get(i), task, call, i == 0)) {
                return new BlamedClose(
                        history,
                        i == 0 || areAlike(history.get(i).slot(), history.get(0).slot()) ? 0 : i);
            }
        }
        return history.isEmpty() || wasLoaders(history.get(0).slot()) ? null : new BlamedClose(history, 0);
    }

    /**
     * A use goes on with what was being done to a file. A close, or a file's first use, fits a file that the thread had; the
     * newest file also fits if it passed between threads, as in a pool.
     */
    private static boolean couldBeMeant(ClosedSlot close, Task task, Call call, boolean newest) {
        Slot slot = close.slot();
        if (wasLoaders(slot)) {
            return false;
        }
        if (slot.uses() == 0 || call.operation() == Operation.CLOSE) {
            return wasHeldBy(slot, task.tid()) || (newest && !wasClosedByOpener(close));
        }
        return call.operation() == Operation.WRITE ? slot.wasWritten() : slot.lastOperation() == call.operation();
    }

    /** Files of one pattern come from one place in the program, which works on the newest of them. */
    private static boolean areAlike(Slot one, Slot other) {
        return DescriptorNames.narrowPattern(one).equals(DescriptorNames.narrowPattern(other));
    }

    private static boolean wasClosedByOpener(ClosedSlot close) {
        return close.slot().filledTid() == close.at().tid();
    }

    static boolean wasHeldBy(Slot slot, int tid) {
        return slot.filledTid() == tid || slot.lastTouched().tid() == tid;
    }

    /** Whether it was the dynamic loader's. A program that names such a number is guessing, since it never had it. */
    private static boolean wasLoaders(Slot slot) {
        // A stream that shows no uses says only that the file was still mapped at its close.
        boolean mapped = slot.uses() == 0
                ? slot.file().wasMapped()
                : slot.lastOperation() == Operation.MAP && slot.uses() >= MIN_USES_BY_LOADER;
        return mapped && slot.cloexec() == CloseOnExec.SET;
    }

    ClosedSlot close() {
        return history.get(index);
    }

    Slot slot() {
        return close().slot();
    }

    Origin at() {
        return close().at();
    }

    /** Whether the call found the number open again, for another file. */
    boolean hitOtherFile(Call call) {
        return call.fd() == slot().fd() && call.slot() != null && call.slot() != slot();
    }

    /**
     * The closing thread's earlier close of the number, if the blamed one looks like a repeat of it: the file that it hit
     * was another thread's, and the closer had never touched it. Until a victim fails, that looks the same as one
     * thread closing for another.
     */
    @Nullable
    Origin firstOfStalePair() {
        int closer = at().tid();

        if (close().how() != Slot.Departure.CLOSED
                || slot().arrival() == Slot.Arrival.DISCOVERED
                || wasHeldBy(slot(), closer)) {
            return null;
        }
        Origin previous = previousClose();
        if (previous != null && previous.tid() == closer) {
            return previous;
        }
        return history.subList(index + 1, history.size()).stream()
                .dropWhile(older -> older.at().tid() != closer && wasClosedByOpener(older))
                .findFirst()
                .filter(older -> older.at().tid() == closer && !wasLoaders(older.slot()))
                .map(ClosedSlot::at)
                .orElse(null);
    }

    /**
     * The blamed close if it is stale, or the stale close that led to it; null if there is neither. A thread that has lost its file to a stale close
     * goes on to close its number, and so destroys a third file through no fault of its own.
     */
    @Nullable
    BlamedClose staleCloseBehind(Task victim) {
        BlamedClose step = this;
        BlamedClose found = victim.tid() != at().tid() && firstOfStalePair() != null ? this : null;
        while (step.index + 1 < history.size()
                && !wasHeldBy(step.slot(), step.at().tid())) {
            BlamedClose before = new BlamedClose(history, step.index + 1);
            if (!wasHeldBy(before.slot(), step.at().tid())
                    || before.at().tid() == step.at().tid()) {
                break;
            }
            found = before.firstOfStalePair() == null ? found : before;
            step = before;
        }
        return found;
    }

    /** This close and its {@link #firstOfStalePair}, which it must have. */
    RepeatedClose asRepeat() {
        Origin first = Objects.requireNonNull(firstOfStalePair());
        Slot own = history.stream()
                .filter(older -> older.at().equals(first))
                .map(ClosedSlot::slot)
                .findFirst()
                .orElse(slot());
        return new RepeatedClose(own, first, at());
    }

    /** Cites the number's other closes that may be the first wrong step. The trace cannot tell which a program meant. */
    Occurrence citeOtherCloses(Occurrence occurrence) {
        for (ClosedSlot later : history.subList(0, index)) {
            occurrence.cite(
                    Step.closed(later),
                    "the number was reused for " + DescriptorNames.name(later.slot()) + ", and closed here");
        }
        return occurrence.cite(
                Step.closed(previousClose(), slot().fd()),
                "the number's previous file was closed here; if the next close was meant for that file too, it is the bug");
    }

    private @Nullable Origin previousClose() {
        Origin earlier = close().earlier();
        boolean loaders = history.stream().anyMatch(older -> older.at().equals(earlier) && wasLoaders(older.slot()));
        return loaders ? null : earlier;
    }
}
