package io.fdledger.bench.input;

import java.io.BufferedInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.stream.Stream;
import java.util.zip.GZIPInputStream;

/** Makes each input when it is first asked for. A file's name holds its size, so sizes can share a folder. */
public final class Inputs {
    private static final long MEGABYTE = 1_000_000;

    /** Of the lab's busy program, as ftrace text. */
    private static final int BUSY_ROUNDS_PER_100_MEGABYTES = 660;

    private final Path sources;
    private final Path folder;

    private interface Maker {
        void make(Path file) throws IOException;
    }

    private interface Content {
        void writeTo(OutputStream out) throws IOException;
    }

    /** @param sources the folder with the kernel recording and the scripts that make others */
    public Inputs(Path sources, Path folder) {
        this.sources = sources;
        this.folder = folder;
    }

    /** A whole recording of a correct workload, of at least this size. */
    public Path recording(Format format, int megabytes) throws IOException {
        String name = "whole-" + megabytes + "." + format;
        return switch (format) {
            case STRACE ->
                made(name, file -> run("record-strace.sh", "strace, dash and /usr/bin/python3", file, megabytes));
            case FTRACE -> written(name, out -> kernelRecording().write(megabytes * MEGABYTE, out));
        };
    }

    /**
     * A recording made in the lab's guest, of as much work as makes about this many megabytes of ftrace text.
     *
     * @param recorder {@code ftrace}, or a level of the agent
     */
    public Path guestRecording(String recorder, int megabytes) throws IOException {
        int rounds = megabytes * BUSY_ROUNDS_PER_100_MEGABYTES / 100;
        return made(
                "busy-" + rounds + "." + recorder,
                file -> run("record-guest.sh", "QEMU and clang", file, recorder, rounds));
    }

    /** The first lines of a trace, which make up one in so many of its bytes. */
    public Path start(Path trace, int divisor) throws IOException {
        return written("1in" + divisor + "-of-" + trace.getFileName(), out -> {
            try (InputStream in = new BufferedInputStream(Files.newInputStream(trace))) {
                out.write(in.readNBytes(Math.toIntExact(Files.size(trace) / divisor)));
                for (int next = in.read(); next >= 0 && next != '\n'; next = in.read()) {
                    out.write(next);
                }
                out.write('\n');
            }
        });
    }

    public Path extreme(Extreme program, int count) throws IOException {
        return written(program + "-" + count + ".strace", out -> program.write(count, out));
    }

    private RepeatedRecording kernelRecording() throws IOException {
        try (InputStream in = new GZIPInputStream(Files.newInputStream(sources.resolve("servers.ftrace.gz")))) {
            return new RepeatedRecording(in.readAllBytes());
        }
    }

    private void run(String script, String needs, Object... arguments) throws IOException {
        ProcessBuilder recorder = new ProcessBuilder(sources.resolve(script).toString()).inheritIO();
        Stream.of(arguments).map(String::valueOf).forEach(recorder.command()::add);
        if (recorder.start().onExit().join().exitValue() != 0) {
            throw new IOException(script + " failed; it needs " + needs + ".");
        }
    }

    private Path written(String name, Content content) throws IOException {
        return made(name, file -> {
            try (OutputStream out = Files.newOutputStream(file)) {
                content.writeTo(out);
            }
        });
    }

    private Path made(String name, Maker maker) throws IOException {
        Path file = folder.resolve(name);
        if (!Files.exists(file)) {
            System.err.println("Making " + file);
            Path partial = folder.resolve(name + ".partial");
            Files.deleteIfExists(partial);
            maker.make(partial);
            Files.move(partial, file, StandardCopyOption.ATOMIC_MOVE);
        }
        return file;
    }
}
