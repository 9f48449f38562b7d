package io.fdledger.cli.report;

import io.fdledger.cli.option.ExitCode;
import io.fdledger.cli.option.ReportOptions;
import io.fdledger.cli.option.TraceOptions;
import io.fdledger.ingest.Traces;
import io.fdledger.report.Report;
import java.util.List;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

/** Analyses recordings in this process. */
@Command(
        name = "analyze",
        description = "Find descriptor faults in recorded traces, without Kafka or Flink.",
        sortOptions = false,
        footerHeading = "%nExamples:%n",
        footer = {
            "  fdledger analyze examples/driver-bugs.ftrace",
            "  strace -f -ttt -yy -k -o run.strace ./server; fdledger analyze run.strace",
            "  fdledger analyze --format html --report report.html run.strace",
            "  fdledger analyze --symbols mydriver.ko --rules kernel --format ktap vm.ftrace",
            "  fdledger analyze --fail-on warning --baseline main.jsonl tests/*.strace",
            "",
            "Exit codes: 0 it ran, 1 findings at or above --fail-on, 2 bad usage or input",
            "(with --fail-on, a recording that was cut short is that), 3 anything else failed."
        })
public final class AnalyzeCommand implements Callable<Integer> {
    @Parameters(
            arity = "1..*",
            paramLabel = "TRACE",
            description = "A file, a compressed file, an strace -ff folder or prefix, or - for standard input.")
    private List<String> arguments = List.of();

    @Mixin
    private ReportOptions reporting = new ReportOptions();

    @Mixin
    private TraceOptions reading = new TraceOptions();

    @Override
    public Integer call() {
        Report report = reporting.start();
        try (Traces traces = Traces.open(arguments, reading.readOptions())) {
            report.analyze(traces.all());
            return ExitCode.of(report.finish());
        }
    }
}
