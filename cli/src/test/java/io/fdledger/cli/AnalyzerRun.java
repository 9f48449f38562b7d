package io.fdledger.cli;

import io.fdledger.analytics.Analyzer;
import io.fdledger.analytics.rules.RuleSettings;
import io.fdledger.schemas.event.Event;
import io.fdledger.schemas.event.EventSink;
import io.fdledger.schemas.result.Finding;
import io.fdledger.schemas.result.ResultSink;
import io.fdledger.schemas.result.Summary;
import java.util.ArrayList;
import java.util.List;

/** An analyzer that can be saved and restored along the way, and all that it has published. */
public final class AnalyzerRun implements EventSink, ResultSink {
    private final RuleSettings settings;
    private final List<Object> published = new ArrayList<>();
    private Analyzer analyzer;

    public AnalyzerRun(String stream, RuleSettings settings) {
        this.settings = settings;
        this.analyzer = new Analyzer(stream, settings);
    }

    @Override
    public void accept(Event event) {
        analyzer.accept(event, this);
    }

    public void restart() {
        analyzer = Analyzer.restore(analyzer.save(), settings);
    }

    public Analyzer analyzer() {
        return analyzer;
    }

    /** The revisions of findings and the summaries that are of this type, in order. */
    public <T> List<T> published(Class<T> type) {
        return published.stream().filter(type::isInstance).map(type::cast).toList();
    }

    @Override
    public void finding(Finding finding) {
        published.add(finding);
    }

    @Override
    public void summary(Summary summary) {
        published.add(summary);
    }
}
