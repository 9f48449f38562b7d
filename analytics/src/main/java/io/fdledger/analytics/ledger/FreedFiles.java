package io.fdledger.analytics.ledger;

import io.fdledger.analytics.state.LongMap;
import io.fdledger.analytics.state.StateReader;
import io.fdledger.analytics.state.StateWriter;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * Lets a freed file keep its address for a while, so that a use after release can cite the release. Most lose it sooner
 * to a new file, so only numbers are kept here: the files would weigh on the heap and on every checkpoint.
 */
final class FreedFiles {
    private static final int MOST = 8192;
    private static final long NO_ADDRESS = 0;
    private static final long NO_SERIAL = -1;

    private final LongMap<OpenFile> byAddress;

    /** Two rings, which fill up from the start. */
    private long[] addresses = {};

    private long[] serials = {};
    private long added;

    FreedFiles(LongMap<OpenFile> byAddress) {
        this.byAddress = byAddress;
    }

    void add(OpenFile file) {
        add(file.address, file.serial());
    }

    void clear() {
        added = 0;
    }

    private void add(long address, long serial) {
        int index = (int) (added % MOST);
        if (index == addresses.length) {
            addresses = Arrays.copyOf(addresses, Math.max(16, 2 * index));
            serials = Arrays.copyOf(serials, addresses.length);
        } else if (added >= MOST && stillPlaced(index) != null) {
            byAddress.remove(addresses[index]);
        }
        added++;
        addresses[index] = address;
        serials[index] = serial;
    }

    private @Nullable OpenFile stillPlaced(int index) {
        OpenFile file = byAddress.get(addresses[index]);
        return file != null && file.serial() == serials[index] ? file : null;
    }

    /** A file that has lost its address leaves a null, so that the others are forgotten no later after a restore. */
    void save(StateWriter out) {
        long oldest = Math.max(0, added - MOST);
        out.number(added - oldest);
        for (long entry = oldest; entry < added; entry++) {
            OpenFile.save(stillPlaced((int) (entry % MOST)), out);
        }
    }

    void restore(StateReader in) {
        in.repeat(() -> {
            OpenFile file = OpenFile.restoreOrNull(in);
            if (file == null) {
                add(NO_ADDRESS, NO_SERIAL);
            } else {
                add(file);
            }
        });
    }
}
