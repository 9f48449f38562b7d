package io.fdledger.analytics.state;

import java.util.IdentityHashMap;

/** Numbers shared objects as they are first written. The ids given within a section are forgotten at its end. */
final class Mentions {
    static final int NONE = -1;

    /** Each round has a range of marks of its own, so that those which earlier ones left do no harm. */
    private final long firstMark;

    private final IdentityHashMap<Object, Long> marks = new IdentityHashMap<>();
    private int count;

    /** How many objects were written before the first section; they alone outlive one. */
    private int outer = NONE;

    private int sectionStart;

    Mentions(long round) {
        firstMark = (round + 1) * Integer.MAX_VALUE;
    }

    /** The object's id; or {@link #NONE} if it had none, in which case it has the next from now on. */
    int mention(Object object) {
        long mark = object instanceof Numerous numerous ? numerous.mark : marks.getOrDefault(object, 0L);
        long index = mark - firstMark;
        if (index >= sectionStart && index < count) {
            return (int) index - sectionStart + Math.max(outer, 0);
        }
        if (index >= 0 && index < outer) {
            return (int) index;
        }
        if (object instanceof Numerous numerous) {
            numerous.mark = firstMark + count;
        } else {
            marks.put(object, firstMark + count);
        }
        count++;
        return NONE;
    }

    /** Only sections may follow the first. */
    void beginSection() {
        outer = outer == NONE ? count : outer;
        sectionStart = count;
    }
}
