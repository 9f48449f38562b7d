package io.fdledger.analytics.ledger;

import io.fdledger.schemas.event.Origin;
import java.util.Objects;

/**
 * Slots and files keep an origin as a line, a time, and an actor: any origin that agrees with it in all else. So the
 * descriptors that one place in a program opens share one object, where each would need two or three.
 */
final class Origins {
    private Origins() {}

    static Origin of(Origin actor, long line, long time) {
        return actor.line() == line && actor.time() == time
                ? actor
                : new Origin(
                        actor.file(), line, time, actor.tid(), actor.pid(), actor.comm(), actor.site(), actor.stack());
    }

    /** The known actor if it can stand for this one, or else this one. */
    static Origin shared(Origin actor, Origin known) {
        boolean same = actor.tid() == known.tid()
                && actor.pid() == known.pid()
                && actor.file() == known.file()
                && Objects.equals(actor.comm(), known.comm())
                && Objects.equals(actor.site(), known.site())
                && Objects.equals(actor.stack(), known.stack());
        return same ? known : actor;
    }
}
