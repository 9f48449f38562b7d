package io.fdledger.ingest.kernel;

import io.fdledger.schemas.event.CallFact;
import io.fdledger.schemas.event.Event;
import io.fdledger.schemas.event.EventSink;
import io.fdledger.schemas.event.Fact;
import io.fdledger.schemas.event.Holder;
import io.fdledger.schemas.event.KernelFact;
import io.fdledger.schemas.event.Origin;
import io.fdledger.schemas.event.TableFact;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Joins kernel stacks to the events that they belong to, and moves each one's site past any helpers.
 * A stack is the thread's next entry, which other CPUs' records may precede, so events wait here until it has come.
 */
public final class StackJoiner implements EventSink {
    private static final int MAX_HELD = 4096;
    private static final int MAX_FRAMES = 32;

    private final EventSink sink;

    private final KernelFunctions functions;
    private final ArrayDeque<HeldEvent> held = new ArrayDeque<>();
    private final Map<Integer, HeldEvent> waitingByTid = new HashMap<>();
    private final List<KernelFrame> frames = new ArrayList<>();
    /** The origin of each thread's reservation in a helper, which goes on to install the file with no stack. */
    private final Map<Integer, Origin> reservedByHelper = new HashMap<>();

    private @Nullable HeldEvent receiving;
    private boolean expected;

    private static final class HeldEvent {
        Event event;
        boolean waiting;

        HeldEvent(Event event) {
            this.event = event;
        }
    }

    StackJoiner(EventSink sink, KernelFunctions functions) {
        this.sink = sink;

        this.functions = functions;
    }

    public void expect() {
        expected = true;
    }

    @Override
    public void accept(Event event) {
        if (!expected) {
            sink.accept(event);
            return;
        }
        endStack();
        HeldEvent added = new HeldEvent(withStackOfReservation(event));
        added.waiting = mayHaveStack(event);
        HeldEvent earlier = added.waiting
                ? waitingByTid.put(event.origin().tid(), added)
                : waitingByTid.remove(event.origin().tid());
        if (earlier != null) {
            earlier.waiting = false;
        }
        held.add(added);
        while (!held.isEmpty() && (!held.element().waiting || held.size() > MAX_HELD)) {
            sendOldest();
        }
    }

    public void beginStack(int tid) {
        expect();
        endStack();
        receiving = waitingByTid.remove(tid);
    }

    /** Adds the next outer frame to the stack that was begun last. */
    public void frame(@Nullable KernelFrame frame) {
        if (receiving != null
                && frames.size() < MAX_FRAMES
                && frame != null
                && !KernelFunctions.isTracing(frame.function())) {
            frames.add(frame);
        }
    }

    /** Sends whatever is waiting, with the stacks that have come. */
    void flush() {
        endStack();
        while (!held.isEmpty()) {
            sendOldest();
        }
    }

    private void sendOldest() {
        HeldEvent oldest = held.remove();
        waitingByTid.remove(oldest.event.origin().tid(), oldest);
        sink.accept(oldest.event);
    }

    private void endStack() {
        if (receiving == null) {
            return;
        }
        if (!frames.isEmpty()) {
            receiving.event = withFrames(receiving.event);
        }
        receiving.waiting = false;
        receiving = null;
        frames.clear();
    }

    private static boolean mayHaveStack(Event event) {
        Fact fact = event.fact();
        return fact instanceof TableFact.Reserved
                || fact instanceof TableFact.ReservationRefused
                || fact instanceof TableFact.Vacated
                || (fact instanceof KernelFact.Got && event.origin().site() != null);
    }

    private Event withFrames(Event event) {
        Origin at = event.origin();
        Fact fact = event.fact();
        KernelFrame site = siteAmong(frames);
        List<String> lines =
                new ArrayList<>(frames.stream().map(KernelFrame::text).toList());
        boolean inFirstFrame = frames.get(0).function().equals(at.site());
        if (inFirstFrame && at.stack() != null) {
            // The probe gives an offset even where the stack has none.
            lines.set(0, at.stack());
        }
        at = at.withStack(String.join("\n", lines));
        if (site == null || (inFirstFrame && site.equals(frames.get(0)))) {
            return new Event(at, fact);
        }
        at = at.withSite(site.function());
        if (fact instanceof KernelFact.Got got && got.holder() == Holder.CALLER) {
            fact = new KernelFact.Got(got.file(), got.count(), functions.holderAt(site));
        } else if (fact instanceof TableFact.Reserved && reservedByHelper.size() < MAX_HELD) {
            reservedByHelper.put(at.tid(), at);
        }
        return new Event(at, fact);
    }

    /** The innermost frame that is no helper's. A module's comes before the core's, which then only acted for it. */
    private static @Nullable KernelFrame siteAmong(List<KernelFrame> frames) {
        KernelFrame inCore = null;
        for (KernelFrame frame : frames) {
            if ((frame.inModule() || inCore == null) && !KernelFunctions.isHelper(frame.function())) {
                if (frame.inModule()) {
                    return frame;
                }
                inCore = frame;
            }
        }
        return inCore;
    }

    private Event withStackOfReservation(Event event) {
        Origin at = event.origin();
        Fact fact = event.fact();
        boolean endsReservation = fact instanceof TableFact.Installed || fact instanceof TableFact.Unreserved;
        Origin reserved =
                endsReservation || fact instanceof CallFact.Returned ? reservedByHelper.remove(at.tid()) : null;
        String stack = reserved == null ? null : reserved.stack();
        if (reserved == null || stack == null || at.site() == null || !stack.startsWith(at.site() + "+")) {
            return event;
        }
        return new Event(
                at.withSite(reserved.site()).withStack(at.stack() + stack.substring(stack.indexOf('\n'))), fact);
    }
}
