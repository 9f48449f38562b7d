package io.fdledger.analytics.rules.leak;

import io.fdledger.analytics.ledger.Slot;
import io.fdledger.schemas.event.Origin;
import java.util.List;
import java.util.LongSummaryStatistics;
import java.util.stream.Stream;

/**
 * Judges a site by the ages of its descriptors alone, for a stream that shows no uses. There an old descriptor may be a
 * busy one. But a pool fills and then stops, whereas a leak goes on for as long as its site is at work.
 *
 * @param old the descriptors under suspicion
 * @param ofSite every open descriptor of the site
 */
record SiteAges(Idleness idleness, SiteHistory history, List<Slot> old, List<Slot> ofSite) {
    /** A pool fills within this many times the idle time, once its load has risen. */
    private static final int MIN_SPAN_IN_IDLE_TIMES = 10;

    /** Whether the site has not since worked for as long again without leaving another. */
    boolean keepAccumulating() {
        return accumulatedUntil(lastOpening());
    }

    boolean accumulatedUntil(long time) {
        LongSummaryStatistics opened = openingTimes();
        return time - opened.getMax() <= opened.getMax() - opened.getMin() + LeakClassifier.overdueNanos(history);
    }

    /** Whether the site closed most of their like, and far sooner. Files with unrelated names may be a job's inputs. */
    boolean areExceptions(SlotGroup group) {
        // A thread that waits for a CPU makes any descriptor look old, so the site must have worked meanwhile.
        boolean workedMeanwhile = lastOpening() - openingTimes().getMin() > LeakClassifier.overdueNanos(history);
        return history.closed() >= ofSite.size()
                && workedMeanwhile
                && keepAccumulating()
                && (!group.areDifferentFiles() || group.sharesPathPattern());
    }

    /** Whether they were left over too long a time for one rise in load. */
    boolean spanLong() {
        LongSummaryStatistics opened = openingTimes();
        return opened.getMax() - opened.getMin() >= MIN_SPAN_IN_IDLE_TIMES * idleness.idleNanos();
    }

    /** How many were dead well before the site opened another. A pool would have tried them first, and closed them. */
    long passedOverWhenDead() {
        long before = lastOpening() - idleness.idleNanos();
        return old.stream()
                .filter(Idleness::isDead)
                .filter(slot -> Math.max(slot.lastTouched().time(), slot.file().stateChanged()) <= before)
                .count();
    }

    private LongSummaryStatistics openingTimes() {
        return old.stream()
                .filter(SlotGroup::isMade)
                .mapToLong(Slot::filledTime)
                .summaryStatistics();
    }

    private long lastOpening() {
        return Stream.concat(history.latestOpens().stream(), ofSite.stream().map(Slot::filled))
                .mapToLong(Origin::time)
                .max()
                .orElseThrow();
    }
}
