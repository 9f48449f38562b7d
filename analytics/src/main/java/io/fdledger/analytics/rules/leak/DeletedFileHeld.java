package io.fdledger.analytics.rules.leak;

import io.fdledger.analytics.findings.Occurrence;
import io.fdledger.analytics.findings.Step;
import io.fdledger.analytics.ledger.Call;
import io.fdledger.analytics.ledger.Deadlines;
import io.fdledger.analytics.ledger.DescriptorTable;
import io.fdledger.analytics.ledger.HostProcess;
import io.fdledger.analytics.ledger.OpenFile;
import io.fdledger.analytics.ledger.Slot;
import io.fdledger.analytics.ledger.Task;
import io.fdledger.analytics.rules.DescriptorNames;
import io.fdledger.analytics.rules.Phrases;
import io.fdledger.analytics.rules.Rule;
import io.fdledger.analytics.rules.RuleContext;
import io.fdledger.analytics.rules.RuleType;
import io.fdledger.analytics.rules.Setting;
import io.fdledger.analytics.rules.StreamTraits;
import io.fdledger.analytics.rules.TraceTimes;
import io.fdledger.analytics.state.LongMap;
import io.fdledger.analytics.state.RecentMap;
import io.fdledger.analytics.state.StateReader;
import io.fdledger.analytics.state.StateWriter;
import io.fdledger.schemas.event.CallFact;
import io.fdledger.schemas.event.Capability;
import io.fdledger.schemas.event.FileKind;
import io.fdledger.schemas.event.Operation;
import io.fdledger.schemas.event.Origin;
import io.fdledger.schemas.event.Target;
import io.fdledger.schemas.result.Severity;
import java.util.List;
import java.util.concurrent.TimeUnit;

/** A deleted file is closed soon, so that its space is freed. */
public final class DeletedFileHeld extends Rule implements Deadlines {
    private static final Setting HELD =
            new Setting("deleted-file-held.held-ms", 30_000, "For how long a removed file must stay open.");

    public static final RuleType TYPE = RuleType.userland("deleted-file-held", "an unlinked file is kept open for long")
            .explanation(
                    "A file's space is freed only when its last descriptor is closed. A log that was removed or rotated under"
                            + " its writer fills the disk, although du does not show it, and whatever is written to it is lost.")
            .fix("Close the file, or reopen it after rotation. To free the space now, truncate /proc/PID/fd/N.")
            .unseen(
                    "A removal by a process that is not traced shows only with strace -y or in a listing. Scratch files that are"
                            + " removed as soon as they are made are ignored. A file that had no name when the trace first showed it"
                            + " is info, unless it is written and never read.")
            .settings(HELD)
            .madeBy(DeletedFileHeld::new);

    /** Finding a file's holders walks every table, so the files that are due are checked in batches. */
    private static final long CHECK_INTERVAL_NANOS = 5 * TraceTimes.SECOND;

    private static final int MAX_THREADS = 256;
    private static final int MAX_REMOVALS = 65_536;

    private final FilesByPath byPath = new FilesByPath();

    /** By file, the removals that have not been judged. */
    private final RecentMap<Removal> removed = new RecentMap<>(MAX_REMOVALS);

    /** The files whose removal has been judged, or needs no judging. */
    private final LongMap<Boolean> judged = new LongMap<>();

    /** The file that each thread opened last. */
    private final RecentMap<Slot> newestByThread = new RecentMap<>(MAX_THREADS);

    /** The files that got a second name. The kernel calls one deleted once the name it was opened by is gone. */
    private final LongMap<Boolean> linked = new LongMap<>();

    private long nextCheck;

    /** A file that has lost its name. */
    private static final class Removal {
        final OpenFile file;
        final Origin at;

        /** Whether {@link #at} is the removal itself, rather than the first sign of it. */
        final boolean seen;

        /** Whether the trace showed the file in use under its name. If not, it may have been made as scratch space. */
        final boolean hadName;

        boolean written;
        boolean readBack;

