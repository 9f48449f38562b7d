package io.fdledger.report;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.fdledger.ingest.ReadOptions;
import io.fdledger.ingest.Trace;
import io.fdledger.ingest.Traces;
import io.fdledger.ingest.source.Progress;
import io.fdledger.schemas.BadInputException;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class SideBySideTest {
    private static final String LINE = "close(3) = 0\n";

    @TempDir
    Path folder;

    @Test
    void theProgressOfAllAddsUpToTheirSize() throws IOException {
        List<Long> shown = new ArrayList<>();
        try (Traces traces = open(5)) {
            SideBySide.read(traces.all(), (trace, progress) -> trace.read(event -> {}, progress), (read, total) -> {
                assertThat(total).isEqualTo(5L * 20_000 * LINE.length());
                shown.add(read);
            });
        }

        assertThat(shown).isSorted().endsWith(5L * 20_000 * LINE.length());
    }

    @Test
    void theFirstFailureInTheListIsThrownAsItIs() throws IOException {
        try (Traces traces = open(4)) {
            List<Trace> all = traces.all();

            assertThatThrownBy(() -> SideBySide.read(
                            all,
                            (trace, progress) -> {
                                // The first takes longest to fail.
                                if (trace == all.get(0)) {
                                    trace.read(event -> {});
                                }
                                throw new BadInputException(trace.name());
                            },
                            Progress.NONE))
                    .isInstanceOf(BadInputException.class)
                    .hasMessage(all.get(0).name());
        }
    }

    private Traces open(int count) throws IOException {
        List<String> names = new ArrayList<>();
        for (int i = 0; i < count; i++) {
            names.add(Files.writeString(folder.resolve(i + ".strace"), LINE.repeat(20_000))
                    .toString());
        }
        return Traces.open(names, ReadOptions.DEFAULTS);
    }
}
