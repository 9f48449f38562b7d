package io.fdledger.schemas.codec;

import io.fdledger.schemas.MalformedException;
import io.fdledger.schemas.event.Batch;
import io.fdledger.schemas.event.Event;
import io.fdledger.schemas.event.Fact;
import io.fdledger.schemas.event.Origin;
import io.fdledger.schemas.event.StreamFact.Header;
import io.fdledger.schemas.event.StreamId;
import java.io.IOException;
import org.apache.avro.io.Decoder;
import org.jspecify.annotations.Nullable;

/** Reads one datum of {@code batch.avdl}. */
final class BatchDecoder {
    private final FactReader in;
    private @Nullable Origin previous;

    private BatchDecoder(Decoder in) {
        this.in = new FactReader(in);
    }

    static Batch read(Decoder in) throws IOException {
        return new BatchDecoder(in).readBatch();
    }

    private Batch readBatch() throws IOException {
        StreamId stream = CommonCodec.readStream(in);
        long epoch = in.number();
        long firstSequence = in.number();
        if (epoch < 0 || firstSequence < 0 || firstSequence > Long.MAX_VALUE - BatchCodec.MAX_EVENTS) {
            throw new MalformedException("epoch " + epoch + " and sequence " + firstSequence + " are no position");
        }
        Header header = in.optional(() -> StreamFactCodec.readHeader(in));
        in.readTables();
        return new Batch(stream, epoch, firstSequence, header, in.array(BatchCodec.MAX_EVENTS, this::readEvent));
    }

    private Event readEvent() throws IOException {
        Origin origin = readOrigin();
        previous = origin;
        int layer = in.branch();
        Fact fact = switch (layer) {
            case 0 -> StreamFactCodec.read(in);
            case 1 -> CallFactCodec.read(in);
            case 2 -> TableFactCodec.read(in);
            case 3 -> KernelFactCodec.read(in);
            default -> throw AvroReader.noSuchBranch("fact", layer);
        };
        return new Event(origin, fact);
    }

    private Origin readOrigin() throws IOException {
        Origin before = previous;
        int branch = in.branch();
        if (branch == 0 && before != null) {
            in.nothing();
            return before;
        }
        if (branch != 1 && branch != 2) {
            throw AvroReader.noSuchBranch(before == null ? "first origin" : "origin", branch);
        }
        Origin actor = in.actor();
        long line = (before == null ? 0 : before.line()) + in.number();
        long time = (before == null ? 0 : before.time()) + in.number() * (branch == 1 ? BatchCodec.NANOS_PER_MICRO : 1);
        return actor.movedTo(line, time);
    }
}
