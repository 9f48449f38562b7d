package io.fdledger.report;

import io.fdledger.ingest.Trace;
import io.fdledger.ingest.source.Progress;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.function.BiConsumer;

/** Reads several traces at once, as many as the cores and the heap allow, and adds up their progress. */
final class SideBySide {
    /** So that a heap which is large enough for each trace is seldom too small for them together. */
    private static final long HEAP_BYTES_PER_TRACE = 1 << 30;

    private final Progress overall;
    private final long totalBytes;
    private long readBytes;

    private SideBySide(List<Trace> traces, Progress overall) {
        this.overall = overall;
        totalBytes = traces.stream()
                .flatMap(trace -> trace.files().stream())
                .mapToLong(file -> file.toFile().length())
                .sum();
    }

    /** Throws the failure of the first trace in the list that has one, as reading them in turn would. */
    static void read(List<Trace> traces, BiConsumer<Trace, Progress> reader, Progress overall) {
        SideBySide run = new SideBySide(traces, overall);
        ExecutorService threads = Executors.newFixedThreadPool(tracesAtOnce(), work -> {
            Thread thread = new Thread(work, "trace analyzer");
            thread.setDaemon(true);
            return thread;
        });
        try {
            traces.stream()
                    .map(trace -> CompletableFuture.runAsync(() -> reader.accept(trace, run.progressOfOne()), threads))
                    .toList()
                    .forEach(CompletableFuture::join);
        } catch (CompletionException failed) {
            if (failed.getCause() instanceof Error error) {
                throw error;
            }
            throw failed.getCause() instanceof RuntimeException exception ? exception : failed;
        } finally {
            threads.shutdownNow();
        }
    }

    private static int tracesAtOnce() {
        Runtime runtime = Runtime.getRuntime();
        return (int) Math.max(1, Math.min(runtime.availableProcessors(), runtime.maxMemory() / HEAP_BYTES_PER_TRACE));
    }

    private Progress progressOfOne() {
        long[] before = {0};
        return (read, total) -> {
            add(read - before[0]);
            before[0] = read;
        };
    }

    private synchronized void add(long bytes) {
        readBytes += bytes;
        overall.update(readBytes, totalBytes);
    }
}
