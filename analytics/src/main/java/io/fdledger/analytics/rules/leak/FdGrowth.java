package io.fdledger.analytics.rules.leak;

import io.fdledger.analytics.ledger.Call;
import io.fdledger.analytics.ledger.ClosedSlot;
import io.fdledger.analytics.ledger.DescriptorTable;
import io.fdledger.analytics.ledger.HostProcess;
import io.fdledger.analytics.ledger.Slot;
import io.fdledger.analytics.ledger.Task;
import io.fdledger.analytics.rules.Rule;
import io.fdledger.analytics.rules.RuleContext;
import io.fdledger.analytics.rules.RuleType;
import io.fdledger.analytics.rules.Setting;
import io.fdledger.analytics.rules.StreamTraits;
import io.fdledger.analytics.rules.TraceTimes;
import io.fdledger.analytics.rules.leak.SiteFindings.Source;
import io.fdledger.analytics.state.LongMap;
import io.fdledger.analytics.state.StateReader;
import io.fdledger.analytics.state.StateWriter;
import io.fdledger.schemas.event.Capability;
import io.fdledger.schemas.event.Clock;
import io.fdledger.schemas.event.Operation;
import io.fdledger.schemas.event.Origin;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;

/** A running process's number of descriptors levels off. */
public final class FdGrowth extends Rule {
    private static final Setting WINDOW = new Setting(
            "fd-growth.window-ms",
            20_000,
            "For how long a count must rise. In a trace with no times, 10 ms is one call.");
    private static final Setting GAIN =
            new Setting("fd-growth.gain-descriptors", 10, "By how many it must rise in that time.");

    public static final RuleType TYPE = RuleType.userland(
                    "fd-growth", "a running process's count from one site keeps rising")
            .explanation(
                    "The process's count of descriptors rose steadily, not counting bursts, and one place in the program"
                            + " accounts for the rise. At this rate the process will reach its limit. From two listings, it says what grew.")
            .fix(
                    "Find where the program opens these files or sockets, and the path on which it does not close them. If they are a"
                            + " cache or a pool, give it a bound. Raising the limit only delays the failure.")
            .unseen(
                    "A cache that is still filling looks the same; the finding is retracted if the count levels off. It is info"
                            + " while the descriptors are in use or their clients are connected, since that may be rising load.")
            .settings(WINDOW, GAIN)
            .madeBy(FdGrowth::new);

    private static final long UNTIMED_SPEED_UP = 10;

    private static final int REVIEWS_PER_WINDOW = 4;

    /** While a count rises, its findings are renewed this often. */
    private static final long RENEWAL_NANOS = 30 * TraceTimes.SECOND;

    /** A larger table is walked for a renewal only once it has gained a sixteenth. */
    private static final int MAX_SMALL_TABLE = 4096;

    private final LongMap<TableGrowth> byTable = new LongMap<>();
    private final ListingComparison listings = new ListingComparison(context);
    private final SampledGrowth samples = new SampledGrowth(context, context.setting(GAIN));

    private long nextReview = Long.MIN_VALUE;

    private static final class TableGrowth {
        final CountTrend trend;
        final List<Long> tickets = new ArrayList<>(0);

        /** The table is walked again only at this net gain, which keeps the total cost of the walks linear. */
        long nextWalkAt;

        /** The net gain at the last walk. */
        long walkedAt;

        long nextRenewal = Long.MIN_VALUE;

        /** The process has seen EMFILE, so a count that stops rising does not retract the finding. */
        boolean exhausted;

        /** An open has come with a stack since the last review, which may name the site. */
        boolean sampled;

        TableGrowth(CountTrend trend) {
            this.trend = trend;
        }
    }

    private FdGrowth(RuleContext context) {
        super(context);
    }

    @Override
    public void onFilled(DescriptorTable table, Slot slot) {
        // What a later snapshot adds was made during a gap.
        boolean missed = context.shows(Capability.SNAPSHOTS)
                && slot.arrival() == Slot.Arrival.DISCOVERED
                && byTable.get(table.serial()) != null;
        if (SlotGroup.isMade(slot) || missed) {
            changed(slot.filled(), table, 1).sampled |=
                    StreamTraits.samplesUserStacks(context) && SampledStacks.hasStack(slot);
        }
    }

