package io.fdledger.analytics.rules.leak;

import io.fdledger.analytics.ledger.Slot;
import io.fdledger.analytics.rules.RuleContext;
import io.fdledger.analytics.rules.StreamTraits;
import java.util.Comparator;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Finds the code that opened a group of descriptors, where only some of them have the program's stack. */
final class SampledStacks {
    private SampledStacks() {}

    /** The oldest slot with the most frequent stack. Correct code may open their like too, but closes them again. */
    static @Nullable Slot typical(RuleContext context, List<Slot> slots) {
        if (!StreamTraits.samplesUserStacks(context)) {
            return null;
        }
        List<Slot> sampled = slots.stream()
                .filter(SampledStacks::hasStack)
                .sorted(Slot.OLDEST_FIRST)
                .toList();
        return SlotGroup.by(sampled, slot -> String.valueOf(slot.filled().stack())).values().stream()
                .max(Comparator.comparingInt(List::size))
                .map(same -> same.get(0))
                .orElse(null);
    }

    /** Only a program's frames name a file. */
    static boolean hasStack(Slot slot) {
        String stack = slot.filled().stack();
        return stack != null && stack.contains("(/");
    }
}
