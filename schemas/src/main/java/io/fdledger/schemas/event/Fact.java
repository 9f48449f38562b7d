package io.fdledger.schemas.event;

/** What an event says. Every reader emits the first three layers; only kernel probes show the fourth. */
public sealed interface Fact permits StreamFact, CallFact, TableFact, KernelFact {
    /** In place of a descriptor number: there is none, or the tracer does not show it. */
    int NO_FD = -1;

    /** In place of a count or a size that the tracer does not show. */
    int UNKNOWN = -1;

    /** The four kinds of fact. */
    enum Layer {
        STREAM,
        CALL,
        TABLE,
        KERNEL
    }

    /** Which of the four it is. A switch on this is several times as fast as trying each interface in turn. */
    Layer layer();
}
