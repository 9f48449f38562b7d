package io.fdledger.ingest.text;

import java.nio.charset.StandardCharsets;
import java.util.Arrays;

/** One line as a range of bytes, without its line break. The object and its bytes are reused for the next line. */
public final class Line {
    private byte[] bytes = new byte[0];
    private int start;
    private int end;
    private long number;
    private boolean terminated;

    public Line set(byte[] bytes, int start, int end, long number, boolean terminated) {
        this.bytes = bytes;
        this.start = start;
        this.end = end;
        this.number = number;
        this.terminated = terminated;
        return this;
    }

    public byte[] bytes() {
        return bytes;
    }

    public int start() {
        return start;
    }

    public int end() {
        return end;
    }

    /** Counted from 1. */
    public long number() {
        return number;
    }

    /** False for a last line with no line break, which may have been cut short. */
    public boolean terminated() {
        return terminated;
    }

    /** This line, less the spaces with which a terminal may have filled it up. */
    public Line unpadded() {
        int last = end;
        while (last > start && bytes[last - 1] == ' ') {
            last--;
        }
        return last == end ? this : new Line().set(bytes, start, last, number, terminated);
    }

    /** A line that stays valid when this one is reused. */
    public Line copy() {
        return new Line().set(Arrays.copyOfRange(bytes, start, end), 0, end - start, number, terminated);
    }

    @Override
    public String toString() {
        return new String(bytes, start, end - start, StandardCharsets.UTF_8);
    }
}
