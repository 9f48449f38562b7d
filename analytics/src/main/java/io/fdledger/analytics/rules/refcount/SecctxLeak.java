package io.fdledger.analytics.rules.refcount;

import io.fdledger.analytics.findings.Occurrence;
import io.fdledger.analytics.findings.Step;
import io.fdledger.analytics.ledger.Call;
import io.fdledger.analytics.ledger.Task;
import io.fdledger.analytics.rules.KernelSites;
import io.fdledger.analytics.rules.PerCall;
import io.fdledger.analytics.rules.Phrases;
import io.fdledger.analytics.rules.RevocableReports;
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

/** A security context that is obtained is released. */
public final class SecctxLeak extends Rule {
    public static final RuleType TYPE = RuleType.kernel(
                    "secctx-leak", "a security context is obtained and not released")
            .explanation("security_secid_to_secctx() and security_lsmprop_to_secctx() allocate a string, which"
                    + " security_release_secctx() frees.")
            .fix("Call security_release_secctx() on every path after a get that succeeded.")
            .unseen(
                    "Which context a release frees, and whether one is kept on purpose. The warning is retracted if the same"
                            + " process later releases a context that it did not just obtain.")
            .needs(Capability.CALLS, Capability.SECURITY_CONTEXTS)
            .madeBy(SecctxLeak::new);

    private final PerCall obtained = new PerCall();
    private final RevocableReports leaks = new RevocableReports(context);

    private SecctxLeak(RuleContext context) {
        super(context);
    }

    @Override
    public void onKernelDetail(Origin at, @Nullable Task task, @Nullable Call call, KernelFact fact) {
        if (task == null || call == null) {
            return;
        }
        if (fact instanceof KernelFact.ContextObtained) {
            obtained.add(call, at);
        } else if (fact instanceof KernelFact.ContextReleased && !obtained.removeLast(call)) {
            leaks.withdraw(task.process().serial());
        }
    }

    @Override
    public boolean observesRoutineCalls() {
        return false;
    }

    @Override
    public void onCallReturned(Task task, Call call) {
        for (Origin get : obtained.take(call)) {
            leaks.report(
                    task.process().serial(),
                    KernelSites.at(
                                    get,
                                    call,
                                    new Occurrence(
                                            Severity.WARNING,
                                            get,
                                            Phrases.ending(call) + " without releasing a security context"))
                            .cite(Step.inSite(get, "get a security context"), "obtained here")
                            .cite(Step.returned(call), Phrases.ending(call) + " with no release"));
        }
    }

    @Override
    public void onCallAbandoned(Task task, Call call) {
        obtained.take(call);
    }

    @Override
    public void save(StateWriter out) {
        obtained.save(out);
        leaks.save(out);
    }

    @Override
    public void restore(StateReader in) {
        obtained.restore(in);
        leaks.restore(in);
    }
}
