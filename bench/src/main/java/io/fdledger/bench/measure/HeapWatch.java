package io.fdledger.bench.measure;

import java.io.IOException;
import java.io.Writer;
import java.lang.management.ManagementFactory;
import java.lang.management.MemoryType;
import java.net.URISyntaxException;
import java.nio.file.Files;
import java.nio.file.Path;

/** A Java agent that finds the most heap that is alive at once, by collecting all garbage many times a second. */
public final class HeapWatch {
    private static final long INTERVAL_MS = 50;

    private HeapWatch() {}

    /** The options with which a JVM writes each sample, in bytes, to this file. */
    public static String options(Path file) throws URISyntaxException {
        Path jar = Path.of(HeapWatch.class
                .getProtectionDomain()
                .getCodeSource()
                .getLocation()
                .toURI());
        // A full collection would otherwise leave up to a twentieth of the old generation in place, dead or not.
        return "-XX:MarkSweepDeadRatio=0 -javaagent:" + jar + "=" + file;
    }

    public static long peakIn(Path file) throws IOException {
        return Files.readAllLines(file).stream()
                .mapToLong(Long::parseLong)
                .max()
                .orElseThrow();
    }

    public static void premain(String file) {
        Thread watcher = new Thread(() -> watch(Path.of(file)), "heap-watch");
        watcher.setDaemon(true);
        watcher.start();
    }

    public static long liveBytes() {
        System.gc();
        return ManagementFactory.getMemoryPoolMXBeans().stream()
                .filter(pool -> pool.getType() == MemoryType.HEAP)
                .mapToLong(pool -> pool.getCollectionUsage().getUsed())
                .sum();
    }

    private static void watch(Path file) {
        try (Writer samples = Files.newBufferedWriter(file)) {
            while (true) {
                samples.write(liveBytes() + "\n");
                samples.flush();
                Thread.sleep(INTERVAL_MS);
            }
        } catch (IOException | InterruptedException e) {
            throw new IllegalStateException(e);
        }
    }
}
