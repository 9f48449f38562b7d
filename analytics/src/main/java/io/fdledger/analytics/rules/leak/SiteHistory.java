package io.fdledger.analytics.rules.leak;

import io.fdledger.analytics.ledger.Slot;
import io.fdledger.analytics.rules.TraceTimes;
import io.fdledger.analytics.state.StateReader;
import io.fdledger.analytics.state.StateWriter;
import io.fdledger.schemas.event.Origin;
import java.util.ArrayDeque;
import java.util.Collection;
import java.util.LinkedHashSet;
import java.util.Set;

/** Statistics of the descriptors from one site that a process has closed. */
final class SiteHistory {
    /** An unused descriptor counts as abandoned once its site has opened this many more. */
    static final int SUCCESSORS = 10;

    private static final int MAX_LAST_CALLS = 16;

    private final Set<String> lastCalls = new LinkedHashSet<>();
    private final Set<Integer> results = new LinkedHashSet<>();
    private final ArrayDeque<Origin> latestOpens = new ArrayDeque<>();
    private Lifetimes lifetimes = new Lifetimes();
    private long closed;
    private long closedAfterUse;
    private long idleCalls;
    private int fewestUses = Integer.MAX_VALUE;

    void add(Slot slot, long closedAt, long callsSinceUse) {
        lifetimes.add(closedAt - slot.filledTime());
        closed++;
        closedAfterUse += Idleness.isUnusedExceptToWait(slot) ? 0 : 1;
        idleCalls += callsSinceUse;
        fewestUses = Math.min(fewestUses, slot.uses());
        if (lastCalls.size() < MAX_LAST_CALLS) {
            lastCalls.add(LastCalls.of(slot));
        }
        if (results.size() < MAX_LAST_CALLS) {
            results.add(slot.lastResult());
        }
        if (latestOpens.size() == SUCCESSORS) {
            latestOpens.removeFirst();
        }
        latestOpens.addLast(slot.filled());
    }

    Lifetimes lifetimes() {
        return lifetimes;
    }

    long closed() {
        return closed;
    }

    /** How many were used for more than waiting. */
    long closedAfterUse() {
        return closedAfterUse;
    }

    /** Whether one of the last to be closed was opened after this. */
    boolean closedOneOpenedAfter(Origin opened) {
        return latestOpens.stream().anyMatch(other -> TraceTimes.isBefore(opened, other));
    }

    /** The mean number of calls between their last use and their close. It is high for a cache. */
    long meanIdleCalls() {
        return closed == 0 ? 0 : idleCalls / closed;
    }

    int fewestUses() {
        return fewestUses;
    }

    boolean neverEndedLike(Slot slot) {
        return lastCalls.size() < MAX_LAST_CALLS && !lastCalls.contains(LastCalls.of(slot));
    }

    boolean neverEndedWith(int result) {
        return results.size() < MAX_LAST_CALLS && !results.contains(result);
    }

    Collection<Origin> latestOpens() {
        return latestOpens;
    }

    void save(StateWriter out) {
        out.all(lastCalls, out::text);
        out.all(results, out::integer);
        out.all(latestOpens, out::origin);
        out.number(closed);
        out.number(idleCalls);
        out.number(fewestUses);
        lifetimes.save(out);
        out.number(closedAfterUse);
    }

    static SiteHistory restore(StateReader in) {
        SiteHistory history = new SiteHistory();
        history.lastCalls.addAll(in.all(in::text));
        history.results.addAll(in.all(in::integer));
        history.latestOpens.addAll(in.all(in::origin));
        history.closed = in.number();
        history.idleCalls = in.number();
        history.fewestUses = in.integer();
        history.lifetimes = in.version() < 2 ? history.lifetimes : Lifetimes.restore(in);
        history.closedAfterUse = in.version() < 4 ? history.closed : in.number();
        return history;
    }
}
