package io.fdledger.analytics.rules.leak;

import static org.assertj.core.api.Assertions.assertThat;

import io.fdledger.analytics.ledger.OpenFile;
import io.fdledger.analytics.state.StateReader;
import io.fdledger.analytics.state.StateWriter;
import io.fdledger.schemas.event.FileKind;
import io.fdledger.schemas.event.Origin;
import io.fdledger.schemas.event.Target;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;

class FilesByPathTest {
    private record Named(OpenFile file, String path) {}

    private final FilesByPath index = new FilesByPath();
    private final List<Named> expected = new ArrayList<>();

    @Test
    void agreesWithAListOfNamesWhetherOrNotTheyAreIndexedYet() {
        Random random = new Random(1);
        List<OpenFile> files = new ArrayList<>(List.of(file(0, "/0")));
        for (int step = 1; step < 4000; step++) {
            String path = "/" + random.nextInt(6);
            String other = "/" + random.nextInt(6);
            OpenFile recent = files.get(Math.max(0, files.size() - 1 - random.nextInt(8)));
            switch (random.nextInt(10)) {
                case 0 -> assertThat(index.take(path)).containsExactlyElementsOf(take(path));
                case 1 -> {
                    index.rename(path, other);
                    take(path).forEach(file -> name(file, other));
                }
                case 2 -> {
                    assertThat(index.link(path, other)).isEqualTo(at(path));
                    at(path).forEach(file -> name(file, other));
                }
                case 3, 4, 5 -> {
                    index.remove(recent);
                    expected.removeIf(named -> named.file() == recent);
                }
                default -> {
                    files.add(file(step, path));
                    index.add(files.get(files.size() - 1));
                    name(files.get(files.size() - 1), path);
                }
            }
            assertThat(index.hasName(recent)).isEqualTo(expected.stream().anyMatch(named -> named.file() == recent));
        }
    }

    @Test
    void indexedAndWaitingNamesAreSavedInTheirOrder() {
        index.add(file(7, "/a"));
        index.take("/other");
        index.add(file(5, "/a"));
        StateWriter out = new StateWriter();
        index.save(out);

        FilesByPath restored = new FilesByPath();
        restored.restore(new StateReader(out.toBytes()));

        assertThat(restored.take("/a")).extracting(OpenFile::serial).containsExactly(7L, 5L);
    }

    private static OpenFile file(long serial, String path) {
        return new OpenFile(serial, Origin.ofStream(serial, 0), true, Target.of(FileKind.FILE, path), 0);
    }

    private void name(OpenFile file, String path) {
        if (!expected.contains(new Named(file, path))) {
            expected.add(new Named(file, path));
        }
    }

    private List<OpenFile> at(String path) {
        return expected.stream()
                .filter(named -> named.path().equals(path))
                .map(Named::file)
                .toList();
    }

    private List<OpenFile> take(String path) {
        List<OpenFile> files = at(path);
        expected.removeIf(named -> named.path().equals(path));
        return files;
    }
}