    /** A pool that has filled causes no more changes, and a slow leak very few. */
    @Override
    public void onTick(long now) {
        if (now < nextReview) {
            return;
        }
        nextReview = now + windowNanos() / REVIEWS_PER_WINDOW;
        for (HostProcess process : context.ledger().processes()) {
            TableGrowth growth = byTable.get(process.table().serial());
            if (growth != null
                    && (!growth.tickets.isEmpty()
                            || historyOf(process.table()).findings.hasAnyFrom(Source.RUNNING))) {
                growth.trend.advanceTo(now);
                judge(process, process.table(), growth, growth.sampled);
                growth.sampled = false;
            }
        }
    }

    @Override
    public void onVacated(Origin at, DescriptorTable table, Slot slot, Slot.Departure how) {
        if (!how.isSweep() && !StreamTraits.isSampled(context)) {
            changed(at, table, -1);
        }
    }

    @Override
    public boolean observesRoutineCalls() {
        return false;
    }

    @Override
    public void onCallReturned(Task task, Call call) {
        if (call.error() != null) {
            TableGrowth growth =
                    call.failedWith("EMFILE") ? byTable.get(task.table().serial()) : null;
            if (growth != null) {
                growth.exhausted = true;
            }
        } else if (call.operation() == Operation.CLOSE && call.slot() == null) {
            // The descriptor is from before the trace, and the ledger never had it.
            ClosedSlot closed = task.table().lastClosed(call.fd());
            if (closed != null && closed.sequence() == call.sequence()) {
                changed(call.returned(), task.table(), -1);
            }
        }
    }

    @Override
    public void onExecuted(Origin at, Task task) {
        byTable.remove(task.table().serial());
    }

    @Override
    public void onProcessEnded(Origin at, HostProcess process, boolean seen) {
        if (process.table().userCount() <= 1) {
            judgeFinally(process);
            byTable.remove(process.table().serial());
        }
    }

    @Override
    public void onListed(Origin at, HostProcess process) {
        if (StreamTraits.isListingOnly(context)) {
            listings.listed(at, process);
        } else if (StreamTraits.isSampled(context)) {
            samples.sampled(process, historyOf(process.table()).findings, bucketNanos(), windowNanos() / bucketNanos());
        }
    }

    @Override
    public void onGap(Origin at) {
        // A snapshot follows, and corrects the counts.
        if (!context.shows(Capability.SNAPSHOTS)) {
            byTable.clear();
        }
        samples.forgetAll();
    }

    @Override
    public void onEnd(Origin at) {
        if (StreamTraits.isListingOnly(context)) {
            listings.end();
            return;
        }
        if (StreamTraits.isSampled(context)) {
            adviseIfSampledBriefly(at);
            return;
        }
        for (HostProcess process : context.ledger().processes()) {
            judgeFinally(process);
            long watched = at.time() - process.firstSeen().time();
            // A trace of kernel code always ends with processes still running, and their growth is not its subject.
            if (watched < windowNanos() && !process.born() && StreamTraits.examinesPrograms(context)) {
                context.advise("The trace covers " + TraceTimes.span(context.clock(), watched)
                        + " of a process that is still running, which is"
                        + " too short to judge whether its count is growing. Record for at least "
                        + TraceTimes.span(context.clock(), windowNanos())
                        + (context.clock() == Clock.CALLS ? ", with -ttt." : ", better a minute."));
                return;
            }
        }
    }

    /** Processes come and go on a host, so only the one that was watched longest tells how long the watch was. */
    private void adviseIfSampledBriefly(Origin end) {
        context.ledger().processes().stream()
                .map(process -> end.time() - process.firstSeen().time())
                .max(Long::compare)
                .filter(watched -> watched < windowNanos())
                .ifPresent(watched -> context.advise("The samples cover " + TraceTimes.span(context.clock(), watched)
                        + ", which is too short to judge growth. Watch for at least "
                        + TraceTimes.span(context.clock(), windowNanos()) + ", better a minute."));
    }

    private long windowNanos() {
        return TimeUnit.MILLISECONDS.toNanos(context.setting(WINDOW))
                / (context.clock() == Clock.CALLS ? UNTIMED_SPEED_UP : 1);
    }

