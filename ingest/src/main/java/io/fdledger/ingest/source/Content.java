package io.fdledger.ingest.source;

import java.io.IOException;
import java.io.InputStream;
import java.io.PushbackInputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/**
 * The bytes of one file, decompressed and, if they are UTF-16, turned into UTF-8. A file that is damaged part of the way
 * through ends there, and {@link #damage()} says why.
 */
public final class Content extends InputStream {
    static final int HEAD_BYTES = 4096;

    private final Counted file;
    private final Salvaged decompressed;
    private final PushbackInputStream decoded;
    private final byte[] head;
    private final boolean recoded;
    private final boolean verbatim;

    private Content(Counted file) throws IOException {
        this.file = file;
        PushbackInputStream raw = new PushbackInputStream(file, HEAD_BYTES);
        InputStream unpacked = Compression.open(peek(raw), raw);
        decompressed = new Salvaged(unpacked);
        PushbackInputStream plain = new PushbackInputStream(decompressed, HEAD_BYTES);
        InputStream utf8 = Utf16.open(peek(plain), plain);
        PushbackInputStream text = new PushbackInputStream(utf8, HEAD_BYTES);
        InputStream lines = CarriageReturns.open(peek(text), text);
        decoded = new PushbackInputStream(lines, HEAD_BYTES);
        recoded = !unpacked.equals(raw) || !utf8.equals(plain);
        verbatim = !recoded && lines.equals(text);
        head = peek(decoded);
    }

    public static Content open(Path path) throws IOException {
        InputStream in = Files.newInputStream(path);
        try {
            return new Content(new Counted(in));
        } catch (IOException e) {
            in.close();
            throw e;
        }
    }

    /** The first few thousand bytes, which are still to be read. */
    public byte[] head() {
        return head.clone();
    }

    /** Whether it begins with so many control characters that it is no text. */
    public boolean isBinary() {
        int controls = 0;
        for (byte b : head) {
            controls += b >= 0 && b < ' ' && (b < 0x07 || b > '\r') && b != 0x1b ? 1 : 0;
        }
        return controls * 25 > head.length;
    }

    /** How much of the file itself has been read. */
    public long fileBytesRead() {
        return file.count;
    }

    /** Why the content ended before the file did, or null. */
    public @Nullable String damage() {
        return decompressed.damage;
    }

    /** What to tell the user of a file that was read only up to its {@link #damage()}. */
    public static String incomplete(String name, String damage) {
        return name + " is incomplete (" + damage + "): only what comes before the damage was analysed.";
    }

    /** Whether these bytes are the file's own, line breaks and all. */
    public boolean isVerbatim() {
        return verbatim;
    }

    /** Whether the file is compressed or in another encoding. */
    boolean isRecoded() {
        return recoded;
    }

    @Override
    public int read() throws IOException {
        return decoded.read();
    }

    @Override
    public int read(byte[] into, int offset, int length) throws IOException {
        return decoded.read(into, offset, length);
    }

    @Override
    public void close() throws IOException {
        decoded.close();
    }

    private static byte[] peek(PushbackInputStream in) throws IOException {
        byte[] first = in.readNBytes(HEAD_BYTES);
        in.unread(first);
        return first;
    }

    private static final class Counted extends BlockStream {
        long count;

        Counted(InputStream in) {
            super(in);
        }

        @Override
        public int read(byte[] into, int offset, int length) throws IOException {
            int read = in.read(into, offset, length);
            count += Math.max(read, 0);
            return read;
        }
    }

    private static final class Salvaged extends BlockStream {
        @Nullable
        String damage;

        Salvaged(InputStream in) {
            super(in);
        }

        @Override
        public int read(byte[] into, int offset, int length) {
            try {
                return damage == null ? in.read(into, offset, length) : -1;
            } catch (IOException e) {
                damage = Compression.describe(e);
                return -1;
            }
        }
    }
}
