package io.fdledger.jobs.ledger;

import io.fdledger.analytics.state.StateWriter;
import java.io.IOException;
import java.util.List;
import org.apache.flink.api.common.typeutils.SimpleTypeSerializerSnapshot;
import org.apache.flink.api.common.typeutils.TypeSerializerSnapshot;
import org.apache.flink.api.common.typeutils.base.TypeSerializerSingleton;
import org.apache.flink.core.memory.DataInputView;
import org.apache.flink.core.memory.DataOutputView;

/** Writes a stream's state as a length and bytes. The bytes carry their own version, so this layout never changes. */
public final class StateCellSerializer extends TypeSerializerSingleton<StateCell> {
    private static final long serialVersionUID = 1L;

    static final StateCellSerializer INSTANCE = new StateCellSerializer();

    private StateCellSerializer() {}

    @Override
    public boolean isImmutableType() {
        return false;
    }

    @Override
    public StateCell createInstance() {
        return StateCell.of(new byte[0]);
    }

    @Override
    public StateCell copy(StateCell from) {
        return from.copy();
    }

    @Override
    public StateCell copy(StateCell from, StateCell reuse) {
        return from.copy();
    }

    @Override
    public void copy(DataInputView source, DataOutputView target) throws IOException {
        serialize(deserialize(source), target);
    }

    @Override
    public int getLength() {
        return -1;
    }

    @Override
    public void serialize(StateCell cell, DataOutputView target) throws IOException {
        List<byte[]> pieces = cell.bytes();
        target.writeInt(StateWriter.lengthOf(pieces));
        for (byte[] piece : pieces) {
            target.write(piece);
        }
    }

    @Override
    public StateCell deserialize(DataInputView source) throws IOException {
        byte[] bytes = new byte[source.readInt()];
        source.readFully(bytes);
        return StateCell.of(bytes);
    }

    @Override
    public StateCell deserialize(StateCell reuse, DataInputView source) throws IOException {
        return deserialize(source);
    }

    @Override
    public TypeSerializerSnapshot<StateCell> snapshotConfiguration() {
        return new Snapshot();
    }

    /** Savepoints hold this class's name. */
    public static final class Snapshot extends SimpleTypeSerializerSnapshot<StateCell> {
        public Snapshot() {
            super(() -> INSTANCE);
        }
    }
}
