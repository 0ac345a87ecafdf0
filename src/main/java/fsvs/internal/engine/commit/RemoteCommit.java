package fsvs.internal.engine.commit;

import fsvs.config.UrlSpec;
import fsvs.internal.copy.state.CopyState;
import fsvs.internal.guard.secrets.GatedCommit;
import fsvs.internal.guard.secrets.SecretsGate;
import fsvs.repository.Repository;
import fsvs.repository.Transaction;
import fsvs.tree.TreePath;
import java.util.function.Consumer;

/**
 * A commit that is planned from repositories, not from a scan, and changes no record. To this copy it is like another host's:
 * an update brings what it did. So whenever it is interrupted, there is nothing to settle.
 */
public record RemoteCommit(CopyState copy, UrlSpec url, SecretsGate gate) {
    /** Makes a revision, unless something that it changes has changed since {@code head}. */
    public Transaction.Committed send(long head, String message, Consumer<GatedCommit> changes) {
        Repository repository = copy.remotes().of(url);
        GatedCommit.Top top = repository.exists(TreePath.ROOT, head) ? GatedCommit.Top.EXISTS : GatedCommit.Top.MISSING;
        GatedCommit.Opening opening = new GatedCommit.Opening(head, message, CommitSender.newId(), top);
        try (GatedCommit commit = new GatedCommit(gate, copy.pipes()::encode, copy.monitor(), repository, opening)) {
            changes.accept(commit);
            return commit.commit();
        }
    }
}
