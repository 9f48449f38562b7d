package io.fdledger.bench;

import io.fdledger.bench.input.Format;
import io.fdledger.bench.measure.TimedRun;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Checks of the product's output. A benchmark whose check fails yields no figure. */
final class Checks {
    private static final Pattern TOTALS =
            Pattern.compile(" in ([\\d,]+) lines.*; 0 lines not understood, 0 events lost\\.");

    /** The kernel recording's programs race to close descriptors, on purpose, and leave some open. */
    private static final Set<String> KERNEL_WORKLOAD_FAULTS = Set.of("double-close", "fd-leak", "use-after-close");

    private Checks() {}

    static void same(String what, Object expected, Object actual) {
        if (!expected.equals(actual)) {
            throw new IllegalStateException(what + " should be " + expected + ", not " + actual);
        }
    }

    /** The command read so many lines, understood them all and lost no event. */
    static void allLinesRead(TimedRun run, long lines) {
        Matcher totals = TOTALS.matcher(totalsOf(run));
        same(
                "the lines read",
                lines,
                totals.find() ? Long.valueOf(totals.group(1).replace(",", "")) : totalsOf(run));
    }

    /** For the guest's recordings, in which the kernel may have missed a few probes. */
    static void allUnderstood(TimedRun run) {
        same(
                "whether all of " + totalsOf(run) + " was understood",
                true,
                totalsOf(run).contains("; 0 lines not understood"));
    }

    /** The last line of a report, which counts its findings and lines. */
    static String totalsOf(TimedRun run) {
        return (run.out() + run.err()).lines().reduce((earlier, later) -> later).orElse("");
    }

    /** The strace workload is correct, and each copy of the kernel recording has the same few faults. */
    static void workload(BenchContext context, Format format, Path trace, TimedRun jsonl) throws IOException {
        long lines = linesIn(trace);
        allLinesRead(jsonl, lines);
        Map<String, Long> expected = new TreeMap<>();
        if (format == Format.FTRACE) {
            Path oneCopy = context.inputs().recording(format, 1);
            long copies = Math.round((double) lines / linesIn(oneCopy));
            CollectedResults.of(oneCopy).alarms().forEach((rule, count) -> expected.put(rule, count * copies));
            same("the rules that fire", KERNEL_WORKLOAD_FAULTS, expected.keySet());
        }
        same("the alarms of " + trace, expected, CollectedResults.of(jsonl).alarms());
    }

    /** Every event of the trace reached the stream's ledger, which found what an analyzer in this process does. */
    static void stream(CollectedResults expected, Path trace, CollectedResults actual, String stream) {
        same("what arrived of " + stream, expected.eventCountsOf(trace.toString()), actual.eventCountsOf(stream));
        same("the findings of " + stream, expected.findingsOf(trace.toString()), actual.findingsOf(stream));
    }

    static long linesIn(Path file) throws IOException {
        long lines = 0;
        byte[] buffer = new byte[1 << 16];
        try (InputStream in = Files.newInputStream(file)) {
            for (int read; (read = in.read(buffer)) >= 0; ) {
                for (int i = 0; i < read; i++) {
                    lines += buffer[i] == '\n' ? 1 : 0;
                }
            }
        }
        return lines;
    }
}
