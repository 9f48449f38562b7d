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
    private int oldest;
    private int size;

    FreedFiles(LongMap<OpenFile> byAddress) {
        this.byAddress = byAddress;
    }

    void add(OpenFile file) {
        add(file.address, file.serial());
    }

    void clear() {
        oldest = 0;
        size = 0;
    }

    private void add(long address, long serial) {
        if (size == MOST) {
            if (stillPlaced(oldest) != null) {
                byAddress.remove(addresses[oldest]);
            }
            oldest = (oldest + 1) % MOST;
            size--;
        } else if (size == addresses.length) {
            addresses = Arrays.copyOf(addresses, Math.max(16, 2 * size));
            serials = Arrays.copyOf(serials, addresses.length);
        }
        int index = (oldest + size++) % MOST;
        addresses[index] = address;
        serials[index] = serial;
    }

    private @Nullable OpenFile stillPlaced(int index) {
        OpenFile file = byAddress.get(addresses[index]);
        return file != null && file.serial() == serials[index] ? file : null;
    }

    /** A file that has lost its address leaves a null, so that the others are forgotten no later after a restore. */
    void save(StateWriter out) {
        out.number(size);
        for (int age = 0; age < size; age++) {
            OpenFile.save(stillPlaced((oldest + age) % MOST), out);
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
