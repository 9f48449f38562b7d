package io.fdledger.analytics.state;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Random;
import org.junit.jupiter.api.Test;

class RecentMapTest {
    @Test
    void agreesWithALinkedHashMap() {
        Random random = new Random(1);
        RecentMap<Integer> map = new RecentMap<>(5);
        Map<Long, Integer> expected = new LinkedHashMap<>();
        for (int step = 0; step < 2000; step++) {
            long key = random.nextInt(9);
            Integer before = expected.remove(key);
            assertThat(map.get(key)).isEqualTo(before);
            if (random.nextInt(3) == 0) {
                assertThat(map.remove(key)).isEqualTo(before);
            } else {
                map.put(key, step);
                expected.put(key, step);
            }
            if (expected.size() > 5) {
                expected.remove(expected.keySet().iterator().next());
            }
            assertThat(map.oldest())
                    .isEqualTo(expected.values().stream().findFirst().orElse(null));
        }
    }
}
