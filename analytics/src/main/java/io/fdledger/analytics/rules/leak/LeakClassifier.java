package io.fdledger.analytics.rules.leak;

import io.fdledger.analytics.ledger.Slot;
import io.fdledger.analytics.rules.DescriptorNames;
import io.fdledger.analytics.rules.RuleContext;
import io.fdledger.analytics.rules.TraceTimes;
import io.fdledger.schemas.event.Capability;
import io.fdledger.schemas.event.FileKind;
import io.fdledger.schemas.event.Operation;
import io.fdledger.schemas.event.Origin;
import io.fdledger.schemas.event.Target;
import io.fdledger.schemas.result.Severity;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Decides which descriptors of one group are abandoned, and whether they amount to a leak. An unused descriptor may yet
 * be used, so a leak needs proof that the program will not come back to it: it is dead, it has long outlived the others
 * of its site, its site has replaced it, or the process has ended.
 */
final class LeakClassifier {
    static final int MIN_LEAKED = 3;

    /** Fewer differently named files of one kind may be a program's ordinary logs and lock files. */
    static final int MIN_LEAKED_DISSIMILAR = 8;

    /** A shell keeps a few copies of a descriptor to restore it later. */
    private static final int MIN_LEAKED_COPIES = 5;

    /** This many unused descriptors are worth a look even with no proof. */
    private static final int MIN_UNPROVEN = 20;

    /** An unused descriptor is abandoned once its site has opened this many more of the same name pattern. */
    private static final int SUCCESSORS_ALIKE = 5;

    /** A descriptor is overdue at this multiple of the time within which its site closes most. */
    private static final int OVERDUE_FACTOR = 8;

    private static final int MIN_CLOSED_PER_COLLECTED = 10;

    private final RuleContext context;
    private final Idleness idleness;
    private final SiteHistory history;
    private final SlotGroup group;
    private final List<Slot> ofSite;
    private final List<Slot> abandoned = new ArrayList<>();
    private final List<Slot> active = new ArrayList<>();

    /** Each connection was in use until a new one took over. */
    private final boolean replaced;

    /** The site made new connections although it had unused ones, which a pool would have taken. */
    private final boolean neverReused;

    private int creations;

    /**
     * @param ofSite every open descriptor of the group's site, including those of other groups
     * @param openAtExit whether the process ended with them open
     */
    LeakClassifier(Idleness idleness, SlotGroup group, List<Slot> ofSite, SiteHistory history, boolean openAtExit) {

        this.context = idleness.context();
        this.idleness = idleness;
        this.group = group;
        this.ofSite = ofSite;
        this.history = history;
        List<Slot> byAge = group.slots().stream()
                .filter(SlotGroup::isMade)
                .sorted(Slot.OLDEST_FIRST)
                .toList();
        boolean sequential = context.shows(Capability.USES) && areSequentialConnections(byAge);
        replaced = sequential && servedUntilTheNext(byAge);
        neverReused = replaced || (sequential && byAge.size() >= MIN_LEAKED_DISSIMILAR);
        Origin cutoff = supersededBefore(openAtExit && areUnlikelyToBeKept() ? 1 : SiteHistory.SUCCESSORS);
        // The ends of a pipe and the copies of a file were made together, and are in use if any of them is.
        for (List<Slot> together :
                SlotGroup.by(group.slots(), LeakClassifier::creationOf).values()) {
            if (together.size() >= MIN_LEAKED_COPIES) {
                together.forEach(slot -> classify(List.of(slot), cutoff));
            } else {
                classify(together, cutoff);
            }
        }
        if (!abandoned.isEmpty()) {
            keepToTheDead();
        }
    }

    /** Whether every severity of these descriptors is certain to be null. Most processes end with such a few. */
    static boolean areTooFew(List<Slot> slots) {
        return slots.size() < MIN_LEAKED && slots.stream().noneMatch(Idleness::isDead);
    }

