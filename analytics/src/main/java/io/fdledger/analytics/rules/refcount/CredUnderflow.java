package io.fdledger.analytics.rules.refcount;

import io.fdledger.analytics.findings.Occurrence;
import io.fdledger.analytics.findings.Step;
import io.fdledger.analytics.ledger.Call;
import io.fdledger.analytics.ledger.Contact;
import io.fdledger.analytics.ledger.OpenFile;
import io.fdledger.analytics.ledger.Task;
import io.fdledger.analytics.rules.Phrases;
import io.fdledger.analytics.rules.Rule;
import io.fdledger.analytics.rules.RuleContext;
import io.fdledger.analytics.rules.RuleType;
import io.fdledger.analytics.state.LongMap;
import io.fdledger.analytics.state.StateReader;
import io.fdledger.analytics.state.StateWriter;
import io.fdledger.analytics.state.SweptList;
import io.fdledger.schemas.event.Capability;
import io.fdledger.schemas.event.KernelFact;
import io.fdledger.schemas.event.Origin;
import io.fdledger.schemas.result.Severity;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Credentials outlive the files that were opened with them. */
public final class CredUnderflow extends Rule {
    public static final RuleType TYPE = RuleType.kernel(
                    "cred-underflow", "credentials are freed while a live file holds them")
            .explanation(
                    "A file holds its opener's credentials until it is freed. After a put_cred() too many, permission"
                            + " checks on that file read freed memory.")
            .fix("file->f_cred is borrowed. Call put_cred() only after a get_cred() of your own.")
            .unseen(
                    "Gets and puts of credentials are inline. The fault shows only when the count reaches zero, perhaps at an"
                            + " innocent put, and a leak of credentials does not show at all.")
            .needs(Capability.REFERENCES, Capability.CREDENTIALS)
            .madeBy(CredUnderflow::new);

    /** The unreleased files that hold each set of credentials, oldest first. */
    private final LongMap<SweptList<OpenFile>> holders = new LongMap<>();

    private CredUnderflow(RuleContext context) {
        super(context);
    }

    @Override
    public void onFileCreated(OpenFile file) {
        SweptList<OpenFile> files = holders.get(file.credentials());
        if (files == null) {
            files = new SweptList<>(OpenFile::isReleased);
            holders.put(file.credentials(), files);
        }
        files.add(file);
    }

    @Override
    public void onFileStateChanged(Origin at, OpenFile file, OpenFile.State before) {
        boolean justReleased = file.isReleased() && before != OpenFile.State.RELEASED;
        SweptList<OpenFile> files = justReleased ? holders.get(file.credentials()) : null;
        if (files != null) {
            files.oneEnded();
            if (files.isEmpty()) {
                holders.remove(file.credentials());
            }
        }
    }

    @Override
    public void onKernelDetail(Origin at, @Nullable Task task, @Nullable Call call, KernelFact fact) {
        SweptList<OpenFile> held =
                fact instanceof KernelFact.CredentialsFreed freed ? holders.remove(freed.credentials()) : null;
        if (held == null) {
            return;
        }
        List<OpenFile> files = held.live();
        // A file that has left every slot may have been freed by a task that is not traced.
        files.removeIf(file -> file.slots() == 0 && !file.isInUseByCall());
        if (files.isEmpty()) {
            return;
        }
        // A call that is using one of the files is the likely culprit. Any other call merely made the last put.
        OpenFile usedByCall = call == null
                ? null
                : call.contacts().stream()
                        .map(Contact::file)
                        .filter(files::contains)
                        .findFirst()
                        .orElse(null);
        OpenFile file = usedByCall != null ? usedByCall : files.get(0);
        String message =
                "the credentials of " + Phrases.name(file) + " (euid " + file.euid() + ") were freed while it was open";
        context.report(new Occurrence(Severity.ERROR, usedByCall != null ? at : file.firstSeen(), message)
                .site(call != null && usedByCall != null ? call.name() : null)
                .target(file.target())
                .cite(Step.created(file), "opened here, taking a reference to them")
                .cite(Step.inSite(at, "__put_cred"), "freed here"));
    }

    @Override
    public void onGap(Origin at) {
        holders.clear();
    }

    @Override
    public void save(StateWriter out) {
        holders.save(out, files -> out.all(files.live(), file -> OpenFile.save(file, out)));
    }

    @Override
    public void restore(StateReader in) {
        holders.restore(in, () -> {
            SweptList<OpenFile> files = new SweptList<>(OpenFile::isReleased);
            in.repeat(() -> files.add(OpenFile.restore(in)));
            return files;
        });
    }
}
