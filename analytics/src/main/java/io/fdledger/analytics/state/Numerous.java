package io.fdledger.analytics.state;

/** A shared object of which there may be millions. It carries its own id, since a map of them all would be slow. */
public abstract class Numerous {
    /** Left by the last {@link StateWriter} that wrote it, and meaningless to any other. */
    long mark;

    protected Numerous() {}
}
