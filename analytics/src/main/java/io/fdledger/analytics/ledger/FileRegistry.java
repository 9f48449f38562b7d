package io.fdledger.analytics.ledger;

import io.fdledger.analytics.state.LongMap;
import io.fdledger.analytics.state.StateReader;
import io.fdledger.analytics.state.StateWriter;
import io.fdledger.schemas.event.Origin;
import io.fdledger.schemas.event.Target;
import java.util.Comparator;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Says which file an address means, now that addresses are reused within microseconds. */
final class FileRegistry {
    private final Timeline timeline;
    private final LedgerObserver observer;
    private final LongMap<OpenFile> byAddress = new LongMap<>();
    private final FreedFiles freed = new FreedFiles(byAddress);
    private long unreleased;

    FileRegistry(Timeline timeline, LedgerObserver observer) {
        this.timeline = timeline;
        this.observer = observer;
    }

    /** A file that has no address, or none yet. */
    OpenFile unaddressed(Origin at, boolean born, Target target) {
        return new OpenFile(timeline.nextSerial(), at, born, target, timeline.era);
    }

    /** The file at this address, released or not, unless a gap may have hidden its replacement. */
    @Nullable
    OpenFile find(long address) {
        OpenFile file = byAddress.get(address);
        return file != null && file.era == timeline.era ? file : null;
    }

    /** The file at an address that a slot or a probe's count shows to be alive. */
    OpenFile alive(long address, Origin at) {
        OpenFile file = find(address);
        if (file != null && file.state != OpenFile.State.FREED) {
            return file;
        }
        // A task that is not traced may have made it.
        return place(unaddressed(at, false, Target.UNKNOWN), address, at);
    }

    /** Gives a file its address, and ends whichever file had it. */
    OpenFile place(OpenFile file, long address, Origin at) {
        file.address = address;
        file.era = timeline.era;
        unreleased++;
        OpenFile previous = byAddress.put(address, file);
        if (previous != null && previous.state != OpenFile.State.FREED) {
            if (previous.era == timeline.era && !previous.isReleased() && previous.slots > 0) {
                timeline.contradictions++;
            }
            previous.doubted = true;
            advance(previous, OpenFile.State.FREED, at);
        }
        return file;
    }

    void advance(OpenFile file, OpenFile.State state, Origin at) {
        OpenFile.State before = file.state;
        if (state.compareTo(before) <= 0) {
            return;
        }
        boolean wasReleased = file.isReleased();
        file.state = state;
        file.count = 0;
        if (file.isReleased() && !wasReleased) {
            unreleased--;
        }
        observer.onFileStateChanged(at, file, before);
        if (state == OpenFile.State.FREED) {
            freed.add(file);
        }
    }

    /** How many files with an address have not been released. */
    long unreleased() {
        return unreleased;
    }

    int size() {
        return byAddress.size();
    }

    /** The files that are known to be alive, oldest first. */
    List<OpenFile> live() {
        List<OpenFile> live = byAddress.values();
        live.removeIf(file -> file.isReleased() || file.era != timeline.era);
        live.sort(Comparator.comparingLong(OpenFile::serial));
        return live;
    }

    /** After a gap, any address may mean another file. Slots keep the files that they had, for display. */
    void forgetAll() {
        byAddress.clear();
        freed.clear();
        unreleased = 0;
    }

    void save(StateWriter out) {
        out.all(byAddress.values(), file -> OpenFile.save(file, out));
        freed.save(out);
        out.number(unreleased);
    }

    void restore(StateReader in) {
        for (OpenFile file : in.all(() -> OpenFile.restore(in))) {
            byAddress.put(file.address, file);
        }
        freed.restore(in);
        unreleased = in.number();
    }
}
