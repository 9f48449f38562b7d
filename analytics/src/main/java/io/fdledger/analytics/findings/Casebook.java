package io.fdledger.analytics.findings;

import io.fdledger.analytics.state.LongMap;
import io.fdledger.analytics.state.StateReader;
import io.fdledger.analytics.state.StateWriter;
import io.fdledger.analytics.state.Stateful;
import io.fdledger.schemas.event.Origin;
import io.fdledger.schemas.event.StreamFact;
import io.fdledger.schemas.result.Finding;
import io.fdledger.schemas.result.ResultSink;
import io.fdledger.schemas.result.Severity;
import java.nio.charset.StandardCharsets;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeSet;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * The findings of one stream. Each waits before it is published, because a loss marker comes after its gap. A ticket is
 * the number by which a rule refers to a finding that it has reported.
 */
public final class Casebook implements Stateful {
    /** In place of a ticket, for an occurrence that was not recorded. */
    public static final long NO_TICKET = 0;

    private final long settleNanos;
    private final long intervalNanos;
    private final long maxFindings;

    /** Oldest first. */
    private final Map<Long, FindingState> byTicket = new LinkedHashMap<>();

    /** By pid, the findings of the process that has it now. */
    private final LongMap<Map<FindingState.Key, FindingState>> current = new LongMap<>();

    private final TreeSet<FindingState> schedule =
            new TreeSet<>(Comparator.comparingLong((FindingState pending) -> pending.due)
                    .thenComparingLong(pending -> pending.ticket));

    /** The findings above {@code info}, by when they became so, so that a gap checks only the latest. */
    private final TreeSet<FindingState> alarms =
            new TreeSet<>(Comparator.comparingLong((FindingState alarm) -> alarm.severitySince)
                    .thenComparingLong(alarm -> alarm.ticket));

    private final TestMarks marks = new TestMarks();

    private final AdoptedFindings adopted = new AdoptedFindings();
    private final ProvisionalFindings provisional = new ProvisionalFindings(this);
    private long lastTicket;
    private long evicted;

    /** Nothing is due before this time. Cached, because it is checked at every event. */
    private long quietUntil = Long.MIN_VALUE;

    public Casebook(long settleNanos, long intervalNanos, long maxFindings) {
        this.settleNanos = settleNanos;
        this.intervalNanos = intervalNanos;
        this.maxFindings = maxFindings;
    }

    /**
     * Records an occurrence and returns its finding's ticket, with which it can be withdrawn.
     *
     * @param program goes into the fingerprint, for a fault that is the program's and not the kernel's
     */
    public long report(String rule, Occurrence occurrence, @Nullable String program, long now) {
        return report(rule, occurrence, program, UnaryOperator.identity(), now);
    }

    /** The same, for a program whose name has a part that differs from run to run, which {@code lasting} masks. */
    public long report(
            String rule, Occurrence occurrence, @Nullable String program, UnaryOperator<String> lasting, long now) {
        String cause = occurrence.cause != null ? occurrence.cause : Objects.requireNonNullElse(occurrence.site, "");
        FindingState.Key key = new FindingState.Key(rule, occurrence.culprit.pid(), cause);
        Map<FindingState.Key, FindingState> ofProcess = current.get(key.pid());
        FindingState found = ofProcess == null ? null : ofProcess.get(key);
        if (found == null) {
            Origin first = occurrence.culprit;
            String id = digest(rule, cause, key.pid(), first.file(), first.line(), first.time());
            String fingerprint = digest(
                    rule,
                    Objects.requireNonNullElse(occurrence.lastingCause, cause),
                    program == null ? "" : lasting.apply(program));
            Finding earlier = adopted.take(key.pid(), fingerprint);
            found = new FindingState(++lastTicket, key, earlier == null ? id : earlier.id(), fingerprint, occurrence);
            found.published = earlier == null ? provisional.take(id) : earlier;
            found.count = earlier == null ? 0 : earlier.count();
            found.addFormerFingerprint(digest(rule, cause, Objects.requireNonNullElse(program, "")));
            found.test = marks.at(first.time());
            byTicket.put(found.ticket, found);
            makeCurrent(found);
        }
        if (!occurrence.formerKeys.equals(found.lastFormerKeys) || !Objects.equals(program, found.lastProgram)) {
            addFormerFingerprints(found, occurrence.formerKeys, program);
        }
        alarms.remove(found);
        found.add(occurrence, now);
        changed(found, now);
        return found.ticket;
    }

