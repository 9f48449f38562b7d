package io.fdledger.bench;

import com.sun.management.OperatingSystemMXBean;
import io.fdledger.bench.measure.Cost;
import io.fdledger.bench.measure.ResultRow;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Parameters;

/** Runs the benchmarks, and prints the table of docs/performance.md. Progress goes to standard error. */
@Command(
        name = "bench/run",
        description = "Measure fdledger against baselines, and check its findings.",
        sortOptions = false)
public final class Bench implements Callable<Integer> {
    private static final int MIN_MEGABYTES = 10;

    @Parameters(paramLabel = "NAME", description = "Any of ${COMPLETION-CANDIDATES}. Default: all.")
    private List<Name> names = List.of(Name.values());

    @Option(names = "--size", paramLabel = "MB", description = "Of each large trace. Default: ${DEFAULT-VALUE}.")
    private int megabytes = 500;

    @Option(names = "--work", paramLabel = "DIR", description = "Where inputs are kept. Default: bench/target/work.")
    private @Nullable Path work;

    @Option(names = "--rounds", paramLabel = "N", description = "How often to measure. Default: ${DEFAULT-VALUE}.")
    private int rounds = 3;

    @Option(
            names = {"-h", "--help"},
            usageHelp = true,
            description = "Show this help.")
    boolean help;

    enum Name {
        ANALYZE,
        AGENT,
        START,
        STREAM,
        PIPELINE,
        REPLAY,
        TENFOLD,
        DESCRIPTORS,
        FORKS,
        THREADS,
        LEAKS,
        STATE,
        STALL,
        STREAMS,
        CONSOLE;

        Benchmark benchmark() {
            return switch (this) {
                case ANALYZE -> AnalyzeSpeed::ofLargeTraces;
                case AGENT -> new AgentRecordingSpeed();
                case START -> AnalyzeSpeed::ofStartUp;
                case STREAM -> new StreamSpeed();
                case PIPELINE -> new PipelineCost();
                case REPLAY -> new ReplayScaling();
                case TENFOLD -> new TenfoldTrace();
                case DESCRIPTORS -> Extremes::descriptors;
                case FORKS -> Extremes::forks;
                case THREADS -> Extremes::threads;
                case LEAKS -> Extremes::leaks;
                case STATE -> new StateSize();
                case STALL -> new CheckpointStall();
                case STREAMS -> new ManyStreams();
                case CONSOLE -> new ConsoleScale();
            };
        }

        @Override
        public String toString() {
            return name().toLowerCase(Locale.ROOT);
        }
    }

    public static void main(String[] args) {
        System.setProperty("org.slf4j.simpleLogger.defaultLogLevel", "off");
        System.exit(new CommandLine(new Bench()).execute(args));
    }

    /** Returns 1 if an answer was wrong or a run failed. A missed target is only marked. */
    @Override
    public Integer call() throws IOException {
        if (megabytes < MIN_MEGABYTES || rounds < 1) {
            throw new ParameterException(
                    new CommandLine(this), "--size must be at least " + MIN_MEGABYTES + ", and --rounds at least 1.");
        }
        Path root = Path.of(System.getProperty("fdledger.root"));
        Path folder = Files.createDirectories(Objects.requireNonNullElse(work, root.resolve("bench/target/work")));
        List<String> table = new ArrayList<>(List.of(conditions(), "", ResultRow.HEADING));
        int status = 0;
        for (Name name : names) {
            long start = System.nanoTime();
            try (BenchContext context = new BenchContext(root, folder.toAbsolutePath(), megabytes, rounds)) {
                name.benchmark().run(context).forEach(row -> table.add(row.line(name.toString())));
                System.err.printf("%s took %.0f s%n", name, Cost.secondsSince(start));
            } catch (Exception e) {
                System.err.println(name + " failed: " + e);
                table.add("| `" + name + "` | **failed** | | | | |");
                status = 1;
            }
        }
        table.forEach(System.out::println);
        return status;
    }

    private String conditions() throws IOException {
        OperatingSystemMXBean system = ManagementFactory.getPlatformMXBean(OperatingSystemMXBean.class);
        String processor = Files.readAllLines(Path.of("/proc/cpuinfo")).stream()
                .filter(line -> line.startsWith("model name"))
                .map(line -> line.substring(line.indexOf(':') + 1).strip())
                .findFirst()
                .orElse(system.getArch());
        return "Measured with `bench/run --size %d --rounds %d` on %d cores (%s), %d GB, Java %s."
                .formatted(
                        megabytes,
                        rounds,
                        system.getAvailableProcessors(),
                        processor,
                        system.getTotalMemorySize() >> 30,
                        System.getProperty("java.version"));
    }
}
