package io.fdledger.analytics.findings;

import io.fdledger.analytics.state.StateReader;
import io.fdledger.analytics.state.StateWriter;
import io.fdledger.schemas.event.Clock;
import io.fdledger.schemas.event.Fact;
import io.fdledger.schemas.event.Origin;
import io.fdledger.schemas.event.StreamFact;
import io.fdledger.schemas.result.Evidence;
import io.fdledger.schemas.result.Finding;
import io.fdledger.schemas.result.Severity;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** A finding's occurrences so far, from which its revisions are made. */
final class FindingState {
    static final long NOT_DUE = Long.MAX_VALUE;
    private static final int MAX_FORMER_FINGERPRINTS = 64;

    /** What occurrences must share to be one finding. */
    record Key(String rule, int pid, String cause) {}

    final long ticket;
    final Key key;

    final String id;
    private final String fingerprint;
    private final Set<Integer> fds = new LinkedHashSet<>(2);
    private final List<String> formerFingerprints = new ArrayList<>(0);

    /** The former keys of the last occurrence, whose fingerprints need not be computed again. It is not saved. */
    List<Occurrence.FormerKey> lastFormerKeys = List.of();

    @Nullable
    String lastProgram;

    @Nullable
    String test;

    /** The occurrence that is shown: the first of the highest severity. */
    private Occurrence shown;

    /** When the finding took its current severity. */
    long severitySince;

    /** Events were lost around that time, and could explain it. */
    boolean nearGap;

    long count;

    /** When the next revision goes out. */
    long due = NOT_DUE;

    @Nullable
    Finding published;

    FindingState(long ticket, Key key, String id, String fingerprint, Occurrence first) {
        this.ticket = ticket;
        this.key = key;
        this.id = id;
        this.fingerprint = fingerprint.intern();
        this.shown = first;
    }

    Severity severity() {
        return nearGap ? Severity.INFO : shown.severity;
    }

    void add(Occurrence occurrence, long now) {
        boolean whole = occurrence.total != Fact.UNKNOWN;
        boolean severityChanged = count == 0
                || (whole ? occurrence.severity != severity() : !severity().isAtLeast(occurrence.severity));
        if (whole || severityChanged) {
            Set<Integer> earlier = whole || count == 0 ? Set.of() : new LinkedHashSet<>(fds);
            shown = occurrence.toShow();
            nearGap = false;
            fds.clear();
            addFds(occurrence.fds);
            addFds(earlier);
        } else {
            addFds(occurrence.fds);
        }
        severitySince = severityChanged ? now : severitySince;
        count = whole ? occurrence.total : count + 1;
    }

    /** Whether the change since the last revision should not wait for the regular interval. */
    boolean isUrgent() {
        return published == null
                || !isPublishedOpen()
                || count == 0
                || count >= 2 * published.count()
                || severity() != published.severity()
                || !Objects.equals(shown.site, published.site());
    }

    boolean isPublishedOpen() {
        return published != null && published.status() == Finding.Status.OPEN;
    }

    Finding nextRevision(String stream, StreamFact.@Nullable Header header) {
        List<Evidence> evidence = shown.citations.stream()
                .sorted(Comparator.comparingLong(
                                (Occurrence.Citation citation) -> citation.at().time())
                        .thenComparingLong(citation -> citation.at().line()))
                .map(citation -> evidenceOf(citation, header))
                .toList();
        return new Finding(
                id,
                published == null ? 1 : published.revision() + 1,
                count == 0 ? Finding.Status.RETRACTED : Finding.Status.OPEN,
                fingerprint,
                key.rule(),
                severity(),
                stream,
                idOrNull(shown.culprit.pid()),
                idOrNull(shown.culprit.tid()),
                shown.culprit.comm(),
                fds.isEmpty() ? null : fds.iterator().next(),
                List.copyOf(fds),
                shown.target,
                shown.site,
                count,
                nearGap ? shown.message() + " (events were lost here, which may explain it)" : shown.message(),
                evidence,
                test,
                List.copyOf(formerFingerprints),
                shown.workload);
    }

    void addFormerFingerprint(String former) {
        if (!former.equals(fingerprint)
                && formerFingerprints.size() < MAX_FORMER_FINGERPRINTS
                && !formerFingerprints.contains(former)) {
            formerFingerprints.add(former.intern());
        }
    }

    private void addFds(Collection<Integer> more) {
        for (int fd : more) {
            if (fds.size() < Finding.MAX_FDS) {
                fds.add(fd);
            }
        }
    }

    private static Evidence evidenceOf(Occurrence.Citation citation, StreamFact.@Nullable Header header) {
        Origin at = citation.at();
        boolean named =
                header != null && at.file() >= 0 && at.file() < header.files().size();
        boolean timed = header != null && header.clock() != Clock.CALLS && at.line() != 0;
        return new Evidence(
                header != null && named ? header.files().get(at.file()) : null,
                at.line(),
                timed ? at.time() : null,
                idOrNull(at.tid()),
                citation.note(),
                at.stack() == null
                        ? List.of()
                        : at.stack().lines().map(String::intern).toList(),
                List.of(),
                citation.event());
    }

    private static @Nullable Integer idOrNull(int id) {
        return id > 0 ? id : null;
    }

    void save(StateWriter out) {
        out.number(ticket);
        out.text(key.rule());
        out.number(key.pid());
        out.text(key.cause());
        out.text(id);
        out.text(fingerprint);
        shown.save(out);
        out.all(fds, out::integer);
        out.number(severitySince);
        out.flag(nearGap);
        out.number(count);
        out.number(due);
        out.optional(published, finding -> SavedFinding.save(finding, out));
        out.text(test);
        out.all(formerFingerprints, out::text);
    }

    static FindingState restore(StateReader in) {
        FindingState restored = new FindingState(
                in.number(), new Key(in.text(), in.integer(), in.text()), in.text(), in.text(), Occurrence.restore(in));
        in.repeat(() -> restored.fds.add(in.integer()));
        restored.severitySince = in.number();
        restored.nearGap = in.flag();
        restored.count = in.number();
        restored.due = in.number();
        restored.published = in.optional(() -> SavedFinding.restore(in));
        if (in.version() >= 2) {
            restored.test = in.textOrNull();
            in.repeat(() -> restored.formerFingerprints.add(in.text()));
        }
        return restored;
    }
}
