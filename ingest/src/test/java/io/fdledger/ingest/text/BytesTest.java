package io.fdledger.ingest.text;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.charset.StandardCharsets;
import java.util.Random;
import org.junit.jupiter.api.Test;

/** The searches work a word at a time, so each is tried at every length and distance from the array's end. */
class BytesTest {
    @Test
    void theWordBeforeStopsAtASpaceTheStartOrEightBytes() {
        byte[] text = Bytes.of("ab cd 123456789");

        assertThat(Bytes.wordBefore(text, 0, 5)).isEqualTo('c' << 8 | 'd');
        assertThat(Bytes.wordBefore(text, 1, 2)).isEqualTo('b');
        assertThat(Bytes.wordBefore(text, 0, 3)).isZero();
        assertThat(Bytes.wordBefore(text, 3, 3)).isZero();
        assertThat(Bytes.wordBefore(text, 0, text.length)).isEqualTo(0x3233343536373839L);
    }

    @Test
    void aLiteralMustBeWholeAndWithinTheRange() {
        String text = "abcdefghijklmnopqr";
        byte[] bytes = Bytes.of(text);
        for (int length = 1; length <= 16; length++) {
            Literal literal = Literal.of(text.substring(2, 2 + length));

            assertThat(literal.begins(bytes, 2, 2 + length) && literal.ends(bytes, 0, 2 + length))
                    .isTrue();
            assertThat(literal.begins(bytes, 2, 1 + length) || literal.ends(bytes, 3, 2 + length))
                    .isFalse();
            assertThat(Literal.of(text.substring(2, 1 + length) + "!").begins(bytes, 2, bytes.length))
                    .isFalse();
        }
    }

    @Test
    void agreeWithTheJdk() {
        Random random = new Random(1);
        ByteCache<String> cache = new ByteCache<>();
        for (int round = 0; round < 3000; round++) {
            long value = random.nextLong() >>> (1 + random.nextInt(63));
            String tail = random.nextBoolean() ? "" : " é=9".repeat(random.nextInt(5));
            String digits = Long.toString(value);
            byte[] decimal = ("=" + digits + tail).getBytes(StandardCharsets.ISO_8859_1);
            byte[] hex = Bytes.of("=" + Long.toHexString(-value) + tail.replace('é', 'e'));
            int cut = 1 + random.nextInt(digits.length());

            Digits run = new Digits();
            assertThat(run.read(decimal, 1, decimal.length)).isEqualTo(1 + digits.length());
            assertThat(run.value()).isEqualTo(value);
            assertThat(run.readFraction(decimal, 1, 1 + cut)).isEqualTo(1 + cut);
            assertThat(run.value()).isEqualTo(Long.parseLong((digits.substring(0, cut) + "00000000").substring(0, 9)));
            assertThat(Bytes.decimal(decimal, 1, decimal.length)).isEqualTo(value);
            assertThat(Bytes.decimal(decimal, 1, 1 + cut)).isEqualTo(Long.parseLong(digits.substring(0, cut)));
            assertThat(Bytes.skipDigits(decimal, 1, decimal.length)).isEqualTo(1 + digits.length());
            assertThat(Bytes.hex(hex, 1, hex.length)).isEqualTo(-value);
            assertThat(Bytes.indexOf(decimal, 1, decimal.length, '=')).isEqualTo(("=" + digits + tail).indexOf('=', 1));
            assertThat(cache.get(decimal, 0, 1 + cut)).isIn(null, digits.substring(0, cut));
            assertThat(cache.put(decimal, 0, 1 + cut, digits.substring(0, cut)))
                    .isSameAs(cache.get(decimal, 0, 1 + cut));
        }
    }
}
