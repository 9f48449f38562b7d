package io.fdledger.analytics.rules;

import io.fdledger.analytics.findings.Casebook;
import io.fdledger.analytics.findings.Occurrence;
import io.fdledger.analytics.findings.StreamNotes;
import io.fdledger.analytics.ledger.HostProcess;
import io.fdledger.analytics.ledger.LedgerView;
import io.fdledger.schemas.event.Capability;
import io.fdledger.schemas.event.Clock;
import io.fdledger.schemas.event.Origin;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** A rule's access to its stream: the ledger to read, its settings, and a way to report. */
public final class RuleContext {
    private final RuleType type;
    private final RuleSettings settings;
    private final LedgerView ledger;
    private final Casebook casebook;
    private final StreamNotes notes;
    private final Map<Class<?>, Rule> rules;

    public RuleContext(RuleType type, RuleSettings settings, LedgerView ledger, Casebook casebook, StreamNotes notes) {
        this(type, settings, ledger, casebook, notes, Map.of());
    }

    /** @param rules all the stream's rules by their classes, complete before the first event */
    public RuleContext(
            RuleType type,
            RuleSettings settings,
            LedgerView ledger,
            Casebook casebook,
            StreamNotes notes,
            Map<Class<?>, Rule> rules) {
        this.rules = rules;
        this.type = type;
        this.settings = settings;
        this.ledger = ledger;
        this.casebook = casebook;
        this.notes = notes;
    }

    public LedgerView ledger() {
        return ledger;
    }

    /** Another rule of the same stream, for two rules that must not both report one fault. */
    public <T extends Rule> Optional<T> rule(Class<T> ruleClass) {
        return Optional.ofNullable(ruleClass.cast(rules.get(ruleClass)));
    }

    public long setting(Setting setting) {
        return settings.get(setting);
    }

    /** Whether the stream's latest header has this capability. */
    public boolean shows(Capability capability) {
        return notes.shows().contains(capability);
    }

    /** Whether the stream shows all that the rule needs. */
    public boolean isOn() {
        return notes.shows().containsAll(type.info().needs());
    }

    public Clock clock() {
        return notes.clock();
    }

    /**
     * Reports a fault, unless the stream lacks something that the rule needs. Rules observe in any case, since a reader
     * may find out only later what its trace shows.
     *
     * @return a ticket with which to {@link #withdraw} it
     */
    public long report(Occurrence occurrence) {
        if (!isOn()) {
            return Casebook.NO_TICKET;
        }
        occurrence.workload(ledger.workloadOf(occurrence.culprit()));
        String program = type.blamesProgram() ? programOf(occurrence) : null;
        return casebook.report(type.info().id(), occurrence, program, GeneratedNames::maskProgram, ledger.now());
    }

    /** Takes back one occurrence, which later events have explained. */
    public void withdraw(long ticket) {
        casebook.withdraw(ticket, ledger.now());
    }

    /** Takes back a whole finding, such as one reported with {@link Occurrence#total}. */
    public void retract(long ticket) {
        casebook.retract(ticket, ledger.now());
    }

    /** Publishes a finding again within the revision interval, which keeps its alert firing. */
    public void renew(long ticket) {
        casebook.renew(ticket, ledger.now());
    }

    /** Adds a sentence to the stream's summary, about something that limits the answers. */
    public void advise(String advice) {
        notes.advise(advice);
    }

    private @Nullable String programOf(Occurrence occurrence) {
        if (occurrence.program() != null) {
            return occurrence.program();
        }
        Origin culprit = occurrence.culprit();
        HostProcess process = ledger.process(culprit.pid());
        return process != null ? process.comm() : culprit.comm();
    }
}