    private long bucketNanos() {
        return Math.max(1, windowNanos() / 20);
    }

    private TableGrowth changed(Origin at, DescriptorTable table, int change) {
        TableGrowth growth = byTable.get(table.serial());
        if (growth == null) {
            growth = new TableGrowth(new CountTrend(context.ledger().now(), bucketNanos()));
            byTable.put(table.serial(), growth);
        }
        if (growth.trend.advanceTo(context.ledger().now())) {
            HostProcess process = context.ledger().process(at.pid());
            if (process != null) {
                judge(process, table, growth, false);
            }
        }
        growth.trend.add(change);
        return growth;
    }

    private void judgeFinally(HostProcess process) {
        TableGrowth growth = byTable.get(process.table().serial());
        if (growth != null) {
            growth.trend.advanceTo(context.ledger().now());
            judge(process, process.table(), growth, true);
        }
    }

    private void judge(HostProcess process, DescriptorTable table, TableGrowth growth, boolean walk) {
        CountTrend.Rise rise = growth.trend.rise(windowNanos() / bucketNanos(), context.setting(GAIN));
        if (rise == null) {
            if (!growth.tickets.isEmpty() && !growth.exhausted) {
                growth.tickets.forEach(context::retract);
                historyOf(table).findings.retract(context, Source.GROWTH, site -> true);
                growth.tickets.clear();
                growth.nextWalkAt = growth.trend.net() + table.size() / 16;
            }
            return;
        }
        boolean renew = context.ledger().now() >= growth.nextRenewal;
        boolean stale =
                growth.trend.net() - growth.walkedAt > (table.size() <= MAX_SMALL_TABLE ? 0 : table.size() / 16);
        if (walk || growth.trend.net() >= growth.nextWalkAt || (renew && stale && !growth.tickets.isEmpty())) {
            growth.walkedAt = growth.trend.net();
            growth.nextWalkAt = growth.trend.net() + table.size();
            List<Long> former = new ArrayList<>(growth.tickets);
            growth.tickets.clear();
            growth.tickets.addAll(
                    new GrowingSites(context, process, table, historyOf(table)).report(rise, context.setting(GAIN)));
            former.removeAll(growth.tickets);
            former.forEach(context::retract);
        }
        if (renew) {
            growth.nextRenewal = context.ledger().now() + RENEWAL_NANOS;
            historyOf(table).findings.renew(context);
        }
    }

    /** The history that {@link FdLeak} keeps, through which the two rules give a site one finding. */
    private TableHistory historyOf(DescriptorTable table) {
        return context.rule(FdLeak.class)
                .map(leaks -> leaks.historyOf(table))
                .orElseGet(() -> new TableHistory(context.ledger().now()));
    }

    @Override
    public void onTableDropped(DescriptorTable table) {
        byTable.remove(table.serial());
        samples.forget(table);
    }

    /** Version 1 had no trends of sampled tables, and version 2 no reviews. */
    @Override
    public int stateVersion() {
        return 3;
    }

    @Override
    public void save(StateWriter out) {
        listings.save(out);
        byTable.save(out, growth -> {
            growth.trend.save(out);
            out.all(growth.tickets, out::number);
            out.number(growth.nextWalkAt);
            out.flag(growth.exhausted);
            out.flag(growth.sampled);
            out.number(growth.walkedAt);
            out.number(growth.nextRenewal);
        });
        samples.save(out);
        out.number(nextReview);
    }

    @Override
    public void restore(StateReader in) {
        listings.restore(in);
        byTable.restore(in, () -> {
            TableGrowth growth = new TableGrowth(CountTrend.restore(in));
            growth.tickets.addAll(in.all(in::number));
            growth.nextWalkAt = in.number();
            growth.exhausted = in.flag();
            if (in.version() >= 3) {
                growth.sampled = in.flag();
                growth.walkedAt = in.number();
                growth.nextRenewal = in.number();
            }
            return growth;
        });
        if (in.version() >= 2) {
            samples.restore(in);
        }
        nextReview = in.version() >= 3 ? in.number() : nextReview;
    }
}
