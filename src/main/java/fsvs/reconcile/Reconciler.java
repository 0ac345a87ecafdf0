package fsvs.reconcile;

import static java.util.Objects.requireNonNull;

import fsvs.tree.Attribute;
import fsvs.tree.Bytes;
import fsvs.tree.Entry;
import fsvs.tree.Metadata;
import java.util.SortedMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * The decision table. An update makes the disk equal the result and a commit the repository, so both see the same
 * conflicts (in capitals).
 *
 * <pre>
 * local \ remote    added           content changed    metadata changed     deleted
 * absent            create
 * unknown, present  same: adopt
 *                   else CREATED
 * unchanged                         replace            set                  remove
 * content changed                   same: adopt        set, keep content    MODIFIED
 *                                   else MODIFIED
 * metadata changed                  replace, keep      merge by field,      remove
 *                                   local fields       or METADATA
 * deleted                           REMOVED            REMOVED              forget
 * </pre>
 *
 * <p>A change of type is a delete and an add. The mtime and the holes follow the content and never conflict.
 */
public final class Reconciler {
    private Reconciler() {}

    /** Decides on one path; null stands for a version in which it does not exist. */
    public static Decision decide(@Nullable Entry base, @Nullable Entry local, @Nullable Entry remote) {
        if (base == null) {
            return added(local, remote);
        }
        boolean localGone = local == null || local.kind() != base.kind();
        if (remote == null || remote.kind() != base.kind()) {
            if (localGone) {
                return added(local, remote);
            }
            return requireNonNull(local).content().equals(base.content())
                    ? new Decision.Agreed(remote)
                    : Conflict.LOCALLY_MODIFIED;
        }
        if (localGone) {
            if (remote.content().equals(base.content()) && remote.metadata().sameFields(base.metadata())) {
                return new Decision.Agreed(local);
            }
            return local == null ? Conflict.LOCALLY_REMOVED : Conflict.LOCALLY_MODIFIED;
        }
        return changed(base, requireNonNull(local), remote);
    }

    private static Decision added(@Nullable Entry local, @Nullable Entry remote) {
        if (local == null || remote == null) {
            return new Decision.Agreed(local == null ? remote : local);
        }
        if (!local.content().equals(remote.content())) {
            return Conflict.LOCALLY_CREATED;
        }
        // Adopting overwrites nothing that is here, and adds what only the other side has.
        SortedMap<Attribute, Bytes> attributes = new TreeMap<>(remote.metadata().attributes());
        if (local.metadata().mode() != remote.metadata().mode()) {
            // An ACL sets the mode with it.
            attributes.remove(Attribute.ACCESS_ACL);
        }
        attributes.putAll(local.metadata().attributes());
        Metadata here = local.metadata();
        return new Decision.Agreed(
                local.with(new Metadata(here.mode(), here.uid(), here.gid(), here.mtime(), attributes)
                        .following(remote.metadata())));
    }

    private static Decision changed(Entry base, Entry local, Entry remote) {
        boolean onlyLocalContent =
                !local.content().equals(base.content()) && !local.content().equals(remote.content());
        if (onlyLocalContent && !remote.content().equals(base.content())) {
            return Conflict.LOCALLY_MODIFIED;
        }
        Metadata localWins = remote.metadata().withChanges(base.metadata(), local.metadata());
        Metadata remoteWins = local.metadata().withChanges(base.metadata(), remote.metadata());
        if (!localWins.sameFields(remoteWins)) {
            return Conflict.METADATA_LOCALLY_CHANGED;
        }
        if (onlyLocalContent) {
            return new Decision.Agreed(local.with(localWins.following(local.metadata())));
        }
        return new Decision.Agreed(remote.with(
                remote.content().equals(base.content()) ? remoteWins : remoteWins.following(remote.metadata())));
    }
}
