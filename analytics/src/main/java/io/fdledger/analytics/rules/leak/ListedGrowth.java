package io.fdledger.analytics.rules.leak;

import io.fdledger.analytics.ledger.HostProcess;
import io.fdledger.analytics.ledger.Slot;
import io.fdledger.analytics.rules.RuleContext;
import io.fdledger.analytics.state.LongMap;
import io.fdledger.analytics.state.StateReader;
import io.fdledger.analytics.state.StateWriter;
import io.fdledger.schemas.event.Origin;
import io.fdledger.schemas.result.Severity;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** Compares listings of one process that were taken apart in time, with no trace between them. */
final class ListedGrowth {
    private static final int NOTABLE_GAIN = 3;
    private static final int LEAK_GAIN = 10;

    private final RuleContext context;

    /** By process. */
    private final LongMap<Earlier> earlier = new LongMap<>();

    private boolean compared;

    /** The first listing: where it ended, and how many descriptors each site had. */
    private record Earlier(Origin ended, Map<String, Integer> counts) {}

    ListedGrowth(RuleContext context) {
        this.context = context;
    }

    void listed(Origin at, HostProcess process) {
        Map<String, List<Slot>> sites = Group.by(process.table().slots(), new SiteKeys(context)::of);
        Earlier first = earlier.get(process.serial());
        if (first == null) {
            Map<String, Integer> counts = new LinkedHashMap<>();
            sites.forEach((key, slots) -> counts.put(key, slots.size()));
            earlier.put(process.serial(), new Earlier(at, counts));
            return;
        }
        compared = true;
        sites.forEach((key, slots) -> compare(process, new Group(key, key, true, slots), first));
    }

    void end() {
        if (!compared) {
            context.advise("One listing of a process shows what is open, but not whether it grows."
                    + " Take another a few minutes later and give both, or attach strace for a minute.");
        }
    }

    private void compare(HostProcess process, Group site, Earlier first) {
        int before = first.counts().getOrDefault(site.siteKey(), 0);
        int gain = site.size() - before;
        if (gain < NOTABLE_GAIN) {
            return;
        }
        long stayed = site.slots().stream()
                .filter(slot -> slot.filled().line() <= first.ended().line())
                .count();
        // Under load, descriptors come and go. Leaked ones stay.
        boolean leak = gain >= LEAK_GAIN && stayed * 10 >= before * 9L && !site.isCode();
        String message = site.describe() + ", up from " + before + " in the earlier listing"
                + (before == 0 ? "" : ", of which " + stayed + " are still open");
        context.report(site.occurrence(context, process, leak ? Severity.WARNING : Severity.INFO, message)
                .because(site.newest().filled(), "one of the new ones"));
    }

    void save(StateWriter out) {
        out.flag(compared);
        earlier.save(out, first -> {
            out.origin(first.ended());
            out.all(first.counts().entrySet(), count -> {
                out.text(count.getKey());
                out.number(count.getValue());
            });
        });
    }

    void restore(StateReader in) {
        compared = in.flag();
        earlier.restore(in, () -> {
            Earlier first = new Earlier(in.origin(), new LinkedHashMap<>());
            in.repeat(() -> first.counts().put(in.text(), in.integer()));
            return first;
        });
    }
}
