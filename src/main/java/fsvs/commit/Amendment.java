package fsvs.commit;

import fsvs.config.UrlSpec;
import fsvs.repository.Repository;
import fsvs.repository.Transaction;
import fsvs.secrets.Gate;
import fsvs.secrets.Outlet;
import fsvs.state.View;
import fsvs.tree.TreePath;
import java.util.function.Consumer;

/**
 * A commit that is planned from repositories, not from a scan, and changes no record. To this copy it is like another host's:
 * an update brings what it did. So whenever it is interrupted, there is nothing to settle.
 */
public record Amendment(View copy, UrlSpec url, Gate gate) {
    /** Makes a revision, unless something that it changes has changed since {@code head}. */
    public Transaction.Committed send(long head, String message, Consumer<Outlet> changes) {
        Repository repository = copy.remotes().of(url);
        Outlet.Top top = repository.exists(TreePath.ROOT, head) ? Outlet.Top.EXISTS : Outlet.Top.MISSING;
        Outlet.Opening opening = new Outlet.Opening(head, message, Sender.newId(), top);
        try (Outlet outlet = new Outlet(gate, copy.pipes()::encode, copy.monitor(), repository, opening)) {
            changes.accept(outlet);
            return outlet.commit();
        }
    }
}
