package io.fdledger.analytics;

import io.fdledger.analytics.findings.Casebook;
import io.fdledger.analytics.ledger.DescriptorTable;
import io.fdledger.analytics.ledger.HostProcess;
import io.fdledger.analytics.ledger.LedgerView;
import io.fdledger.analytics.ledger.OpenFile;
import io.fdledger.analytics.ledger.Slot;
import io.fdledger.analytics.ledger.Task;
import io.fdledger.schemas.result.Evidence;
import io.fdledger.schemas.result.Finding;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Estimates the heap that an analyzer holds, from its tables' pages and one descriptor of each. That walk is repeated
 * only when enough has happened to pay for it. The sizes were measured with compressed references, and include what the
 * rules keep for each thing.
 */
final class HeapEstimate {
    private static final long EMPTY_BYTES = 40_000;
    private static final long TASK_BYTES = 400;
    private static final long TABLE_BYTES = 1200;
    private static final long PAGE_BYTES = 330;
    private static final long SLOT_BYTES = 80;
    private static final long FILE_BYTES = 360;
    private static final long CLOSE_BYTES = 700;
    private static final long FINDING_BYTES = 1200;
    private static final long STEP_BYTES = 250;
    private static final long STRING_BYTES = 44;

    /** The number of descriptors or tasks may change by this fraction before the next walk. */
    private static final int TOLERANCE = 16;

    /** How many events pay for one step of a walk. */
    private static final int EVENTS_PER_STEP = 16;

    private final LedgerView ledger;
    private final Casebook casebook;
    private long bytes;
    private long objectsAtWalk;
    private long nextWalkAt;
    private @Nullable String lastStack;

    HeapEstimate(LedgerView ledger, Casebook casebook) {
        this.ledger = ledger;
        this.casebook = casebook;
    }

    long bytes() {
        long objects = ledger.liveSlots() + ledger.liveTasks() + ledger.liveFileCount();
        if (ledger.events() >= nextWalkAt || Math.abs(objects - objectsAtWalk) > objectsAtWalk / TOLERANCE) {
            objectsAtWalk = objects;
            walk();
        }
        return bytes;
    }

    private void walk() {
        bytes = EMPTY_BYTES + ledger.liveTasks() * TASK_BYTES;
        nextWalkAt = ledger.events() + (1 + ledger.liveTasks()) * EVENTS_PER_STEP;
        lastStack = null;
        Set<Object> counted = Collections.newSetFromMap(new IdentityHashMap<>());
        double files = 0;
        for (HostProcess process : ledger.processes()) {
            for (Task task : process.tasks()) {
                files += counted.add(task.table()) ? addTable(task.table(), counted) : 0;
            }
        }
        // Files that are mapped or in flight are in no table.
        bytes += (long) (Math.max(files, (double) ledger.liveFileCount()) * FILE_BYTES);
        casebook.open().forEach(this::addFinding);
    }

    /** Returns the table's share of the files that it holds. */
    private double addTable(DescriptorTable table, Set<Object> counted) {
        bytes += TABLE_BYTES + table.rememberedCloses() * CLOSE_BYTES;
        double files = 0;
        for (DescriptorTable.PageSample page : table.samplePages()) {
            nextWalkAt += EVENTS_PER_STEP;

            if (page.shared() == null || counted.add(page.shared())) {
                bytes += PAGE_BYTES + page.slots() * SLOT_BYTES;
            }
            Slot sample = page.highest();
            double share = (double) page.slots() / Math.max(1, sample.file().slots());
            bytes += (long) (share * textBytes(sample));
            files += share;
        }
        return files;
    }

    /** Descriptors from one site mostly share one copy of their stack. */
    @SuppressWarnings("ReferenceEquality")
    private long textBytes(Slot slot) {
        OpenFile file = slot.file();
        String stack = slot.filled().stack();
        long stackBytes = stack == lastStack ? 0 : sizeOf(stack);
        lastStack = stack;
        return stackBytes + sizeOf(file.target().name()) + sizeOf(file.target().peer());
    }

    private void addFinding(Finding finding) {
        nextWalkAt += EVENTS_PER_STEP;
        // A finding's descriptors are held in a set, in its occurrence and in its last revision.
        bytes += FINDING_BYTES + finding.fds().size() * 72L + sizeOf(finding.message());
        for (Evidence step : finding.evidence()) {
            bytes += STEP_BYTES * (1 + step.stack().size());
        }
    }

    private static long sizeOf(@Nullable String text) {
        return text == null ? 0 : STRING_BYTES + text.length();
    }
}