    /** The abandoned descriptors, and those that are too new to be idle but have come to the same last call or never will. */
    SlotGroup leaked(boolean ended) {
        Set<String> lastCalls = SlotGroup.by(abandoned, LastCalls::of).keySet();
        int maxUses = abandoned.stream().mapToInt(Slot::uses).max().orElse(0);
        boolean randomNames = group.haveRandomNames();
        Stream<Slot> recent = active.stream()
                .filter(slot -> creations >= MIN_LEAKED
                        && slot.activeCalls() == 0
                        && !isWaiting(slot)
                        && slot.uses() <= maxUses
                        && (lastCalls.contains(LastCalls.of(slot))
                                || (ended && slot.uses() < maxUses && (group.alike() || randomNames))));
        return group.only(Stream.concat(abandoned.stream(), recent)
                .sorted(Comparator.comparingInt(Slot::fd))
                .toList());
    }

    /** The severity when the process has ended, or null if there is nothing to report. */
    @Nullable
    Severity atExit() {
        if (creations < MIN_LEAKED) {
            boolean oneOff = creations > 0
                    && group.alike()
                    && history.closed() >= MIN_LEAKED
                    && history.neverEndedLike(abandoned.get(0))
                    && areAllDead();
            return oneOff ? Severity.INFO : null;
        }
        if (!isSuspect()) {
            return null;
        }
        if (context.shows(Capability.USES) || isProven()) {
            return Severity.WARNING;
        }
        // If the trace shows no uses, every descriptor looks idle.
        SiteAges ages = ages();
        if (ages.areExceptions(group) || (areAllDead() && creations >= TableContents.MIN_DEAD_SOCKETS)) {
            return Severity.WARNING;
        }
        // On a whole host, most programs end with a fixed set open.
        boolean grewToTheEnd = creations >= MIN_LEAKED_DISSIMILAR
                && ages.accumulatedUntil(idleness.now().time());
        return grewToTheEnd || !context.shows(Capability.SNAPSHOTS) ? Severity.INFO : null;
    }

    /**
     * The severity for descriptors that were closed only as the process shut down. A program may mean to hold a fixed
     * set until then, and closes it in order, whereas a runtime unwinds what was forgotten, the newest first.
     */
    @Nullable
    Severity atShutdown(boolean newestFirst) {
        if (creations < MIN_LEAKED || leaked(true).size() < MIN_LEAKED_DISSIMILAR || !isSuspect()) {
            return null;
        }
        // A pool of connections or a set of threads may be shut down in any order.
        boolean noPeers = abandoned.stream()
                .allMatch(slot -> DescriptorNames.hasPath(slot.file().target())
                        || (slot.file().target().kind() == FileKind.SOCKET && slot.uses() <= 1 && !slot.isOutgoing()));
        boolean forgotten = newestFirst && noPeers && context.shows(Capability.USES);
        return forgotten || isProven() ? Severity.WARNING : null;
    }

    /** The severity for unused files that were closed all at once. A cache does that too, but to most of its files. */
    @Nullable
    Severity whenCollected() {
        boolean exceptions = history.closed() >= (long) MIN_CLOSED_PER_COLLECTED * creations
                && abandoned.stream().anyMatch(slot -> slot.uses() > 0);
        return creations >= MIN_LEAKED && exceptions && isSuspect() && haveOutlivedTheirSite()
                ? Severity.WARNING
                : null;
    }

    /** The severity while the process runs, or null if there is nothing to report. */
    @Nullable
    Severity whileRunning() {
        if (creations < MIN_LEAKED || !isSuspect()) {
            return null;
        }
        if (isProven()) {
            return Severity.WARNING;
        }
        // A stream with snapshots runs for long enough to show whether a pile grows.
        boolean piledUp = creations >= MIN_UNPROVEN
                && history.closed() < creations
                && !group.areDifferentFiles()
                && !context.shows(Capability.SNAPSHOTS);
        // A busy server always has a few clients that have only just left.
        boolean justEnded = abandoned.stream().anyMatch(slot -> slot.file().stateChanged() != Long.MIN_VALUE)
                && abandoned.stream().filter(idleness::isIdle).count() < MIN_LEAKED;
        return (areAllDead() && !justEnded) || piledUp ? Severity.INFO : null;
    }

    private boolean isProven() {
        if (!context.shows(Capability.USES)) {
            return isProvenByAge();
        }
        return (areAllDead() && creations >= MIN_LEAKED_DISSIMILAR)
                || haveOutlivedTheirSite()
                || (neverReused && keepsMakingMore());
    }

