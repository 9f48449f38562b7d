package io.fdledger.analytics.ledger;

import static org.assertj.core.api.Assertions.assertThat;

import io.fdledger.schemas.event.CloseOnExec;
import io.fdledger.schemas.event.Origin;
import io.fdledger.schemas.event.Target;
import java.util.List;
import java.util.Random;
import java.util.TreeSet;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class SlotArrayTest {
    private static final Origin AT = Origin.ofStream(1, 0);
    private static final OpenFile FILE = new OpenFile(1, AT, true, Target.UNKNOWN, 0);

    @Test
    void aCopyAndASweepLeaveOutWholePages() {
        SlotArray original = tableOf(300, fd -> fd > 1 && fd < 199);
        SlotArray copy = new SlotArray();
        int[] swept = {0};

        copy.copyFrom(original, ~1L, 200, true);
        assertThat(copy.firstFree(1)).isEqualTo(200);
        copy.sweep(CloseOnExec.SET, (page, bits) -> swept[0] += Long.bitCount(bits));

        assertThat(swept[0]).isEqualTo(197);
        assertThat(copy.range(0, Integer.MAX_VALUE)).extracting(Slot::fd).containsExactly(1, 199);
        assertThat(List.of(copy.size(), copy.firstFree(1), original.size())).containsExactly(2, 2, 300);
    }

    @Test
    void noChangeToATableShowsInOneThatSharesItsPages() {
        SlotArray parent = tableOf(200, fd -> fd == 130);
        SlotArray first = childOf(parent);
        SlotArray second = childOf(parent);
        SlotArray grandchild = childOf(second);

        first.get(70).cloexec = CloseOnExec.SET;
        first.remove(71);
        second.sweep(CloseOnExec.SET, (page, bits) -> {});
        second.matching(slot -> slot.fd() == 131, true).get(0).cloexec = CloseOnExec.SET;
        parent.get(72).cloexec = CloseOnExec.SET;
        SlotArray third = childOf(parent);

        assertThat(flaggedIn(first)).containsExactly(70, 130);
        assertThat(flaggedIn(second)).containsExactly(131);
        assertThat(flaggedIn(grandchild)).containsExactly(130);
        assertThat(flaggedIn(third)).containsExactly(72, 130);
        assertThat(third.get(71)).isNotNull().isNotSameAs(grandchild.get(71));
        assertThat(third.matching(slot -> true, false)).isEmpty();
        assertThat(parent.matching(slot -> true, false)).hasSize(200);
    }

    private static SlotArray tableOf(int size, IntPredicate flagged) {
        SlotArray table = new SlotArray();
        for (int fd = 0; fd < size; fd++) {
            table.add(new Slot(fd, FILE, CloseOnExec.of(flagged.test(fd)), AT, null, Slot.Arrival.INSTALLED, 0));
        }
        return table;
    }

    private static SlotArray childOf(SlotArray parent) {
        SlotArray child = new SlotArray();
        child.copyFrom(parent, -1, Long.MAX_VALUE, true);
        return child;
    }

    private static List<Integer> flaggedIn(SlotArray table) {
        return table.matching(slot -> slot.cloexec() == CloseOnExec.SET, true).stream()
                .map(Slot::fd)
                .toList();
    }

    @Test
    void agreesWithASortedSet() {
        Random random = new Random(1);
        SlotArray slots = new SlotArray();
        TreeSet<Integer> expected = new TreeSet<>();
        for (int step = 0; step < 5000; step++) {
            int fd = switch (random.nextInt(4)) {
                case 0 -> Integer.MAX_VALUE - random.nextInt(200);
                case 1 -> random.nextInt(700);
                default -> slots.firstFree(0);
            };
            if (expected.remove(fd)) {
                slots.remove(fd);
            } else {
                expected.add(fd);
                slots.add(new Slot(fd, FILE, CloseOnExec.CLEAR, AT, null, Slot.Arrival.INSTALLED, 0));
            }
            int from = random.nextInt(300);
            assertThat(slots.firstFree(from))
                    .isEqualTo(IntStream.iterate(from, n -> n + 1)
                            .filter(n -> !expected.contains(n))
                            .findFirst()
                            .orElseThrow());
        }
        assertThat(slots.range(100, Integer.MAX_VALUE - 5))
                .extracting(Slot::fd)
                .containsExactlyElementsOf(expected.subSet(100, true, Integer.MAX_VALUE - 5, true));
    }
}
