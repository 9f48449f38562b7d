package io.fdledger.analytics.ledger;

import io.fdledger.schemas.event.Origin;

/**
 * Slots and files keep an origin as a line, a time, and an actor: any origin that agrees with it in all else. So the
 * descriptors that one place in a program opens share one object, where each would need two or three.
 */
final class Origins {
    private Origins() {}

    static Origin of(Origin actor, long line, long time) {
        return actor.line() == line && actor.time() == time ? actor : actor.movedTo(line, time);
    }

    /** The known actor if it can stand for this one, or else this one. */
    static Origin shared(Origin actor, Origin known) {
        return actor.hasSameActor(known) ? known : actor;
    }
}
