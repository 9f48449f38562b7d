package io.fdledger.ingest.text;

/**
 * Up to sixteen bytes that are looked for in most lines, packed so that two comparisons find them. It is a record
 * because the compiler takes the fields of a constant record for constants.
 */
public record Literal(long first, long second, int length) {
    public static Literal of(String ascii) {
        byte[] bytes = Bytes.of(ascii);
        if (bytes.length > 2 * Long.BYTES) {
            throw new IllegalArgumentException(ascii + " is too long.");
        }
        return new Literal(PackedBytes.at(bytes, 0), PackedBytes.at(bytes, Long.BYTES), bytes.length);
    }

    public boolean begins(byte[] bytes, int start, int end) {
        return end - start >= length
                && PackedBytes.first(PackedBytes.at(bytes, start), length) == first
                && (length <= Long.BYTES
                        || PackedBytes.first(PackedBytes.at(bytes, start + Long.BYTES), length - Long.BYTES) == second);
    }

    public boolean ends(byte[] bytes, int start, int end) {
        return end - start >= length && begins(bytes, end - length, end);
    }
}
