package io.fdledger.analytics.rules.leak;

import io.fdledger.analytics.ledger.HostProcess;
import io.fdledger.analytics.ledger.Slot;
import io.fdledger.analytics.rules.RuleContext;
import io.fdledger.analytics.rules.TraceTimes;
import io.fdledger.schemas.event.Clock;
import io.fdledger.schemas.result.Severity;
import io.fdledger.schemas.result.StreamStatus.ProcessLoad;

/** Says how fast a count rises, and when the process will reach its limit. */
public final class Forecast {
    private static final long MINUTE = 60 * TraceTimes.SECOND;
    private static final long HOUR = 60 * MINUTE;

    /** A leak is an error once no more than this fraction of the limit is left. */
    private static final int NEAR_LIMIT_FRACTION = 5;

    private Forecast() {}

    /** The severity of a leak in a running process. A table that has passed the usual limit has a higher one. */
    static Severity raisedNearLimit(Severity severity, HostProcess process) {
        long limit = limitOf(process);
        long left = limit - process.table().size();
        return severity == Severity.WARNING && left >= 0 && left <= limit / NEAR_LIMIT_FRACTION
                ? Severity.ERROR
                : severity;
    }

    /** Its limit or, if the stream has not shown that, the usual one. */
    public static long limitOf(HostProcess process) {
        return process.limit() > 0 ? process.limit() : ProcessLoad.USUAL_LIMIT;
    }

    /** Such as "; at 12 a minute, the process reaches its limit of 1024 in 75 min". */
    static String of(RuleContext context, HostProcess process, long gain, long nanos) {
        if (gain <= 0 || nanos <= 0) {
            return "";
        }
        long limit = limitOf(process);
        // The kernel allocates the lowest free number, so all lower ones are open, even if the trace does not show
        // them.
        int highest = process.table().peekSlots().stream()
                .filter(slot -> slot.arrival() == Slot.Arrival.INSTALLED)
                .mapToInt(Slot::fd)
                .max()
                .orElse(0);
        long headroom = limit - Math.max(process.table().size(), highest + 1L);
        String rate = rate(context.clock(), (double) gain / nanos);
        if (headroom <= 0) {
            return "; the count rose by " + rate;
        }
        return "; at " + rate + ", the process reaches "
                + (process.limit() > 0 ? "its limit of " + limit : limit + ", the usual limit,") + " in "
                + TraceTimes.span(context.clock(), (long) ((double) headroom * nanos / gain));
    }

    private static String rate(Clock clock, double perNano) {
        if (clock == Clock.CALLS) {
            double perThousand = perNano * Clock.NANOS_PER_CALL * 1000;
            return perThousand >= 2
                    ? Math.round(perThousand) + " in 1000 calls"
                    : "one in " + TraceTimes.span(clock, (long) (1 / perNano));
        }
        if (perNano * TraceTimes.SECOND >= 2) {
            return Math.round(perNano * TraceTimes.SECOND) + " a second";
        }
        if (perNano * MINUTE >= 2) {
            return Math.round(perNano * MINUTE) + " a minute";
        }
        return perNano * HOUR >= 2
                ? Math.round(perNano * HOUR) + " an hour"
                : "one in " + TraceTimes.span(clock, (long) (1 / perNano));
    }
}