    private boolean isProvenByAge() {
        SiteAges ages = ages();
        return (ages.passedOverWhenDead() >= MIN_LEAKED_DISSIMILAR && !benign().closesOthersAsLate())
                || (haveOutlivedTheirSite() && ages.keepAccumulating() && ages.spanLong());
    }

    private SiteAges ages() {
        return new SiteAges(idleness, history, abandoned, ofSite);
    }

    private BenignPatterns benign() {
        return new BenignPatterns(idleness, history, ofSite, group.only(abandoned), active, creations);
    }

    static long overdueNanos(SiteHistory history) {
        return OVERDUE_FACTOR * history.lifetimes().usualNanos();
    }

    /** Whether they seem to have one cause, and fit no pattern of a correct program. */
    private boolean isSuspect() {
        SlotGroup idle = group.only(abandoned);
        boolean oneCause = group.alike()
                || areUnlikelyToBeKept()
                || creations >= MIN_LEAKED_DISSIMILAR
                || idle.sharesFileName()
                || (idle.sharesFolder()
                        && (history.closed() >= MIN_LEAKED
                                || abandoned.stream().allMatch(slot -> slot.lastOperation() == Operation.READ)));
        BenignPatterns benign = benign();
        return areAllDead() || (oneCause && !benign.explainsUse() && (keepsMakingMore() || !benign.explainsFixedSet()));
    }

    /**
     * Whether the site closes its descriptors soon, and at separate times has left some for far longer. Those of a cache
     * or of slow clients also grow old, but then their site has closed others that were as old. This needs no uses.
     */
    private boolean haveOutlivedTheirSite() {
        Lifetimes closed = history.lifetimes();
        long overdueNanos = overdueNanos(history);
        List<Slot> overdue = abandoned.stream()
                .filter(slot -> idleness.now().time() - slot.filledTime() > overdueNanos)
                .toList();
        if (closed.count() < MIN_LEAKED || overdue.size() <= 2 * closed.countFrom(overdueNanos)) {
            return false;
        }
        // Someone may be waiting at the other end of a socket or a pipe, so those take more to prove.
        boolean fewSuffice = closed.count() >= occasions(overdue, 0)
                && context.shows(Capability.USES)
                && (areAllDead()
                        || DescriptorNames.hasPath(overdue.get(0).file().target()));
        return occasions(overdue, Math.min(overdueNanos, idleness.idleNanos())) >= MIN_LEAKED_DISSIMILAR
                || (fewSuffice && occasions(overdue, idleness.idleNanos()) >= MIN_LEAKED);
    }

    /** Whether they were left on many occasions over time, whereas a pool or a runtime makes its own and then stops. */
    private boolean keepsMakingMore() {
        return replaced || occasions(abandoned, idleness.idleNanos() / 4) >= MIN_LEAKED_DISSIMILAR;
    }

    /** How many of them were opened at least this long after the one before. */
    private static int occasions(List<Slot> slots, long apartNanos) {
        int occasions = 0;
        long next = Long.MIN_VALUE;
        for (long time : slots.stream().mapToLong(Slot::filledTime).sorted().toArray()) {
            if (time >= next) {
                occasions++;
                next = time + Math.max(1, apartNanos);
            }
        }
        return occasions;
    }

    private boolean areAllDead() {
        return abandoned.stream().allMatch(Idleness::isDead);
    }

    /** If most are dead, leaves out those that ended otherwise and only have similar names. */
    private void keepToTheDead() {
        List<Slot> dead = abandoned.stream().filter(Idleness::isDead).toList();
        if (dead.size() >= MIN_LEAKED && dead.size() > 2 * (abandoned.size() - dead.size())) {
            abandoned.stream().filter(slot -> !Idleness.isDead(slot)).forEach(active::add);
            abandoned.removeIf(slot -> !Idleness.isDead(slot));
            creations = Math.min(creations, dead.size());
        }
    }

    private void classify(List<Slot> together, @Nullable Origin cutoff) {
        boolean allAbandoned = together.stream().allMatch(slot -> isAbandoned(slot, cutoff));
        (allAbandoned ? abandoned : active).addAll(together);
        creations += allAbandoned ? 1 : 0;
    }

    private boolean isAbandoned(Slot slot, @Nullable Origin cutoff) {
        if (slot.activeCalls() > 0 || isWaiting(slot) || !context.ledger().isVerified(slot)) {
            return false;
        }
        return idleness.isIdle(slot) || (cutoff != null && TraceTimes.isBefore(slot.lastTouched(), cutoff));
    }

