package io.fdledger.analytics.rules.leak;

import io.fdledger.analytics.findings.Occurrence;
import io.fdledger.analytics.findings.Step;
import io.fdledger.analytics.ledger.DescriptorTable;
import io.fdledger.analytics.ledger.HostProcess;
import io.fdledger.analytics.ledger.Slot;
import io.fdledger.analytics.rules.DescriptorNames;
import io.fdledger.analytics.rules.GeneratedNames;
import io.fdledger.analytics.rules.Phrases;
import io.fdledger.analytics.rules.RuleContext;
import io.fdledger.schemas.event.FileKind;
import io.fdledger.schemas.event.Operation;
import io.fdledger.schemas.event.Origin;
import io.fdledger.schemas.result.Severity;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Open descriptors that seem to come from one place in a program.
 *
 * @param siteKey identifies that place, for closed descriptors too; see {@link SiteKeys}
 * @param cause identifies the group within its process
 * @param alike whether their names differ only in numbers, if at all
 * @param slots in the order of their descriptors
 */
record SlotGroup(String siteKey, String cause, boolean alike, List<Slot> slots) {
    /** The first descriptor after the standard streams, which never count as leaked. */
    static final int FIRST_OWN_FD = 3;

    private static final int MAX_SAMPLE_SIZE = 2000;
    private static final int MIN_SLOTS_PER_PATTERN = 3;
    private static final int MAX_PATTERNS_PER_SITE = 3;

    /** Groups slots by site and, if a site has only a few name patterns, by pattern. The largest group comes first. */
    static List<SlotGroup> of(RuleContext context, Collection<Slot> slots) {
        List<SlotGroup> groups = new ArrayList<>();
        by(slots, new SiteKeys(context)::of).forEach((key, ofSite) -> groups.addAll(ofSite(key, ofSite)));
        groups.sort(Comparator.comparingInt(group -> -group.size()));
        return groups;
    }

    /** Without stacks, several places in a program may share a site. Their name patterns tell them apart. */
    static List<SlotGroup> ofSite(String key, List<Slot> slots) {
        Map<String, List<Slot>> byPattern = by(slots, SlotGroup::groupPattern);
        long patterns = byPattern.values().stream()
                .filter(matching -> matching.size() >= MIN_SLOTS_PER_PATTERN)
                .count();
        if (byPattern.size() == 1 || patterns > MAX_PATTERNS_PER_SITE) {
            return List.of(new SlotGroup(key, key, patterns > 1 || areAlike(slots), slots));
        }
        List<SlotGroup> groups = new ArrayList<>();
        List<Slot> rest = new ArrayList<>();
        byPattern.forEach((pattern, matching) -> {
            if (matching.size() >= MIN_SLOTS_PER_PATTERN) {
                groups.add(new SlotGroup(key, key + " " + pattern, areAlike(matching), matching));
            } else {
                rest.addAll(matching);
            }
        });
        if (!rest.isEmpty()) {
            rest.sort(Comparator.comparingInt(Slot::fd));
            groups.add(new SlotGroup(key, key, false, rest));
        }
        return groups;
    }

    private static String groupPattern(Slot slot) {
        return DescriptorNames.hasPath(slot.tracedTarget())
                ? DescriptorNames.lastingPattern(slot)
                : DescriptorNames.tracedPattern(slot);
    }

    private static boolean areAlike(List<Slot> slots) {
        String first = DescriptorNames.tracedPattern(slots.get(0));
        return slots.stream()
                .allMatch(slot -> DescriptorNames.tracedPattern(slot).equals(first));
    }

    /** The slots that the table's own tasks opened or duplicated during the trace. */
    static List<Slot> madeIn(DescriptorTable table) {
        return table.uninheritedSlots(slot -> isMade(slot) && slot.fd() >= FIRST_OWN_FD);
    }

    /** All but the standard streams. */
    static List<Slot> allOwn(DescriptorTable table) {
        return table.slots(slot -> slot.fd() >= FIRST_OWN_FD);
    }

    static boolean isMade(Slot slot) {
        return slot.arrival() == Slot.Arrival.INSTALLED || slot.arrival() == Slot.Arrival.DUPLICATED;
    }

    int size() {
        return slots.size();
    }

