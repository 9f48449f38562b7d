package io.fdledger.cli.flink;

import static org.assertj.core.api.Assertions.assertThat;

import io.fdledger.ingest.ReadOptions;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class RecordingsTest {
    @Test
    void aNameThatEndsInANumberNeedNotBeAThreads(@TempDir Path folder) throws IOException {
        Path kernel = Files.copy(Path.of("../examples/driver-bugs.ftrace"), folder.resolve("linux-6.12"));
        Path notes = Files.writeString(folder.resolve("notes.1"), "nothing to see\n");
        Files.writeString(folder.resolve("run.7"), "close(3) = 0\n");
        Files.writeString(folder.resolve("run.8"), "close(3) = 0\n");
        StringWriter err = new StringWriter();

        List<String> found =
                new Recordings(ReadOptions.DEFAULTS, new PrintWriter(err)).expand(List.of(folder.toString()));

        assertThat(found).containsExactly(kernel.toString(), folder + "/run.");
        assertThat(err.toString()).startsWith("fdledger: skipped: " + notes).hasLineCount(1);
    }
}
