package io.fdledger.analytics.rules.leak;

import io.fdledger.analytics.ledger.Slot;
import io.fdledger.analytics.rules.DescriptorNames;
import io.fdledger.analytics.rules.TraceTimes;
import io.fdledger.schemas.event.FileKind;
import io.fdledger.schemas.event.Operation;
import io.fdledger.schemas.event.Origin;
import java.util.ArrayList;
import java.util.Collection;
import java.util.EnumSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The patterns in which a correct program holds several similar descriptors open and idle.
 *
 * @param ofSite every open descriptor of the site
 * @param idle the descriptors under suspicion
 * @param active the others of their group
 * @param creations how many calls created the idle ones
 */
record BenignPatterns(
        Idleness idleness, SiteHistory history, List<Slot> ofSite, SlotGroup idle, List<Slot> active, int creations) {
    private static final Set<FileKind> RUNTIME_KINDS =
            EnumSet.of(FileKind.PIPE, FileKind.EPOLL, FileKind.EVENT, FileKind.TIMER);

    /** A file is revisited if it is used after this many more of its site have been opened. */
    private static final int REVISIT_AFTER = 3;

    /** Whether the program shows that it comes back to such descriptors, or closes them in the end. */
    boolean explainsUse() {
        return isEvictingCache() || closesOthersAsLate() || isWorkingSet() || isPollSet() || idle.areArchives();
    }

    /** Whether they look like a set that the program makes once. That explains nothing if it goes on making more. */
    boolean explainsFixedSet() {
        return isPool() || isRuntimeInternal() || areExitPipes();
    }

    /** A pool: none is ever closed, and some that are as old as the idle ones are still in use. */
    private boolean isPool() {
        Origin newest = idle.newest().filled();
        long inUse = active.stream()
                .filter(slot -> TraceTimes.isBefore(newest, slot.lastTouched()) && slot.uses() > 0)
                .filter(slot -> TraceTimes.isBefore(slot.filled(), newest)
                        || slot.lastTouched().time() - slot.filledTime() >= idleness.idleNanos())
                .count();
        return history.closed() == 0 && inUse >= 2 && inUse * LeakClassifier.MIN_LEAKED_DISSIMILAR >= idle.size();
    }

    /** A cache with eviction: the closed ones were also idle for long before their close. */
    private boolean isEvictingCache() {
        long meanIdle = (long) idle.slots().stream()
                .mapToLong(idleness.table()::callsSinceUse)
                .average()
                .orElse(0);
        return history.closed() >= creations
                && history.meanIdleCalls() >= SiteHistory.SUCCESSORS
                && history.meanIdleCalls() * 2 >= meanIdle;
    }

    /** The site has closed at least as many others that had been open for a comparable time. */
    boolean closesOthersAsLate() {
        long meanAge = (long) idle.slots().stream()
                .mapToLong(slot -> idleness.now().time() - slot.filledTime())
                .average()
                .orElse(0);
        return history.lifetimes().countFrom(Math.max(idleness.idleNanos(), meanAge / 4)) >= creations;
    }

    /** A working set, like a database's files: each is open once, few are read to the end, and some are revisited. */
    private boolean isWorkingSet() {
        if (!DescriptorNames.hasPath(ofSite.get(0).file().target())
                || idle.slots().stream().map(DescriptorNames::name).distinct().count() < idle.size()
                || idle.slots().stream().filter(Slot::isDrained).count() * 2 > idle.size()) {
            return false;
        }
        List<Slot> byAge = new ArrayList<>(ofSite);
        byAge.sort(Slot.OLDEST_FIRST);
        long revisited = IntStream.range(REVISIT_AFTER, byAge.size())
                .filter(later -> TraceTimes.isBefore(
                        byAge.get(later).filled(),
                        byAge.get(later - REVISIT_AFTER).lastTouched()))
                .count();
        // A file that was only examined or locked is kept for later use, whereas one that was read may be finished.
        return idle.wereOnlyPrepared()
                ? revisited >= 1
                : history.closed() < ofSite.size() && revisited >= 2 && revisited * 10 >= byAge.size();
    }

    /** An event loop was waiting on all of them when it last ran. */
    private boolean isPollSet() {
        Origin lastWait = idle.slots().get(0).lastUsed();
        return idle.slots().stream()
                .allMatch(slot -> slot.lastOperation() == Operation.WAIT && Objects.equals(slot.lastUsed(), lastWait));
    }

    /** A runtime's internal pipes and event descriptors: a few with different uses, or one for each event loop. */
    private boolean isRuntimeInternal() {
        if (!RUNTIME_KINDS.contains(idle.slots().get(0).file().target().kind())) {
            return false;
        }
        Collection<List<Slot>> made =
                SlotGroup.by(idle.slots(), LeakClassifier::creationOf).values();
        long distinctUses = made.stream()
                .map(together -> SlotGroup.by(together, LastCalls::of).keySet())
                .distinct()
                .count();
        return (creations < LeakClassifier.MIN_LEAKED_DISSIMILAR && distinctUses > 1)
                || made.stream().allMatch(this::isBesideEventLoop);
    }

    /**
     * Pipes that carry no data at either end, by which a parent and its children learn of each other's exit. A parent
     * that forgets one end of an ordinary pipe has used the other.
     */
    private boolean areExitPipes() {
        long exitPipes = SlotGroup.by(ofSite, LeakClassifier::creationOf).values().stream()
                .filter(ends -> ends.size() == 1)
                .map(ends -> ends.get(0))
                .filter(end -> end.file().target().kind() == FileKind.PIPE)
                .filter(end -> Idleness.isUnusedExceptToWait(end) && wasShared(end))
                .count();
        return exitPipes * 2 > ofSite.size() && history.closedAfterUse() * 2 < exitPipes;
    }

    /** Whether its file is or was in another slot too, as after a fork. */
    private static boolean wasShared(Slot slot) {
        return slot.file().slots() > 1 || slot.file().lastVacated() != null;
    }

    /** Descriptors that are made together get neighbouring numbers. */
    private boolean isBesideEventLoop(List<Slot> together) {
        return Stream.of(
                        together.get(0).fd() - 1,
                        together.get(together.size() - 1).fd() + 1)
                .map(idleness.table()::slot)
                .anyMatch(slot -> belongsToEventLoop(slot)
                        && slot.file().target().kind()
                                != together.get(0).file().target().kind());
    }

    private static boolean belongsToEventLoop(@Nullable Slot slot) {
        return slot != null
                && RUNTIME_KINDS.contains(slot.file().target().kind())
                && (slot.isWatched() || (slot.file().target().kind() == FileKind.EPOLL && slot.lastUsed() != null));
    }
}
