package io.fdledger.analytics.state;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.List;
import java.util.Random;
import java.util.TreeMap;
import java.util.function.BiConsumer;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class StateTest {
    @Test
    void longMapAgreesWithATreeMap() {
        Random random = new Random(1);
        LongMap<Integer> map = new LongMap<>();
        TreeMap<Long, Integer> expected = new TreeMap<>();
        for (int step = 0; step < 40_000; step++) {
            long key = (random.nextInt(600) - 300L) << 6;
            boolean growing = step / 5000 % 2 == 0;
            if (random.nextInt(100) < (growing ? 80 : 1)) {
                assertThat(map.put(key, step)).isEqualTo(expected.put(key, step));
            } else {
                assertThat(map.remove(key)).isEqualTo(expected.remove(key));
            }
            if (step % 1000 == 0) {
                assertThat(map.values()).containsExactlyElementsOf(expected.values());
            }
        }
    }

    @Test
    void aSectionCanBeSkippedAndStillSharesWhatIsOutsideIt() {
        StringBuilder shared = new StringBuilder("outer");
        BiConsumer<StringBuilder, StateWriter> body = (value, to) -> to.text(value.toString());
        Function<StateReader, StringBuilder> reader = from -> new StringBuilder(from.text());
        StateWriter out = new StateWriter();
        out.shared(shared, body);
        out.section(section -> section.shared(new StringBuilder("of a rule that is gone"), body));
        out.section(section -> section.shared(shared, body));
        out.number(Long.MIN_VALUE);

        StateReader in = new StateReader(out.toBytes());
        StringBuilder restored = in.shared(StringBuilder.class, reader);
        in.section();

        assertThat(in.section().shared(StringBuilder.class, reader))
                .isSameAs(restored)
                .hasToString("outer");
        assertThat(in.number()).isEqualTo(Long.MIN_VALUE);
    }

    @Test
    void aMarkMeansNothingInALaterSectionOrToAnotherWriter() {
        Numerous outer = new Numerous() {};
        Numerous inner = new Numerous() {};
        for (int writer = 0; writer < 2; writer++) {
            Mentions mentions = new Mentions(writer);
            assertThat(mentions.mention(outer)).isEqualTo(Mentions.NONE);
            for (int section = 0; section < 2; section++) {
                mentions.beginSection();
                assertThat(List.of(mentions.mention(inner), mentions.mention(outer), mentions.mention(inner)))
                        .containsExactly(Mentions.NONE, 0, 1);
            }
        }
    }

    @Test
    void stringsSurviveBeingForgotten() {
        List<String> texts = IntStream.range(0, 100_000)
                .mapToObj(i -> i % 2 == 0 ? "often" : "once " + i)
                .toList();
        StateWriter out = new StateWriter();
        out.all(texts, out::text);

        StateReader in = new StateReader(out.toBytes());

        assertThat(in.all(in::text)).isEqualTo(texts);
    }

    @Test
    void stateFromALaterReleaseIsRefused() {
        assertThatThrownBy(() -> new StateReader(new byte[] {2 * (StateWriter.VERSION + 1)}))
                .hasMessageContaining("Upgrade fdledger");
    }
}
