package io.fdledger.analytics.state;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Random;
import java.util.Set;
import org.junit.jupiter.api.Test;

class SweptListTest {
    @Test
    void keepsTheLiveItemsInOrderAndIsEmptyWithoutAny() {
        Random random = new Random(1);
        Set<Integer> ended = new HashSet<>();
        SweptList<Integer> list = new SweptList<>(ended::contains);
        List<Integer> expected = new ArrayList<>();
        for (int item = 0; item < 3000; item++) {
            if (expected.isEmpty() || random.nextInt(100) < (item % 600 < 300 ? 70 : 25)) {
                list.add(item);
                expected.add(item);
            } else {
                ended.add(expected.remove(random.nextInt(expected.size())));
                list.oneEnded();
            }
            assertThat(list.live()).isEqualTo(expected);
            assertThat(list.isEmpty()).isEqualTo(expected.isEmpty());
        }
    }
}
