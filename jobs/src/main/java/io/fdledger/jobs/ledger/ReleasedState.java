package io.fdledger.jobs.ledger;

import io.fdledger.ingest.sequence.StreamCursor;
import io.fdledger.schemas.event.StreamId;
import io.fdledger.transport.StreamKeys;
import java.io.ByteArrayInputStream;
import java.io.DataInputStream;
import java.io.IOException;
import java.io.SequenceInputStream;
import java.util.Collections;
import java.util.List;
import org.apache.flink.api.common.state.KeyedStateStore;
import org.apache.flink.api.common.state.ValueState;
import org.apache.flink.api.common.state.ValueStateDescriptor;
import org.apache.flink.runtime.state.KeyedStateBackend;

/** A stream's state as it was kept before {@link StreamStore}: one value, with the whole analyzer in it and no checksum. */
final class ReleasedState {
    private static final String STATE_NAME = "stream";

    /** The timers and the tables, with no versions or lengths of their own, and then the ledger. */
    private static final int FORMAT_1 = 1;

    final StreamId stream;
    StreamCursor cursor = StreamCursor.midLife();
    PublishedTables tables = new PublishedTables();
    List<byte[]> analyzer = List.of();
    long lastEventAt;
    boolean released;

    private ReleasedState(StreamId stream) {
        this.stream = stream;
    }

    /** Moves every stream that has such a value into the store. */
    static void migrateAll(
            KeyedStateBackend<String> backend, KeyedStateStore states, StreamStore store, StreamState.Context context)
            throws Exception {
        ValueState<List<byte[]>> value =
                states.getState(new ValueStateDescriptor<>(STATE_NAME, StateCellSerializer.INSTANCE));
        for (String key : StreamStore.keysOf(backend, STATE_NAME)) {
            backend.setCurrentKey(key);
            ReleasedState old = new ReleasedState(StreamKeys.parse(key));
            List<byte[]> pieces = value.value();
            value.clear();
            String damage = null;
            try {
                old.read(pieces);
            } catch (IOException | RuntimeException e) {
                damage = e.toString();
            }
            store.write(key, StreamState.migrate(old, damage, context));
        }
    }

    private void read(List<byte[]> pieces) throws IOException {
        DataInputStream in = new DataInputStream(new SequenceInputStream(Collections.enumeration(
                pieces.stream().map(ByteArrayInputStream::new).toList())));
        int format = in.readInt();
        if (format != FORMAT_1) {
            throw new IOException("no release wrote format " + format);
        }
        lastEventAt = in.readLong();
        released = in.readBoolean();
        in.skipNBytes(Long.BYTES); // The timer's time.
        tables = PublishedTables.readFormat1(in);
        in.skipNBytes(in.readInt()); // The stream's name and instance, which the key has too.
        in.skipNBytes(in.readInt());
        cursor = StreamCursor.restore(in.readNBytes(in.readInt()));
        analyzer = StateCellSerializer.readPieces(in);
    }
}
