package io.fdledger.analytics.findings;

import io.fdledger.analytics.state.SavedWorkload;
import io.fdledger.analytics.state.StateReader;
import io.fdledger.analytics.state.StateWriter;
import io.fdledger.schemas.event.Fact;
import io.fdledger.schemas.event.Origin;
import io.fdledger.schemas.event.Target;
import io.fdledger.schemas.event.Workload;
import io.fdledger.schemas.result.Finding;
import io.fdledger.schemas.result.Severity;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** One occurrence of a fault, as a rule describes it. Those with the same rule, process and cause are one finding. */
public final class Occurrence {
    private static final int MAX_EVIDENCE = 16;

    final Severity severity;
    final Origin culprit;
    private final Supplier<String> message;
    final List<Integer> fds = new ArrayList<>(1);
    final List<Citation> citations = new ArrayList<>(4);

    @Nullable
    String site;

    @Nullable
    String cause;

    @Nullable
    String lastingCause;

    @Nullable
    String target;

    @Nullable
    Workload workload;

    /** The program at fault, where the culprit's process has since begun another. */
    private @Nullable String program;

    /** How often the fault has occurred in all, where the rule keeps that count itself. */
    long total = Fact.UNKNOWN;

    private @Nullable Consumer<Occurrence> deferredCitations;

    /** What earlier releases would have hashed for this occurrence. */
    final List<FormerKey> formerKeys = new ArrayList<>(0);

    /** The parts of a fingerprint. A null rule or program stands for the current one. */
    record FormerKey(
            @Nullable String rule, String cause, @Nullable String program) {}

    record Citation(Origin at, String note, @Nullable String event) {}

    /**
     * @param culprit gives the process, the thread and, unless {@link #site} says otherwise, the site
     * @param message what is wrong, as a sentence with no capital or full stop
     */
    public Occurrence(Severity severity, Origin culprit, String message) {
        this(severity, culprit, () -> message);
    }

    private Occurrence(Severity severity, Origin culprit, Supplier<String> message) {
        this.severity = severity;
        this.culprit = culprit;
        this.message = message;
        this.site = culprit.site();
    }

    /** For a fault that may recur often. The message is made only if a finding comes to show this occurrence. */
    public static Occurrence withDeferredMessage(Severity severity, Origin culprit, Supplier<String> message) {
        return new Occurrence(severity, culprit, message);
    }

    public Origin culprit() {
        return culprit;
    }

    /** Adds a descriptor, unless it is {@link Fact#NO_FD}. */
    public Occurrence fd(int fd) {
        if (fd >= 0 && fds.size() < Finding.MAX_FDS) {
            fds.add(fd);
        }
        return this;
    }

    public Occurrence site(@Nullable String newSite) {
        site = newSite;
        return this;
    }

    /** Distinguishes causes that share a site. It goes into the fingerprint, so it must be the same in every run. */
    public Occurrence cause(String newCause) {
        cause = newCause;
        return this;
    }

    /**
     * Goes into the fingerprint in place of a cause that may differ from run to run. The cause still tells findings
     * apart within a stream, and its own fingerprint is kept as a former one.
     */
    public Occurrence lastingCause(String newLastingCause) {
        lastingCause = newLastingCause;
        return this;
    }

    /** Gives the cause, or else the site, by which an earlier release knew this fault. Its baselines go on matching. */
    public Occurrence formerCause(@Nullable String formerCause) {
        return formerly(null, formerCause, null);
    }

    /** As {@link #formerCause}, where the rule or the blamed program was another too. */
    public Occurrence formerly(@Nullable String rule, @Nullable String formerCause, @Nullable String program) {
        formerKeys.add(new FormerKey(rule, formerCause == null ? "" : formerCause, program));
        return this;
    }

    /** Blames this program rather than the one that the culprit's process runs now. */
    public Occurrence program(String blamed) {
        program = blamed;
        return this;
    }

    public @Nullable String program() {
        return program;
    }

    public Occurrence target(Target newTarget) {
        target = newTarget.name() != null ? newTarget.name() : newTarget.peer();
        return this;
    }

    /** Sets the finding's total count. This occurrence then replaces the earlier ones instead of adding to them. */
    public Occurrence total(long count) {
        total = count;
        return this;
    }

    /** Sets what the culprit's process belongs to. */
    public Occurrence workload(@Nullable Workload newWorkload) {
        workload = newWorkload;
        return this;
    }

    /** Cites an event, if there is one to cite. Citations are shown in the order of the trace. */
    public Occurrence cite(@Nullable Step step, String note) {
        return step == null ? this : cite(step.at(), note, step.event());
    }

    /** As {@link #cite(Step, String)}, but with no rendering, so that only a reader who has the trace sees the event. */
    public Occurrence because(@Nullable Origin at, String note) {
        return cite(at, note, null);
    }

    /** Cites events only if a finding comes to show this occurrence. Most are merely counted. */
    public Occurrence citeIfShown(Consumer<Occurrence> citing) {
        deferredCitations = deferredCitations == null ? citing : deferredCitations.andThen(citing);
        return this;
    }

    /**
     * What a finding keeps to show this occurrence. It must be made while the ledger is as it was when the rule reported.
     * A fault in many processes or on many hosts is mostly described in the same words, so they are interned.
     */
    Occurrence toShow() {
        addDeferredCitations();
        Occurrence shown = new Occurrence(severity, culprit, message.get().intern());
        shown.site = interned(site);
        shown.target = interned(target);
        shown.workload = workload;
        for (Citation citation : citations) {
            shown.citations.add(new Citation(citation.at(), citation.note().intern(), interned(citation.event())));
        }
        return shown;
    }

    String message() {
        return message.get();
    }

    private static @Nullable String interned(@Nullable String text) {
        return text == null ? null : text.intern();
    }

    private void addDeferredCitations() {
        Consumer<Occurrence> citing = deferredCitations;
        if (citing != null) {
            deferredCitations = null;
            citing.accept(this);
        }
    }

    private Occurrence cite(@Nullable Origin at, String note, @Nullable String event) {
        addDeferredCitations();
        if (at == null || citations.size() == MAX_EVIDENCE) {
            return this;
        }
        Citation last = citations.isEmpty() ? null : citations.get(citations.size() - 1);
        if (last != null && at.line() != 0 && last.at().equals(at)) {
            citations.set(
                    citations.size() - 1,
                    new Citation(at, last.note() + "; " + note, last.event() != null ? last.event() : event));
        } else {
            citations.add(new Citation(at, note, event));
        }
        return this;
    }

    void save(StateWriter out) {
        out.constant(severity);
        out.origin(culprit);
        out.text(message());
        out.text(site);
        out.text(target);
        out.all(citations, citation -> {
            out.origin(citation.at());
            out.text(citation.note());
            out.text(citation.event());
        });
        out.optional(workload, present -> SavedWorkload.save(present, out));
    }

    /** Its descriptors, cause and total are not saved here: {@link FindingState} holds them. */
    static Occurrence restore(StateReader in) {
        Occurrence occurrence = new Occurrence(in.constant(Severity.class), in.origin(), in.text());
        occurrence.site = in.textOrNull();
        occurrence.target = in.textOrNull();
        in.repeat(() -> occurrence.cite(in.origin(), in.text(), in.version() >= 3 ? in.textOrNull() : null));
        occurrence.workload = in.version() >= 3 ? in.optional(() -> SavedWorkload.restore(in)) : null;
        return occurrence.toShow();
    }
}
