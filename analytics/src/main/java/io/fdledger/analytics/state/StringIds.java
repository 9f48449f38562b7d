package io.fdledger.analytics.state;

import org.jspecify.annotations.Nullable;

/**
 * Numbers strings as they are first written. Each hash has one place, which a newcomer takes over: a million paths then
 * cost no memory, and a string that is forgotten is merely written again.
 */
final class StringIds {
    private static final int FEWEST_PLACES = 32;
    private static final int MOST_PLACES = 16_384;

    private @Nullable String[] strings = new String[FEWEST_PLACES];
    private int[] ids = new int[FEWEST_PLACES];
    /** Spares a look at a string that is no longer in the processor's cache. */
    private int[] hashes = new int[FEWEST_PLACES];

    private int count;

    /** The string's id; or {@link Mentions#NONE} if it had none, in which case it has the next from now on. */
    int mention(String string) {
        int place = placeOf(string);
        if (hashes[place] == string.hashCode() && string.equals(strings[place])) {
            return ids[place];
        }
        strings[place] = string;
        hashes[place] = string.hashCode();
        ids[place] = count++;
        if (count * 4 > strings.length && strings.length < MOST_PLACES) {
            grow();
        }
        return Mentions.NONE;
    }

    private void grow() {
        @Nullable String[] oldStrings = strings;
        int[] oldIds = ids;
        strings = new String[2 * oldIds.length];
        ids = new int[2 * oldIds.length];
        hashes = new int[2 * oldIds.length];
        for (int old = 0; old < oldIds.length; old++) {
            String string = oldStrings[old];
            if (string != null) {
                strings[placeOf(string)] = string;
                ids[placeOf(string)] = oldIds[old];
                hashes[placeOf(string)] = string.hashCode();
            }
        }
    }

    private int placeOf(String string) {
        return ((string.hashCode() * 0x9E3779B9) >>> 16) & (ids.length - 1);
    }
}