    private static void addFormerFingerprints(
            FindingState found, List<Occurrence.FormerKey> keys, @Nullable String program) {
        for (Occurrence.FormerKey former : keys) {
            found.addFormerFingerprint(digest(
                    Objects.requireNonNullElse(former.rule(), found.key.rule()),
                    former.cause(),
                    Objects.requireNonNullElse(former.program(), Objects.requireNonNullElse(program, ""))));
        }
        // Most findings occur once, and would keep these for nothing.
        found.lastFormerKeys = found.count == 0 ? List.of() : List.copyOf(keys);
        found.lastProgram = program;
    }

    /** Takes back one occurrence. With its last, the finding is retracted. */
    public void withdraw(long ticket, long now) {
        FindingState found = byTicket.get(ticket);
        if (found != null && found.count > 0) {
            alarms.remove(found);
            found.count--;
            changed(found, now);
        }
    }

    /** Takes back a whole finding, however many occurrences it has. */
    public void retract(long ticket, long now) {
        FindingState found = byTicket.get(ticket);
        if (found != null && found.count > 0) {
            found.count = 1;
            withdraw(ticket, now);
        }
    }

    /** The fault goes on, so its finding gets another revision even if nothing in it has changed. */
    public void renew(long ticket, long now) {
        FindingState found = byTicket.get(ticket);
        if (found != null && found.count > 0 && found.severity() != Severity.INFO) {
            changed(found, now);
        }
    }

    /** Lowers to {@code info} whatever was raised from this time on, when events were already being lost. */
    public void excuseSince(long since, long now) {
        while (!alarms.isEmpty() && alarms.last().severitySince >= since) {
            FindingState alarm = Objects.requireNonNull(alarms.pollLast());
            alarm.nearGap = true;
            changed(alarm, now);
        }
    }

    /** A test begins. A finding names the test during which its culprit acted, however late it is reported. */
    public void mark(long time, String test) {
        marks.add(time, test);
    }

    /** The first tests that were marked, in order. */
    public List<String> tests() {
        return marks.names();
    }

    /** The pid now means another process, whose faults are findings of their own. */
    public void pidReused(int pid) {
        current.remove(pid);
        adopted.pidReused(pid);
    }

    /** Saved apart from the casebook. */
    public AdoptedFindings adopted() {
        return adopted;
    }

    /** Saved apart from the casebook. */
    public ProvisionalFindings provisional() {
        return provisional;
    }

    @Nullable
    FindingState withId(String id) {
        return byTicket.values().stream()
                .filter(kept -> kept.id.equals(id))
                .findAny()
                .orElse(null);
    }

    /** Takes these as the open findings that stand published, and publishes where its own differ. */
    public void reconcile(
            Collection<Finding> published, String stream, StreamFact.@Nullable Header header, ResultSink results) {
        Map<String, Finding> byId = new LinkedHashMap<>();
        published.forEach(finding -> byId.put(finding.id(), finding));
        for (FindingState kept : byTicket.values()) {
            Finding theirs = byId.remove(kept.id);
            if (theirs != null || kept.isPublishedOpen()) {
                kept.published = theirs;
                if (theirs == null || theirs.count() != kept.count || theirs.severity() != kept.severity()) {
                    publish(kept, stream, header, results);
                }
            }
        }
        provisional.reconcile(byId);
        adopted.all().forEach(finding -> byId.remove(finding.id()));
        byId.values().forEach(adopted::add);
    }

    public long quietUntil() {
        return quietUntil;
    }

    /** Whether {@link #publish} may have anything to do by this time. */
    public boolean hasWorkBy(long now) {
        return now >= quietUntil;
    }

