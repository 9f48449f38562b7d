package io.fdledger.ingest.record;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Runs parts of the kernel's recorder on a plain folder. */
class TracefsScriptTest {
    private static final String SCRIPT = "src/main/resources/io/fdledger/ingest/record/tracefs.sh";

    @Test
    void markersKeepTheirPidAndTimeWhateverOptionsTheInstanceInherits(@TempDir Path instance) throws Exception {
        Path options = Files.createDirectory(instance.resolve("options"));
        Files.createFile(instance.resolve("set_event_notrace_pid"));
        Files.writeString(options.resolve("printk-msg-only"), "1\n");
        Files.writeString(options.resolve("context-info"), "0\n");

        String setUp = ". \"$0\"; instance=$1; mkdir() { :; }; make_instance";
        Process shell = new ProcessBuilder("/bin/sh", "-c", setUp, SCRIPT, instance.toString()).start();

        assertThat(shell.waitFor()).isZero();
        assertThat(options.resolve("printk-msg-only")).hasContent("0");
        assertThat(options.resolve("context-info")).hasContent("1");
    }
}