        Removal(OpenFile file, Origin at, boolean seen, boolean hadName) {
            this.file = file;
            this.at = at;
            this.seen = seen;
            this.hadName = hadName;
        }

        /** Scratch space is read back. What is only written to a file with no name is lost. */
        boolean isUnintended() {
            return hadName || (written && !readBack);
        }
    }

    private DeletedFileHeld(RuleContext context) {
        super(context);
    }

    @Override
    public void onFilled(DescriptorTable table, Slot slot) {
        track(slot.filled(), slot.file());
        if (slot.arrival() == Slot.Arrival.INSTALLED && slot.file().target().kind() == FileKind.FILE) {
            newestByThread.put(slot.filledTid(), slot);
        }
    }

    @Override
    public void onCallDetail(Origin at, Task task, CallFact fact) {
        if (fact instanceof CallFact.Unlinked unlinked) {
            for (OpenFile file : byPath.take(unlinked.path())) {
                if (byPath.hasName(file)) {
                    continue;
                }
                if (isScratch(file, at)) {
                    judged.put(file.serial(), true);
                } else {
                    removed.put(file.serial(), new Removal(file, at, true, true));
                }
            }
        } else if (fact instanceof CallFact.Renamed renamed) {
            byPath.rename(renamed.from(), renamed.to());
        } else if (fact instanceof CallFact.Linked link) {
            byPath.link(link.from(), link.to()).forEach(file -> linked.put(file.serial(), true));
        } else if (fact instanceof CallFact.Described description) {
            Slot slot = task.table().slot(description.fd());
            if (slot != null) {
                track(at, slot.file());
            }
        }
    }

    @Override
    public void onCallReturned(Task task, Call call) {
        Slot slot = removed.oldest() == null ? null : task.table().slot(call.fd());
        Removal removal = slot == null ? null : removed.get(slot.file().serial());
        if (removal != null) {
            removal.written |= call.operation() == Operation.WRITE;
            removal.readBack |= call.operation() == Operation.READ || call.operation() == Operation.MAP;
        }
    }

    @Override
    public void onVacated(Origin at, DescriptorTable table, Slot slot, Slot.Departure how) {
        OpenFile file = slot.file();
        if (file.slots() == 0 && file.target().kind() == FileKind.FILE) {
            byPath.remove(file);
            removed.remove(file.serial());
            judged.remove(file.serial());
            linked.remove(file.serial());
        }
    }

    @Override
    public void onListed(Origin at, HostProcess process) {
        process.table().slots().forEach(slot -> track(at, slot.file()));
    }

    @Override
    public long nextDeadline() {
        Removal oldest = removed.oldest();
        return oldest == null
                ? NONE
                : Math.max(nextCheck, oldest.at.time() + TimeUnit.MILLISECONDS.toNanos(context.setting(HELD)));
    }

    @Override
    public void onTick(long now) {
        if (removed.oldest() != null && now >= nextCheck) {
            nextCheck = now + CHECK_INTERVAL_NANOS;
            judge(now, false);
        }
    }

    @Override
    public void onEnd(Origin at) {
        judge(at.time(), true);
    }

    private void track(Origin at, OpenFile file) {
        Target target = file.target();
        if (target.kind() != FileKind.FILE
                || judged.get(file.serial()) != null
                || (removed.oldest() != null && removed.get(file.serial()) != null)) {
            return;
        }
        if (!target.deleted()) {
            byPath.add(file);
        } else if (linked.get(file.serial()) == null) {
            boolean hadName = byPath.hasName(file);
            byPath.remove(file);
            if (file.born() && (!hadName || isScratch(file, at))) {
                judged.put(file.serial(), true);
            } else {
                removed.put(file.serial(), new Removal(file, at, false, hadName));
            }
        }
    }

    /** A scratch file is removed by the thread that made it, before anything is done with it. */
    private boolean isScratch(OpenFile file, Origin at) {
        Slot newest = newestByThread.get(at.tid());
        return newest != null
                && newest.file() == file
                && newest.uses() <= 1
                && newest.lastOperation() != Operation.WRITE
                && at.time() - newest.filledTime() <= TraceTimes.SECOND;
    }

