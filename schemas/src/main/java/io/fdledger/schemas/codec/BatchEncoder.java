package io.fdledger.schemas.codec;

import io.fdledger.schemas.event.CallFact;
import io.fdledger.schemas.event.Event;
import io.fdledger.schemas.event.Fact;
import io.fdledger.schemas.event.KernelFact;
import io.fdledger.schemas.event.Origin;
import io.fdledger.schemas.event.StreamFact;
import io.fdledger.schemas.event.StreamFact.Header;
import io.fdledger.schemas.event.StreamId;
import io.fdledger.schemas.event.TableFact;
import org.jspecify.annotations.Nullable;

/** Encodes one batch after another, an event at a time, and knows at each step how large the record will be. */
public final class BatchEncoder {
    /** An upper bound on the counts and terminators of four arrays. */
    private static final int ARRAY_FRAMING_BYTES = 4 * 6;

    private final FactWriter out = new FactWriter();
    private AvroWriter start = new AvroWriter();
    private @Nullable Origin previous;
    private int count;

    /** Starts a batch, and forgets the events of the one before. The arguments are as in {@link Batch}. */
    public void begin(StreamId stream, long epoch, long firstSequence, @Nullable Header header) {
        start = CommonCodec.writeStream(BatchCodec.TYPE.begin(), stream)
                .number(epoch)
                .number(firstSequence)
                .optional(header, StreamFactCodec::writeHeader);
        out.clear();
        previous = null;
        count = 0;
    }

    public void add(Event event) {
        writeOrigin(event.origin());
        Fact fact = event.fact();
        switch (fact.layer()) {
            case STREAM -> StreamFactCodec.write((StreamFact) fact, out.branch(0));
            case CALL -> CallFactCodec.write((CallFact) fact, out.branch(1));
            case TABLE -> TableFactCodec.write((TableFact) fact, out.branch(2));
            case KERNEL -> KernelFactCodec.write((KernelFact) fact, out.branch(3));
        }
        count++;
    }

    /** An upper bound on the size of the record that {@link #finish} would return now. */
    public int size() {
        return start.size() + out.size() + ARRAY_FRAMING_BYTES;
    }

    /** The record. Only {@link #begin} may follow. */
    public byte[] finish() {
        out.writeTo(start, count);
        return start.toBytes();
    }

    private void writeOrigin(Origin origin) {
        Origin before = previous;
        long lines = origin.line() - (before == null ? 0 : before.line());
        long nanos = origin.time() - (before == null ? 0 : before.time());
        if (before != null && lines == 0 && nanos == 0 && origin.hasSameActor(before)) {
            out.branch(0);
        } else if (nanos % BatchCodec.NANOS_PER_MICRO == 0) {
            out.branch(1).actor(origin).number(lines).number(nanos / BatchCodec.NANOS_PER_MICRO);
        } else {
            out.branch(2).actor(origin).number(lines).number(nanos);
        }
        previous = origin;
    }
}