    /** Some runtimes watch every connection. With no uses to go by, those that the program began are judged by age. */
    private boolean isWaiting(Slot slot) {
        return Idleness.isWaiting(slot) && !neverReused && (context.shows(Capability.USES) || !slot.isOutgoing());
    }

    /** Whether these are connections to one peer, each last used before the next was made. */
    private static boolean areSequentialConnections(List<Slot> byAge) {
        return byAge.size() > MIN_LEAKED
                && byAge.stream()
                        .allMatch(slot -> slot.isOutgoing()
                                && Objects.equals(
                                        byAge.get(0).tracedTarget().peer(),
                                        slot.tracedTarget().peer()))
                && IntStream.range(1, byAge.size())
                        .allMatch(i -> TraceTimes.isBefore(
                                byAge.get(i - 1).lastTouched(), byAge.get(i).filled()));
    }

    /** Whether each served for most of the time until the next was made, and for longer than it takes to set one up. */
    private boolean servedUntilTheNext(List<Slot> byAge) {
        return IntStream.range(1, byAge.size()).allMatch(i -> {
            Slot earlier = byAge.get(i - 1);
            long served = earlier.lastTouched().time() - earlier.filledTime();
            return served >= idleness.idleNanos()
                    && served
                            > byAge.get(i).filledTime() - earlier.lastTouched().time();
        });
    }

    /** A descriptor that was last touched before this has been passed over by enough newer ones to count as abandoned. */
    private @Nullable Origin supersededBefore(int successorsInSite) {
        Origin ofGroup = nthNewest(group.slots().stream().map(SiteKeys::opening), successors());
        Origin ofWholeSite = nthNewest(
                Stream.concat(
                        history.latestOpens().stream(), group.slots().stream().map(Slot::filled)),
                successorsInSite);
        return ofGroup == null || (ofWholeSite != null && TraceTimes.isBefore(ofGroup, ofWholeSite))
                ? ofWholeSite
                : ofGroup;
    }

    /**
     * Whether they are files of one name pattern that are the exceptions among many that their site closes, or temporary
     * files that were never used or each have a folder to themselves. Files that are only numbered may be outputs that
     * the exit flushes.
     */
    private boolean areUnlikelyToBeKept() {
        boolean exceptions = history.closed() > ofSite.size()
                && history.closedOneOpenedAfter(group.oldestMade().filled());
        boolean temporary = group.haveRandomNames()
                && (group.sharesFileName() || group.slots().stream().allMatch(slot -> slot.uses() == 0));
        return (exceptions || temporary) && group.sharesPathPattern();
    }

    /** How many newer ones of the group it takes. The more alike they are, or the less is left to do with them, the fewer. */
    private int successors() {
        boolean oneFile = group.areOneFile() || group.areCopies();
        if ((oneFile && history.closed() <= group.size()) || haveOlderOnesServed()) {
            return 1;
        }

        Target target = group.slots().get(0).file().target();
        boolean carryData = DescriptorNames.hasPath(target) || target.kind() == FileKind.SOCKET;
        return group.alike() && carryData && !group.wereOnlyPrepared() ? SUCCESSORS_ALIKE : SiteHistory.SUCCESSORS;
    }

    private boolean haveOlderOnesServed() {
        Origin newest = group.newest().filled();
        return group.slots().stream().allMatch(slot -> slot.filled().equals(newest) || Idleness.hasServed(slot));
    }

    private static @Nullable Origin nthNewest(Stream<Origin> opens, int n) {
        TreeSet<Origin> newest = new TreeSet<>(TraceTimes.ORDER);
        opens.forEach(open -> {
            newest.add(open);
            if (newest.size() > n) {
                newest.pollFirst();
            }
        });
        return newest.size() < n ? null : newest.first();
    }

    /** A key shared by the descriptors that were created together: the ends of a pipe or socket pair, or copies. */
    static Object creationOf(Slot slot) {
        FileKind kind = slot.file().target().kind();
        boolean paired = SlotGroup.isMade(slot) && (kind == FileKind.PIPE || kind == FileKind.SOCKET);
        return paired ? slot.file().firstSeen() : slot.file();
    }
}
