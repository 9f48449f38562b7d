package io.fdledger.analytics.rules.leak;

import io.fdledger.analytics.findings.Occurrence;
import io.fdledger.analytics.findings.Step;
import io.fdledger.analytics.ledger.DescriptorTable;
import io.fdledger.analytics.ledger.HostProcess;
import io.fdledger.analytics.ledger.Slot;
import io.fdledger.analytics.rules.RuleContext;
import io.fdledger.analytics.rules.TraceTimes;
import io.fdledger.analytics.rules.leak.SiteFindings.Source;
import io.fdledger.analytics.state.LongMap;
import io.fdledger.analytics.state.StateReader;
import io.fdledger.analytics.state.StateWriter;
import io.fdledger.schemas.result.Severity;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * Detects growth in tables that are sampled, site by site. Samples show no use, so connected sockets are counted apart:
 * their rise may be load, and so may a rise in other descriptors that keeps pace with theirs.
 */
final class SampledGrowth {
    /** A trend takes some kilobytes, and most sites of a host have one or two descriptors. */
    private static final int MIN_TRACKED = 3;

    private static final int QUARTERS = 4;
    private static final String CONNECTED = "connected ";

    /** @param base the site's count when its trend began */
    private record SiteTrend(long base, CountTrend trend) {}

    private record Rising(SlotGroup site, long gain, long span) {}

    private final RuleContext context;
    private final long minGain;

    /** By table and site. */
    private final LongMap<Map<String, SiteTrend>> trends = new LongMap<>();

    SampledGrowth(RuleContext context, long minGain) {
        this.context = context;
        this.minGain = minGain;
    }

    void sampled(HostProcess process, SiteFindings findings, long bucketNanos, long windowBuckets) {
        List<Rising> rising = advance(process.table(), bucketNanos, windowBuckets);
        long connectionsGained = rising.stream()
                .filter(one -> isConnected(one.site().newest()))
                .mapToLong(Rising::gain)
                .sum();
        Set<String> reported = new HashSet<>();
        for (Rising one : rising) {
            boolean mayBeLoad = connectionsGained * 2 >= one.gain()
                    && !SampledTables.isDead(one.site().newest());
            report(
                    process,
                    findings,
                    one,
                    mayBeLoad ? Severity.INFO : Severity.WARNING,
                    forecast(process, rising, one.span()));
            reported.add(one.site().siteKey());
        }
        // At the limit, a count stops rising although nothing is mended.
        if (!SampledTables.isNearlyFull(process)) {
            findings.retract(context, Source.GROWTH, site -> !reported.contains(site));
        }
    }

    void forget(DescriptorTable table) {
        trends.remove(table.serial());
    }

    void forgetAll() {
        trends.clear();
    }

    /** Adds the sample to each site's trend, and returns the sites that are rising. */
    private List<Rising> advance(DescriptorTable table, long bucketNanos, long windowBuckets) {
        long now = context.ledger().now();
        SiteKeys keys = new SiteKeys(context);
        Map<String, SiteTrend> former = trends.get(table.serial());
        Map<String, SiteTrend> current = new LinkedHashMap<>();
        List<Rising> rising = new ArrayList<>();
        SlotGroup.by(SlotGroup.allOwn(table), slot -> (isConnected(slot) ? CONNECTED : "") + keys.of(slot))
                .forEach((key, slots) -> {
                    if (slots.size() < MIN_TRACKED) {
                        return;
                    }
                    SiteTrend known = former == null ? null : former.get(key);
                    SiteTrend site =
                            known != null ? known : new SiteTrend(slots.size(), new CountTrend(now, bucketNanos));
                    current.put(key, site);
                    site.trend().advanceTo(now);
                    site.trend().add((int)
                            (slots.size() - site.base() - site.trend().net()));
                    CountTrend.Rise rise = site.trend().rise(windowBuckets, minGain);
                    if (rise != null && stayOpen(slots, rise.since(), now)) {
                        // The floors lag behind the count, which would understate the rate.
                        long opened = slots.stream()
                                .filter(slot -> slot.filledTime() > rise.since())
                                .count();
                        long gain = Math.max(
                                rise.gain(), Math.min(opened, site.trend().net()));
                        rising.add(new Rising(new SlotGroup(key, key, true, slots), gain, now - rise.since()));
                    }
                });
        trends.put(table.serial(), current);
        return rising;
    }

    /** Whether some from every quarter of the window are still open. Under load, the old ones are replaced. */
    private static boolean stayOpen(List<Slot> slots, long since, long now) {
        return slots.stream()
                        .mapToLong(slot -> slot.filledTime() - since)
                        .filter(offset -> offset > 0)
                        .map(offset -> offset * QUARTERS / (now - since + 1))
                        .distinct()
                        .count()
                == QUARTERS;
    }

    private void report(HostProcess process, SiteFindings findings, Rising rising, Severity severity, String forecast) {
        SlotGroup site = rising.site();
        String message = site.describe() + " are open, " + rising.gain() + " more than "
                + TraceTimes.span(context.clock(), rising.span()) + " ago, and the count keeps rising"
                + (severity == Severity.INFO ? ", though they may be in use" : "")
                + forecast;
        Occurrence occurrence = site.occurrence(context, process, severity, message)
                .cite(Step.filled(site.oldest()), "the oldest that is still open")
                .cite(Step.filled(site.newest()), "the newest");
        findings.replace(context, site.siteKey(), Source.GROWTH, severity, List.of(context.report(occurrence)));
    }

    /** All the rising sites of a process fill one table, so the time left follows from the sum of their rates. */
    private String forecast(HostProcess process, List<Rising> rising, long span) {
        double gain = rising.stream()
                .mapToDouble(one -> (double) one.gain() * span / one.span())
                .sum();
        return Forecast.of(context, process, Math.round(gain), span);
    }

    private static boolean isConnected(Slot slot) {
        return "ESTABLISHED".equals(slot.file().target().state());
    }

    void save(StateWriter out) {
        trends.save(
                out,
                sites -> out.all(sites.entrySet(), site -> {
                    out.text(site.getKey());
                    out.number(site.getValue().base());
                    site.getValue().trend().save(out);
                }));
    }

    void restore(StateReader in) {
        trends.restore(in, () -> {
            Map<String, SiteTrend> sites = new LinkedHashMap<>();
            in.repeat(() -> sites.put(in.text(), new SiteTrend(in.number(), CountTrend.restore(in))));
            return sites;
        });
    }
}
