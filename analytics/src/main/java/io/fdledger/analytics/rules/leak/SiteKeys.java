package io.fdledger.analytics.rules.leak;

import io.fdledger.analytics.ledger.Slot;
import io.fdledger.analytics.rules.RuleContext;
import io.fdledger.analytics.rules.Shapes;
import io.fdledger.schemas.event.FileKind;
import io.fdledger.schemas.event.Origin;
import io.fdledger.schemas.event.Target;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Says which place in a program a descriptor is from. Neighbours mostly share one, so the last few are remembered. */
final class SiteKeys {
    private static final int REMEMBERED = 8;

    private final RuleContext context;
    private final @Nullable Known[] recent = new Known[REMEMBERED];
    private int next;

    private record Known(Target target, @Nullable String filledBy, String key) {}

    SiteKeys(RuleContext context) {
        this.context = context;
    }

    /** The instruction that opened it, where the trace has stacks; else the loose shape of what it refers to. */
    String of(Slot slot) {
        Origin opened = slot.file().born() ? slot.file().firstSeen() : slot.filled();
        String function = slot.arrival() == Slot.Arrival.DISCOVERED ? null : Shapes.codeSite(context, opened);
        if (function == null) {
            return shapeOf(slot);
        }
        return String.valueOf(opened.stack())
                .lines()
                .filter(frame -> frame.startsWith(function))
                .findFirst()
                .orElse(function);
    }

    private String shapeOf(Slot slot) {
        Target target = slot.file().target();
        for (Known known : recent) {
            if (known != null
                    && Shapes.areLooselyAlike(known.target(), target)
                    && Objects.equals(known.filledBy(), slot.filledBy())) {
                return known.key();
            }
        }
        // Without an address, only the call tells an accepted socket from a connected one.
        boolean socket = target.kind() == FileKind.SOCKET && slot.filledBy() != null;
        String key = socket ? Shapes.loose(slot) + " from " + slot.filledBy() : Shapes.loose(slot);
        recent[next] = new Known(target, slot.filledBy(), key);
        next = (next + 1) % REMEMBERED;
        return key;
    }
}