    SlotGroup only(List<Slot> some) {
        return new SlotGroup(siteKey, cause, alike, some);
    }

    Slot oldest() {
        return Collections.min(slots, Slot.OLDEST_FIRST);
    }

    /** The oldest whose opening the trace shows, or else the oldest. */
    Slot oldestMade() {
        return slots.stream().filter(SlotGroup::isMade).min(Slot.OLDEST_FIRST).orElseGet(this::oldest);
    }

    Slot newest() {
        return Collections.max(slots, Slot.OLDEST_FIRST);
    }

    /** Whether most are different files, rather than a few that are opened again and again. */
    boolean areDifferentFiles() {
        return DescriptorNames.hasPath(slots.get(0).file().target())
                && by(sample(), DescriptorNames::name).size() * 2 > sample().size();
    }

    /** Whether they are different files that are read at random, as the archives and libraries of a runtime are. */
    boolean areArchives() {
        return areDifferentFiles()
                && sample().stream().filter(Slot::hadRandomAccess).count() * 2 > sample().size();
    }

    /** Whether most were last examined, locked or synced, rather than read or written. */
    boolean wereOnlyPrepared() {
        return sample().stream()
                                .filter(slot -> slot.uses() > 0
                                        && slot.lastOperation() == Operation.OTHER
                                        && !soughtAfterRead(slot))
                                .count()
                        * 2
                > sample().size();
    }

    /** A buffered reader seeks back over what it has read ahead. Of the calls of its kind, only a seek returns more than zero. */
    private static boolean soughtAfterRead(Slot slot) {
        return slot.lastResult() > 0 && slot.withoutLastFlush().lastOperation() == Operation.READ;
    }

    /** Whether they are all one file, opened again and again. */
    boolean areOneFile() {
        return slots.get(0).file().target().kind() != FileKind.DEVICE
                && DescriptorNames.hasPath(slots.get(0).file().target())
                && common(DescriptorNames::name) != null;
    }

    /** Whether they are all descriptors of one open file. */
    boolean areCopies() {
        return slots.stream().allMatch(slot -> slot.file() == slots.get(0).file());
    }

    /** The name pattern that most of them have, in a form that is the same in every run; empty if there is none. */
    String usualPattern() {
        return by(sample(), DescriptorNames::lastingPattern).entrySet().stream()
                .filter(same -> same.getValue().size() * 2 > sample().size())
                .map(Map.Entry::getKey)
                .findFirst()
                .orElse("");
    }

    /** Identifies the group in any run and any build of the program. */
    String lastingCause(RuleContext context) {
        Slot newest = newest();
        String function = SiteKeys.functionOf(context, newest);
        boolean path = DescriptorNames.hasPath(newest.tracedTarget());
        return (function == null ? "" : GeneratedNames.maskFrame(function) + " ")
                + (path
                        ? DescriptorNames.sitePattern(newest) + " " + usualPattern()
                        : SiteKeys.withCall(DescriptorNames.lastingPattern(newest), newest));
    }

    /** Whether they are files whose paths differ only in numbers and generated words. */
    boolean sharesPathPattern() {
        return DescriptorNames.hasPath(slots.get(0).file().target()) && common(DescriptorNames::lastingPattern) != null;
    }

    /** Whether their names differ in more than numbers but have one length, as random words do and chosen ones seldom. */
    boolean haveRandomNames() {
        return !alike
                && common(slot -> String.valueOf(DescriptorNames.name(slot).length())) != null;
    }

    boolean sharesFolder() {
        return common(SlotGroup::folderOf) != null;
    }

    boolean sharesFileName() {
        return common(slot ->
                        DescriptorNames.name(slot).substring(folderOf(slot).length()))
                != null;
    }

    private static String folderOf(Slot slot) {
        String name = DescriptorNames.name(slot);
        return name.substring(0, name.lastIndexOf('/') + 1);
    }