    private void judge(long now, boolean ended) {
        long held = TimeUnit.MILLISECONDS.toNanos(context.setting(HELD));
        LongMap<Removal> due = new LongMap<>();
        for (Removal oldest; (oldest = removed.oldest()) != null && (ended || now - oldest.at.time() >= held); ) {
            removed.removeOldest();
            judged.put(oldest.file.serial(), true);
            // A file that was deleted before the trace began has been held for an unknown time.
            if (now - oldest.at.time() >= held || !(oldest.seen || oldest.file.born())) {
                due.put(oldest.file.serial(), oldest);
            }
        }
        for (HostProcess process :
                due.isEmpty() ? List.<HostProcess>of() : context.ledger().processes()) {
            for (Slot slot : process.table().peekSlots()) {
                Removal removal = due.remove(slot.file().serial());
                if (removal != null && context.ledger().isVerified(slot)) {
                    report(process, slot, removal, now - removal.at.time(), held);
                }
            }
        }
    }

    private void report(HostProcess process, Slot slot, Removal removal, long heldFor, long threshold) {

        boolean sure = heldFor >= threshold
                && removal.isUnintended()
                && (context.shows(Capability.CLOSES) || StreamTraits.isSampled(context));
        // A file that was deleted before the trace began is of interest only to someone who is examining the program.
        if (heldFor < threshold && !StreamTraits.examinesPrograms(context)) {
            return;
        }
        String message = DescriptorNames.descriptor(slot) + " is still open "
                + (heldFor < threshold
                        ? "although its file has been deleted"
                        : TraceTimes.span(context.clock(), heldFor) + " after its file was deleted")
                + ", so the space is not freed";
        context.report(new Occurrence(
                        sure ? Severity.WARNING : Severity.INFO, TableContents.ofProcess(removal.at, process), message)
                .site(DescriptorNames.site(context, slot.filled(), slot))
                .lastingCause(DescriptorNames.lastingSite(context, slot.filled(), slot))
                .formerCause(DescriptorNames.releasedSite(context, slot.filled(), slot))
                .fd(slot.fd())
                .target(slot.file().target())
                .cite(Step.opened(slot), "opened here")
                .cite(Step.lastUse(slot), "last used here")
                .cite(
                        removal.at.line() == 0
                                ? null
                                : Step.of(
                                        removal.at,
                                        removal.seen
                                                ? "unlink(\"" + Phrases.name(slot.file()) + "\")"
                                                : Step.descriptor(slot) + " (deleted)"),
                        removal.seen ? "deleted here" : "shown as deleted here"));
    }

    @Override
    public void save(StateWriter out) {
        byPath.save(out);
        removed.save(out, removal -> {
            OpenFile.save(removal.file, out);
            out.origin(removal.at);
            out.flag(removal.seen);
            out.flag(removal.hadName);
            out.flag(removal.written);
            out.flag(removal.readBack);
        });
        judged.save(out, out::flag);
        newestByThread.save(out, slot -> Slot.save(slot, out));
        out.number(nextCheck);
        linked.save(out, out::flag);
    }

    @Override
    public void restore(StateReader in) {
        byPath.restore(in);
        removed.restore(in, () -> restoreRemoval(in));
        judged.restore(in, in::flag);
        newestByThread.restore(in, () -> Slot.restore(in));
        nextCheck = in.number();
        if (in.version() >= 2) {
            linked.restore(in, in::flag);
        }
    }

    private static Removal restoreRemoval(StateReader in) {
        OpenFile file = OpenFile.restore(in);
        Origin at = in.origin();
        boolean seen = in.flag();
        if (in.version() == 1) {
            return new Removal(file, at, seen, !at.equals(file.firstSeen()));
        }
        Removal removal = new Removal(file, at, seen, in.flag());
        removal.written = in.flag();
        removal.readBack = in.flag();
        return removal;
    }

    /** Version 1 knew scratch files by their folder, and no second names. */
    @Override
    public int stateVersion() {
        return 2;
    }
}
