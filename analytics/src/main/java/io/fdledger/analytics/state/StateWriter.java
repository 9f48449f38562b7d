package io.fdledger.analytics.state;

import io.fdledger.schemas.event.Origin;
import io.fdledger.schemas.event.Target;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.Collections;
import java.util.List;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Writes state compactly, for {@link StateReader}. It marks {@link Numerous} objects, so one writes them at a time. */
public final class StateWriter {
    /** Raise this when anything saved changes, and branch on {@link StateReader#version()} to read the older form. */
    public static final int VERSION = 1;

    static final int NULL = 0;
    static final int FIRST_MENTION = 1;
    static final int FIRST_ID = 2;

    private static final int PIECE_BYTES = 1 << 17;

    private final StringIds strings = new StringIds();
    private final Mentions objects;
    /** The pieces before the one being filled. Growing one array to hundreds of megabytes would double the time. */
    private final List<byte[]> full = new ArrayList<>();

    private byte[] bytes = new byte[256];
    private int length;

    /** For objects that have not been written before. */
    public StateWriter() {
        this(0);
    }

    /** @param round how many writers have written these objects before */
    public StateWriter(long round) {
        this(new Mentions(round));
        number(VERSION);
    }

    private StateWriter(Mentions objects) {
        this.objects = objects;
    }

    public void number(long value) {
        reserve(10);
        byte[] into = bytes;
        int at = length;
        long rest = (value << 1) ^ (value >> 63);
        for (; (rest & ~0x7FL) != 0; rest >>>= 7) {
            into[at++] = (byte) (rest | 0x80);
        }
        into[at] = (byte) rest;
        length = at + 1;
    }

    public void integer(int value) {
        number(value);
    }

    public void flag(boolean value) {
        number(value ? 1 : 0);
    }

    public void text(@Nullable String value) {
        if (value == null) {
            number(NULL);
            return;
        }
        int id = strings.mention(value);
        number(id == Mentions.NONE ? FIRST_MENTION : FIRST_ID + id);
        if (id == Mentions.NONE) {
            byte[] encoded = value.getBytes(StandardCharsets.UTF_8);
            number(encoded.length);
            reserve(encoded.length);
            System.arraycopy(encoded, 0, bytes, length, encoded.length);
            length += encoded.length;
        }
    }

    /** By name, so that constants can be added anywhere. */
    public void constant(Enum<?> value) {
        text(value.name());
    }

    public void origin(@Nullable Origin origin) {
        flag(origin != null);
        if (origin != null) {
            number(origin.file());
            number(origin.line());
            number(origin.time());
            number(origin.tid());
            number(origin.pid());
            text(origin.comm());
            text(origin.site());
            text(origin.stack());
        }
    }

    public void target(Target target) {
        constant(target.kind());
        text(target.name());
        text(target.peer());
        text(target.state());
        flag(target.deleted());
    }

    public <T> void all(Collection<T> items, Consumer<? super T> itemWriter) {
        number(items.size());
        items.forEach(itemWriter);
    }

    public <T> void optional(@Nullable T value, Consumer<T> valueWriter) {
        flag(value != null);
        if (value != null) {
            valueWriter.accept(value);
        }
    }

    /** Writes an object at its first mention, and a reference to it afterwards. It must not lead back to itself. */
    public <T> void shared(@Nullable T object, BiConsumer<T, StateWriter> bodyWriter) {
        if (object == null) {
            number(NULL);
            return;
        }
        int id = objects.mention(object);
        number(id == Mentions.NONE ? FIRST_MENTION : FIRST_ID + id);
        if (id == Mentions.NONE) {
            bodyWriter.accept(object, this);
        }
    }

    /** Writes a part that a reader may skip. It may refer to shared objects before the first section, and no more may follow that. */
    public void section(Consumer<StateWriter> sectionWriter) {
        objects.beginSection();
        StateWriter section = new StateWriter(objects);
        sectionWriter.accept(section);
        List<byte[]> pieces = section.toPieces();
        number(lengthOf(pieces));
        endPiece();
        full.addAll(pieces);
    }

    /** All that has been written, in arrays that are to be taken one after another. */
    public List<byte[]> toPieces() {
        endPiece();
        return Collections.unmodifiableList(full);
    }

    public byte[] toBytes() {
        return joined(toPieces());
    }

    public static int lengthOf(List<byte[]> pieces) {
        return Math.toIntExact(pieces.stream().mapToLong(piece -> piece.length).sum());
    }

    public static byte[] joined(List<byte[]> pieces) {
        byte[] whole = new byte[lengthOf(pieces)];
        int at = 0;
        for (byte[] piece : pieces) {
            System.arraycopy(piece, 0, whole, at, piece.length);
            at += piece.length;
        }
        return whole;
    }

    private void reserve(int more) {
        if (more > bytes.length - length) {
            makeRoom(more);
        }
    }

    private void makeRoom(int more) {
        endPiece();
        if (more > bytes.length || bytes.length < PIECE_BYTES) {
            bytes = new byte[Math.max(more, Math.min(2 * bytes.length, PIECE_BYTES))];
        }
    }

    private void endPiece() {
        if (length > 0) {
            full.add(Arrays.copyOf(bytes, length));
            length = 0;
        }
    }
}
