package io.fdledger.analytics.ledger;

import io.fdledger.analytics.state.StateReader;
import io.fdledger.analytics.state.StateWriter;
import java.util.ArrayList;
import java.util.List;

/** The last few closes of one number, newest first. Repeats are forgotten first, so a busy number keeps its odd ones. */
final class CloseHistory {
    private static final int MAX_CLOSES = 6;

    private final List<ClosedSlot> closes = new ArrayList<>(1);

    /** The event by which the newest close had certainly taken effect. A tracer may announce a close before it runs. */
    long doneSequence;

    CloseHistory(ClosedSlot first) {
        add(first);
    }

    ClosedSlot newest() {
        return closes.get(0);
    }

    int size() {
        return closes.size();
    }

    List<ClosedSlot> all() {
        return List.copyOf(closes);
    }

    void add(ClosedSlot close) {
        closes.add(0, close);
        doneSequence = close.sequence();
        if (closes.size() > MAX_CLOSES) {
            closes.remove(leastTelling());
        }
    }

    void replaceNewest(ClosedSlot close) {
        closes.set(0, close);
    }

    void removeNewest() {
        closes.remove(0);
    }

    /** The oldest repeat that its opener closed, or else the oldest. A double close cites the newest two, so they stay. */
    private int leastTelling() {
        for (int older = closes.size() - 1; older >= 2; older--) {
            ClosedSlot close = closes.get(older);
            for (int newer = 0;
                    newer < older && close.slot().filledTid() == close.at().tid();
                    newer++) {
                Slot repeat = closes.get(newer).slot();
                if (repeat.lastOperation() == close.slot().lastOperation()
                        && repeat.wasWritten() == close.slot().wasWritten()) {
                    return older;
                }
            }
        }
        return closes.size() - 1;
    }

    void save(StateWriter out) {
        newest().save(out);
        out.all(closes.subList(1, closes.size()), close -> close.save(out));
        out.number(doneSequence);
    }

    static CloseHistory restore(StateReader in) {
        CloseHistory history = new CloseHistory(ClosedSlot.restore(in));
        if (in.version() >= 2) {
            in.repeat(() -> history.closes.add(ClosedSlot.restore(in)));
            history.doneSequence = in.number();
        }
        return history;
    }
}