    /** Publishes the revisions that are due by this time, and evicts the oldest findings that exceed the limit. */
    public void publish(long until, String stream, StreamFact.@Nullable Header header, ResultSink results) {
        while (!schedule.isEmpty() && schedule.first().due <= until) {
            publish(schedule.first(), stream, header, results);
        }
        while (byTicket.size() > maxFindings) {
            FindingState oldest = byTicket.values().iterator().next();
            if (oldest.due != FindingState.NOT_DUE) {
                publish(oldest, stream, header, results);
            }
            forget(oldest);
            if (evicted++ == 0) {
                results.limitPassed("limits.findings");
            }
        }
        quietUntil = schedule.isEmpty() ? FindingState.NOT_DUE : schedule.first().due;
    }

    /** The last revision of each open finding. */
    public List<Finding> open() {
        List<Finding> open = adopted.all();
        byTicket.values().stream()
                .filter(FindingState::isPublishedOpen)
                .forEach(kept -> open.add(Objects.requireNonNull(kept.published)));
        open.addAll(provisional.all());
        return open.stream()
                .filter(last -> last.status() == Finding.Status.OPEN)
                .toList();
    }

    /** How many published findings were evicted because of the limit. */
    public long evicted() {
        return evicted;
    }

    void publish(FindingState pending, String stream, StreamFact.@Nullable Header header, ResultSink results) {
        schedule.remove(pending);
        pending.due = FindingState.NOT_DUE;
        if (pending.count > 0 || pending.isPublishedOpen()) {
            pending.published = pending.nextRevision(stream, header);
            results.finding(pending.published);
        }
    }

    private void changed(FindingState changed, long now) {
        if (changed.count > 0 && changed.severity() != Severity.INFO) {
            alarms.add(changed);
        }
        long wait = changed.isUrgent() ? settleNanos : intervalNanos;
        long due = Math.min(now, FindingState.NOT_DUE - 1 - wait) + wait;
        if (due < changed.due) {
            schedule.remove(changed);
            changed.due = due;
            schedule.add(changed);
        }
        quietUntil = byTicket.size() > maxFindings ? Long.MIN_VALUE : Math.min(quietUntil, due);
    }

    private void makeCurrent(FindingState added) {
        Map<FindingState.Key, FindingState> ofProcess = current.get(added.key.pid());
        if (ofProcess == null) {
            ofProcess = new HashMap<>(2);
            current.put(added.key.pid(), ofProcess);
        }
        ofProcess.put(added.key, added);
    }

    private boolean isCurrent(FindingState kept) {
        Map<FindingState.Key, FindingState> ofProcess = current.get(kept.key.pid());
        return ofProcess != null && ofProcess.get(kept.key) == kept;
    }

    private void forget(FindingState oldest) {
        byTicket.remove(oldest.ticket);
        alarms.remove(oldest);
        Map<FindingState.Key, FindingState> ofProcess = current.get(oldest.key.pid());
        if (ofProcess != null && ofProcess.remove(oldest.key, oldest) && ofProcess.isEmpty()) {
            current.remove(oldest.key.pid());
        }
    }

    /** FNV-1a. Users store fingerprints in baselines, so this must never change. */
    private static String digest(Object... parts) {
        long hash = 0xCBF29CE484222325L;
        for (Object part : parts) {
            for (byte next : (part + "\n").getBytes(StandardCharsets.UTF_8)) {
                hash = (hash ^ (next & 0xFF)) * 0x100000001B3L;
            }
        }
        return HexFormat.of().toHexDigits(hash);
    }

    @Override
    public void save(StateWriter out) {
        out.number(lastTicket);
        out.number(evicted);
        out.all(byTicket.values(), kept -> {
            kept.save(out);
            out.flag(isCurrent(kept));
        });
        marks.save(out);
    }

    @Override
    public void restore(StateReader in) {
        lastTicket = in.number();
        evicted = in.number();
        in.repeat(() -> {
            FindingState kept = FindingState.restore(in);
            byTicket.put(kept.ticket, kept);
            if (in.flag()) {
                makeCurrent(kept);
            }
            if (kept.due != FindingState.NOT_DUE) {
                schedule.add(kept);
            }
            if (kept.count > 0 && kept.severity() != Severity.INFO) {
                alarms.add(kept);
            }
        });
        if (in.version() >= 2) {
            marks.restore(in);
        }
    }

    /** Version 1 had no tests and no former fingerprints, and version 2 no workloads or rendered events. */
    @Override
    public int stateVersion() {
        return 3;
    }
}
