package io.fdledger.analytics.rules.leak;

import io.fdledger.analytics.ledger.OpenFile;
import io.fdledger.analytics.state.LongMap;
import io.fdledger.analytics.state.StateReader;
import io.fdledger.analytics.state.StateWriter;
import io.fdledger.analytics.state.SweptList;
import io.fdledger.schemas.event.FileKind;
import io.fdledger.schemas.event.Target;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The open files by path, so that an unlink finds them without a walk of every table. Most files are closed before any
 * path is looked up, so a name enters the index only at the next lookup.
 */
final class FilesByPath {
    private static final int MAX_NAMES_PER_FILE = 8;

    /** A path usually has one file, in an immutable set. Several are kept in the order of their opening. */
    private final Map<String, Set<OpenFile>> byPath = new LinkedHashMap<>();

    /** By file, its newest name. */
    private final LongMap<Name> names = new LongMap<>();

    private SweptList<Name> unindexed = new SweptList<>(Name::isSettled);

    private static final class Name {
        final String path;

        /** The file's previous name, which it still has. */
        final @Nullable Name other;

        /** The file, for as long as this name waits to be indexed. */
        @Nullable
        OpenFile waiting;

        Name(String path, @Nullable Name other) {
            this.path = path;
            this.other = other;
        }

        boolean isSettled() {
            return waiting == null;
        }

        /** The file's names other than this path. They must all be indexed. */
        @Nullable
        Name without(String removed) {
            return path.equals(removed) ? other : new Name(path, other == null ? null : other.without(removed));
        }
    }

    /** Records the file's current name, unless it has one already. */
    void add(OpenFile file) {
        Target target = file.target();
        if (target.kind() == FileKind.FILE && target.name() != null && !hasName(file)) {
            append(file, target.name(), null);
        }
    }

    void remove(OpenFile file) {
        for (Name name = names.remove(file.serial()); name != null; name = name.other) {
            if (name.waiting != null) {
                name.waiting = null;
                unindexed.oneEnded();
            } else {
                removeFromIndex(file, name.path);
            }
        }
    }

    boolean hasName(OpenFile file) {
        return names.get(file.serial()) != null;
    }

    /** Returns the files that had this path, and forgets that name. */
    Set<OpenFile> take(String path) {
        Set<OpenFile> files = Objects.requireNonNullElse(index().remove(path), Set.of());
        for (OpenFile file : files) {
            Name others = Objects.requireNonNull(names.remove(file.serial())).without(path);
            if (others != null) {
                names.put(file.serial(), others);
            }
        }
        return files;
    }

    void rename(String from, String to) {
        take(from).forEach(file -> put(file, to));
    }

    /** Gives the files at one path a further name, and returns them. */
    List<OpenFile> link(String from, String to) {
        List<OpenFile> files = List.copyOf(index().getOrDefault(from, Set.of()));
        files.forEach(file -> put(file, to));
        return files;
    }

    private void put(OpenFile file, String path) {
        Name newest = names.get(file.serial());
        int count = 0;
        for (Name known = newest; known != null; known = known.other) {
            if (known.path.equals(path) || ++count == MAX_NAMES_PER_FILE) {
                return;
            }
        }
        append(file, path, newest);
    }

    private void append(OpenFile file, String path, @Nullable Name newest) {
        Name name = new Name(path, newest);
        name.waiting = file;
        names.put(file.serial(), name);
        unindexed.add(name);
    }

    /** The index, brought up to date. */
    private Map<String, Set<OpenFile>> index() {
        if (!unindexed.isEmpty()) {
            for (Name name : unindexed.live()) {
                addToIndex(Objects.requireNonNull(name.waiting), name.path);
                name.waiting = null;
            }
            unindexed = new SweptList<>(Name::isSettled);
        }
        return byPath;
    }

    private void addToIndex(OpenFile file, String path) {
        Set<OpenFile> files = byPath.putIfAbsent(path, Set.of(file));
        if (files != null && files.size() == 1) {
            files = new LinkedHashSet<>(files);
            byPath.put(path, files);
        }
        if (files != null) {
            files.add(file);
        }
    }

    private void removeFromIndex(OpenFile file, String path) {
        Set<OpenFile> files = Objects.requireNonNull(byPath.get(path));
        if (files.size() == 1) {
            byPath.remove(path);
        } else {
            files.remove(file);
        }
    }

    void save(StateWriter out) {
        List<Name> waiting = unindexed.live();
        out.number(byPath.size() + (long) waiting.size());
        byPath.forEach((path, files) -> save(path, files, out));
        waiting.forEach(name -> save(name.path, Set.of(Objects.requireNonNull(name.waiting)), out));
    }

    private static void save(String path, Set<OpenFile> files, StateWriter out) {
        out.text(path);
        out.all(files, file -> OpenFile.save(file, out));
    }

    void restore(StateReader in) {
        in.repeat(() -> {
            String path = in.text();
            in.repeat(() -> put(OpenFile.restore(in), path));
        });
    }
}
