package io.fdledger.cli.report;

import io.fdledger.cli.OutputFile;
import io.fdledger.cli.terminal.Palette;
import io.fdledger.cli.terminal.Terminal;
import io.fdledger.ingest.Trace;
import java.io.IOException;
import java.io.OutputStreamWriter;
import java.io.PrintWriter;
import java.io.UncheckedIOException;
import java.io.Writer;
import java.nio.charset.StandardCharsets;
import org.jspecify.annotations.Nullable;

/** Where a report goes: to the file if the user named one, else to a standard stream. */
record Destination(
        PrintWriter stream, Terminal terminal, @Nullable OutputFile file) {
    /** Writes a whole report. */
    interface Content {
        void writeTo(Writer out) throws IOException;
    }

    boolean isFile() {
        return file != null;
    }

    Palette palette() {
        return isFile() ? Palette.PLAIN : terminal.palette();
    }

    boolean overwrites(Trace trace) {
        return file != null && file.overwrites(trace);
    }

    void write(Content content) {
        if (file != null) {
            file.write(bytes -> writeAll(content, new OutputStreamWriter(bytes, StandardCharsets.UTF_8)));
            return;
        }
        try {
            writeAll(content, stream);
        } catch (IOException e) {
            throw new UncheckedIOException("the report cannot be written: " + e.getMessage(), e);
        }
    }

    private static void writeAll(Content content, Writer out) throws IOException {
        content.writeTo(out);
        out.flush();
    }
}