    /** The narrowest description that fits them all. */
    String pattern() {
        String common = slots.get(0).file().target().peer() == null
                ? common(DescriptorNames::nameByLocalEnd)
                : common(DescriptorNames::name);
        common = common != null ? common : common(DescriptorNames::nameByLocalEnd);
        common = common != null ? common : common(DescriptorNames::narrowPattern);

        if (common != null) {
            return common;
        }
        if (!DescriptorNames.hasPath(slots.get(0).file().target())) {
            return DescriptorNames.tracedPattern(newest());
        }
        if (sharesFileName() && common(DescriptorNames::lastingPattern) != null) {
            String first = DescriptorNames.name(slots.get(0));
            return commonPrefix() + "*" + first.substring(Math.max(0, first.lastIndexOf('/')));
        }
        String prefix = commonPrefix();
        String folder = prefix.substring(0, prefix.lastIndexOf('/') + 1);
        String extension = common(slot -> DescriptorNames.extension(DescriptorNames.name(slot)));
        return folder + (sharesFolder() ? "*" : "**") + Objects.requireNonNullElse(extension, "");
    }

    private String commonPrefix() {
        String prefix = DescriptorNames.name(slots.get(0));
        for (Slot slot : sample()) {
            while (!DescriptorNames.name(slot).startsWith(prefix)) {
                prefix = prefix.substring(0, prefix.length() - 1);
            }
        }
        return prefix;
    }

    /** The function that opened them or, without stacks, their pattern and the name of their threads. */
    String site(RuleContext context, HostProcess process) {
        Slot typical = SampledStacks.typical(context, slots);
        Origin sampled = typical == null ? null : typical.filled();
        String function = sampled != null ? sampled.site() : SiteKeys.functionOf(context, oldestMade());
        if (function != null) {
            return function;
        }
        String thread = common(slot -> DescriptorNames.maskNumbers(
                Objects.requireNonNullElse(slot.filled().comm(), "")));
        String leader = DescriptorNames.maskNumbers(Objects.requireNonNullElse(process.comm(), ""));
        return thread == null || thread.isEmpty() || leader.startsWith(thread)
                ? pattern()
                : pattern() + " in thread " + thread;
    }

    /** Such as "25 × TCP socket to db:5432 (20 CLOSE_WAIT, 5 ESTABLISHED)". */
    String describe() {
        String states = TableContents.countBy(
                slots,
                slot -> slot.file().target().deleted()
                        ? "deleted"
                        : slot.file().target().state());
        return size() + " × " + pattern() + (states.isEmpty() ? "" : " (" + states + ")");
    }

    /** Such as "25 descriptors (spool/*.msg)". */
    String subject() {
        return Phrases.count(size(), "descriptor") + " (" + pattern() + ")";
    }

    /** One occurrence that covers the whole group. */
    Occurrence occurrence(RuleContext context, HostProcess process, Severity severity, String message) {
        Slot oldest = oldestMade();
        Origin first = oldest.filled();
        // The ledger may have had the process under another id, or none, when the slot was filled.
        Origin culprit =
                first.pid() == process.pid() && first.comm() != null ? first : TableContents.ofProcess(first, process);
        Occurrence occurrence = new Occurrence(severity, culprit, message)
                .site(site(context, process))
                .cause(cause)
                .lastingCause(lastingCause(context))
                .target(oldest.file().target())
                .total(size());
        Slot typical = SampledStacks.typical(context, slots);
        occurrence.cite(typical == null ? null : Step.filled(typical), "this one's stack was taken");
        slots.forEach(slot -> occurrence.fd(slot.fd()));
        return occurrence;
    }

    private @Nullable String common(Function<Slot, String> trait) {
        String first = trait.apply(slots.get(0));
        return sample().stream().allMatch(slot -> trait.apply(slot).equals(first)) ? first : null;
    }

    /** An evenly spread sample, which bounds the cost of describing a large group. */
    private List<Slot> sample() {
        int step = size() / MAX_SAMPLE_SIZE + 1;
        return step == 1
                ? slots
                : IntStream.range(0, size() / step)
                        .mapToObj(i -> slots.get(i * step))
                        .toList();
    }

    static <K> Map<K, List<Slot>> by(Collection<Slot> slots, Function<Slot, K> key) {
        Map<K, List<Slot>> groups = new LinkedHashMap<>();
        for (Slot slot : slots) {
            groups.computeIfAbsent(key.apply(slot), unused -> new ArrayList<>(1))
                    .add(slot);
        }
        return groups;
    }
}
