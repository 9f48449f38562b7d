package io.fdledger.analytics.rules.deferred;

import io.fdledger.analytics.findings.Occurrence;
import io.fdledger.analytics.findings.Step;
import io.fdledger.analytics.ledger.Call;
import io.fdledger.analytics.ledger.Task;
import io.fdledger.analytics.rules.KernelSites;
import io.fdledger.analytics.rules.PerCall;
import io.fdledger.analytics.rules.Phrases;
import io.fdledger.analytics.rules.Rule;
import io.fdledger.analytics.rules.RuleContext;
import io.fdledger.analytics.rules.RuleType;
import io.fdledger.analytics.state.StateReader;
import io.fdledger.analytics.state.StateWriter;
import io.fdledger.schemas.event.Capability;
import io.fdledger.schemas.event.KernelFact;
import io.fdledger.schemas.event.Origin;
import io.fdledger.schemas.result.Severity;
import org.jspecify.annotations.Nullable;

/** A poll wait queue outlives its {@code wake_up_pollfree} by a grace period. */
public final class PollfreeNoGrace extends Rule {
    public static final RuleType TYPE = RuleType.kernel(
                    "pollfree-no-grace", "wake_up_pollfree() is not followed by a grace period")
            .explanation(
                    "epoll and aio take a dying wait queue's lock under RCU alone. If the queue is freed right after"
                            + " wake_up_pollfree(), they may lock freed memory.")
            .fix("Call synchronize_rcu() before freeing the queue, or free it with kfree_rcu().")
            .unseen("The free itself, which is correct if it goes through kfree_rcu() or call_rcu().")
            .needs(Capability.CALLS, Capability.POLL_QUEUES, Capability.GRACE_PERIODS)
            .madeBy(PollfreeNoGrace::new);

    private final PerCall awaitingGracePeriod = new PerCall();

    private PollfreeNoGrace(RuleContext context) {
        super(context);
    }

    @Override
    public void onKernelDetail(Origin at, @Nullable Task task, @Nullable Call call, KernelFact fact) {
        if (call != null && fact instanceof KernelFact.PollQueueFreed queue && !queue.rcuSafe()) {
            awaitingGracePeriod.add(call, at);
        } else if (call != null && fact instanceof KernelFact.GracePeriodPassed) {
            awaitingGracePeriod.take(call);
        }
    }

    @Override
    public boolean observesRoutineCalls() {
        return false;
    }

    @Override
    public void onCallReturned(Task task, Call call) {
        for (Origin woken : awaitingGracePeriod.take(call)) {
            context.report(KernelSites.at(
                            woken,
                            call,
                            new Occurrence(
                                    Severity.WARNING,
                                    woken,
                                    "a poll wait queue was torn down, and no grace period followed"))
                    .cite(Step.inSite(woken, "wake_up_pollfree"), "its pollers were told here that it is going")
                    .cite(Step.returned(call), Phrases.ending(call) + " with no synchronize_rcu()"));
        }
    }

    @Override
    public void onCallAbandoned(Task task, Call call) {
        awaitingGracePeriod.take(call);
    }

    @Override
    public void save(StateWriter out) {
        awaitingGracePeriod.save(out);
    }

    @Override
    public void restore(StateReader in) {
        awaitingGracePeriod.restore(in);
    }
}
