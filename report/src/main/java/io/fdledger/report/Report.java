package io.fdledger.report;

import io.fdledger.analytics.Analyzer;
import io.fdledger.analytics.rules.RuleSettings;
import io.fdledger.ingest.ReadAhead;
import io.fdledger.ingest.Trace;
import io.fdledger.ingest.source.Progress;
import io.fdledger.report.gate.Gate;
import io.fdledger.report.ktap.KtapReport;
import io.fdledger.report.page.HtmlPage;
import io.fdledger.report.run.Caveats;
import io.fdledger.report.run.RunResult;
import io.fdledger.report.run.StreamResult;
import io.fdledger.report.sarif.SarifReport;
import io.fdledger.report.source.SymbolPaths;
import io.fdledger.report.terminal.ProgressBar;
import io.fdledger.report.terminal.Terminal;
import io.fdledger.report.terminal.Visible;
import io.fdledger.report.text.SummaryText;
import io.fdledger.report.text.TextReport;
import io.fdledger.schemas.BadInputException;
import io.fdledger.schemas.json.JsonLines;
import io.fdledger.schemas.result.Finding;
import io.fdledger.schemas.result.ResultSink;
import io.fdledger.schemas.result.Summary;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.Writer;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** Collects what an engine publishes, from any thread and in any order, and writes it out when the run is over. */
public final class Report implements ResultSink {
    private final ReportFormat format;
    private final Destination destination;
    private final PrintWriter err;
    private final Gate gate;
    private final SymbolPaths symbols;
    private final RuleSettings settings;
    private final Map<String, StreamResult> streams = new LinkedHashMap<>();

    public Report(
            ReportFormat format,
            Destination destination,
            PrintWriter err,
            Gate gate,
            SymbolPaths symbols,
            RuleSettings settings) {
        this.format = format;
        this.destination = destination;
        this.err = err;
        this.gate = gate;
        this.symbols = symbols;
        this.settings = settings;
    }

    /** Says which trace a stream comes from, so that its lines can be quoted. It must stay open until the end. */
    public synchronized void expect(String stream, Trace trace) {
        if (destination.overwrites(trace)) {
            throw new BadInputException("the report would overwrite the trace " + trace.name() + " or its snapshot.");
        }
        stream(stream).comesFrom(trace, trace.name());
    }

    /** As {@link #expect}, for a temporary copy, whose name would mean nothing to the report's reader. */
    public synchronized void expectCopy(String stream, Trace copy) {
        stream(stream).comesFrom(copy, stream);
    }

    /** Analyses traces in this process. */
    public void analyze(List<Trace> traces) {
        traces.forEach(trace -> expect(trace.name(), trace));
        if (traces.size() == 1) {
            try (ProgressBar progress = new ProgressBar(err, traces.get(0).name())) {
                analyze(traces.get(0), progress);
            }
        } else {
            try (ProgressBar progress = new ProgressBar(err, traces.size() + " traces")) {
                SideBySide.read(traces, this::analyze, progress);
            }
        }
    }

    private void analyze(Trace trace, Progress progress) {
        Analyzer analyzer = new Analyzer(trace.name(), settings);
        ReadAhead.read(trace, event -> analyzer.accept(event, this), progress);
    }

    @Override
    public synchronized void finding(Finding finding) {
        stream(finding.stream()).add(finding);
    }

    @Override
    public synchronized void summary(Summary summary) {
        stream(summary.stream()).end(summary);
    }

    /** Writes the report. */
    public synchronized RunStatus finish() {
        RunResult run = RunResult.of(streams.values(), gate, symbols, settings);
        List<StreamResult> blank =
                run.streams().stream().filter(StreamResult::isBlank).toList();
        // With nothing to go by there is no report, since an empty one would read as a clean one.
        if (blank.isEmpty() || blank.size() < streams.size()) {
            destination.write(out -> write(run, out));
            if (format != ReportFormat.TEXT || destination.isFile()) {
                new SummaryText(err, Terminal.ERR.palette()).write(run);
            }
        } else {
            new SummaryText(err, Terminal.ERR.palette()).writeLimits(run);
        }
        for (StreamResult stream : blank) {
            err.println("fdledger: " + Visible.text(Caveats.blank(stream.displayName())));
        }
        if (!blank.isEmpty()) {
            return RunStatus.NOTHING_TO_JUDGE;
        }
        if (run.gateResult().hasFailures()) {
            return RunStatus.GATE_FAILED;
        }
        return run.isInconclusive() ? RunStatus.INCONCLUSIVE : RunStatus.PASSED;
    }

    RuleSettings settings() {
        return settings;
    }

    Gate gate() {
        return gate;
    }

    private void write(RunResult run, Writer out) throws IOException {
        switch (format) {
            case TEXT -> TextReport.write(run, out, destination.palette());
            case HTML -> HtmlPage.write(run, out, err);
            case SARIF -> SarifReport.write(run, out);
            case KTAP -> KtapReport.write(run, out);
            case JSONL -> {
                JsonLines lines = new JsonLines(out);
                run.gateResult().unsuppressed().forEach(gated -> lines.write(gated.finding()));
                lines.flush();
            }
        }
    }

    private StreamResult stream(String name) {
        return streams.computeIfAbsent(name, StreamResult::new);
    }
}
