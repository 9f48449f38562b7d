package io.fdledger.analytics.rules.deferred;

import io.fdledger.analytics.findings.Occurrence;
import io.fdledger.analytics.findings.Step;
import io.fdledger.analytics.ledger.Call;
import io.fdledger.analytics.ledger.Task;
import io.fdledger.analytics.rules.PerCall;
import io.fdledger.analytics.rules.Rule;
import io.fdledger.analytics.rules.RuleContext;
import io.fdledger.analytics.rules.RuleType;
import io.fdledger.analytics.state.RecentMap;
import io.fdledger.analytics.state.StateReader;
import io.fdledger.analytics.state.StateWriter;
import io.fdledger.schemas.event.Capability;
import io.fdledger.schemas.event.KernelFact;
import io.fdledger.schemas.event.Origin;
import io.fdledger.schemas.result.Severity;
import org.jspecify.annotations.Nullable;

/** A table's old slot array is freed once, and only after a grace period. */
public final class RcuEarlyFree extends Rule {
    public static final RuleType TYPE = RuleType.kernel(
                    "rcu-early-free", "a table's array is freed with no grace period, or twice")
            .explanation(
                    "Lookups read the slot array with no lock, and /proc reads even that of a private table. An array"
                            + " that has been replaced may be freed only after every such reader is done.")
            .fix("Free the old array through call_rcu(), or call synchronize_rcu() after replacing it.")
            .unseen(
                    "The moment at which the array is replaced, so a synchronize_rcu() that came too early passes. Arrays"
                            + " from before the trace are not judged.")
            .needs(Capability.TABLE_SIZES, Capability.ARRAY_RETIREMENT, Capability.GRACE_PERIODS)
            .madeBy(RcuEarlyFree::new);

    /** No event shows a table's last array being freed, so the oldest entries are evicted. */
    private static final int MAX_ARRAYS = 16_384;

    private enum Stage {
        IN_USE,
        RETIRED,
        FREED_BY_CALLBACK,
        FREED_BY_CALL
    }

    private record ArrayState(Stage stage, Origin at) {}

    private final RecentMap<ArrayState> arrays = new RecentMap<>(MAX_ARRAYS);
    private final PerCall gracePeriods = new PerCall();

    private RcuEarlyFree(RuleContext context) {
        super(context);
    }

    @Override
    public void onKernelDetail(Origin at, @Nullable Task task, @Nullable Call call, KernelFact fact) {
        if (fact instanceof KernelFact.ArrayAllocated allocated) {
            arrays.put(allocated.array(), new ArrayState(Stage.IN_USE, at));
        } else if (fact instanceof KernelFact.ArrayRetired retired) {
            arrays.put(retired.array(), new ArrayState(Stage.RETIRED, at));
        } else if (fact instanceof KernelFact.GracePeriodPassed && call != null) {
            gracePeriods.add(call, at);
        } else if (fact instanceof KernelFact.ArrayFreed freed) {
            ArrayState last = arrays.get(freed.array());
            boolean inCall = call != null && call.isSystemCall();
            if (last != null) {
                judge(at, call, inCall, last);
            }
            arrays.put(freed.array(), new ArrayState(inCall ? Stage.FREED_BY_CALL : Stage.FREED_BY_CALLBACK, at));
        }
    }

    private void judge(Origin at, @Nullable Call call, boolean inCall, ArrayState last) {
        boolean twice = last.stage() == Stage.FREED_BY_CALL || last.stage() == Stage.FREED_BY_CALLBACK;
        if (last.stage() == Stage.RETIRED || (!twice && call != null && gracePeriods.has(call))) {
            return;
        }
        // A free in a callback proves nothing: the retirement is not seen if it uses another callback, or if its task
        // is not traced.
        boolean proven = inCall || last.stage() == Stage.FREED_BY_CALL;
        String fault = twice ? "twice" : "with no grace period";
        context.report(new Occurrence(
                        proven ? Severity.ERROR : Severity.INFO,
                        at.tid() == Origin.NO_TASK ? last.at() : at,
                        "a table's slot array was freed " + fault)
                .site(call == null ? null : call.name())
                .cite(
                        Step.inSite(last.at(), twice ? "free_fdtable_rcu" : "alloc_fdtable"),
                        twice ? "freed here" : "allocated here")
                .cite(
                        Step.inSite(at, "free_fdtable_rcu"),
                        twice ? "freed again here" : "freed here, neither retired nor waited for"));
    }

    @Override
    public boolean observesRoutineCalls() {
        return false;
    }

    @Override
    public void onCallReturned(Task task, Call call) {
        gracePeriods.take(call);
    }

    @Override
    public void onCallAbandoned(Task task, Call call) {
        gracePeriods.take(call);
    }

    @Override
    public void onGap(Origin at) {
        arrays.clear();
    }

    @Override
    public void save(StateWriter out) {
        arrays.save(out, state -> {
            out.constant(state.stage());
            out.origin(state.at());
        });
        gracePeriods.save(out);
    }

    @Override
    public void restore(StateReader in) {
        arrays.restore(in, () -> new ArrayState(in.constant(Stage.class), in.origin()));
        gracePeriods.restore(in);
    }
}
