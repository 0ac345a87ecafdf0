package fsvs.internal.engine.commit;

import fsvs.disk.Found;
import fsvs.internal.copy.remote.Pipes;
import fsvs.internal.copy.remote.RemoteNode;
import fsvs.internal.copy.state.CopyState;
import fsvs.reconcile.Conflict;
import fsvs.repository.Node;
import fsvs.scan.Change;
import fsvs.scan.Delta;
import fsvs.spool.Base;
import fsvs.spool.Mark;
import fsvs.spool.PropertyChanges;
import fsvs.spool.Tracked;
import fsvs.tree.Attribute;
import fsvs.tree.Bytes;
import fsvs.tree.Kind;
import fsvs.tree.Metadata;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Works out how a local version is sent: with which properties, merged with what, and whether with its text. */
final class OutgoingVersions {
    private final CopyState copy;
    private final CommitTarget target;
    private final SecretFilter secretFilter;
    private final Pipes pipes;

    /** What becomes of a local version. */
    sealed interface Verdict {
        /** It is sent like this. */
        record Sent(PlannedChange.Version version) implements Verdict {}

        /** It cannot be sent. */
        record InConflict(Conflict conflict) implements Verdict {}

        /** It needs no sending: a directory above it is copied, and it is as its source was. */
        record CameWithItsCopy() implements Verdict {}
    }

    OutgoingVersions(CopyState copy, CommitTarget target, SecretFilter secretFilter) {
        this.copy = copy;
        this.target = target;
        this.secretFilter = secretFilter;
        this.pipes = copy.pipes();
    }

    Verdict of(Change change, Found found, PlannedChange.StartingPoint startingPoint) {
        Tracked record = change.record();
        Base base = change.has(Delta.NEW) ? null : record.base();
        Node old = startingPoint.old();
        PropertyChanges pending = secretFilter.propertyChanges(change, found);
        PlannedChange.Merge merge = mergeWithRemote(change, base);
        Metadata known = base == null ? Metadata.BLANK : copy.fidelity().filter(base.applied());
        Bytes pipe = found.kind() == Kind.FILE
                ? merge.apply(copy.localMetadata(record, Kind.FILE, known, pending))
                        .get(Attribute.COMMIT_PIPE)
                : null;
        boolean newPipe = old != null && found.kind() == Kind.FILE && hasOtherPipe(record, old, pipe);
        if (newPipe && hasOnlyRemoteText(change, base)) {
            // A new pipe needs the text sent again, but the local text is out of date.
            return new Verdict.InConflict(Conflict.LOCALLY_MODIFIED);
        }
        boolean fromAnotherUrl = record.isVersioned() && record.url() != target.number();
        PlannedChange.Text text = old == null || base == null || change.has(Delta.CONTENT) || fromAnotherUrl || newPipe
                ? PlannedChange.Text.FROM_DISK
                : PlannedChange.Text.KEPT;
        if (text == PlannedChange.Text.FROM_DISK) {
            pipes.check(record.path(), Attribute.COMMIT_PIPE, pipe);
        }
        if (record.has(Mark.COPIED) && old != null && change.deltas().isEmpty() && !newPipe) {
            return new Verdict.CameWithItsCopy();
        }
        return new Verdict.Sent(new PlannedChange.Version(record, found, startingPoint, text, pending, merge));
    }

    /** The mtime and holes follow whichever side has changed the text. */
    private PlannedChange.Merge mergeWithRemote(Change change, @Nullable Base base) {
        RemoteNode remote = target.news(change.path());
        if (remote == null || base == null) {
            return PlannedChange.Merge.NONE;
        }
        Metadata theirs = remote.entry().metadata();
        boolean theirText = hasOnlyRemoteText(change, base);
        return mine -> mine.withChanges(base.metadata(), theirs).following(theirText ? theirs : mine);
    }

    private boolean hasOnlyRemoteText(Change change, @Nullable Base base) {
        RemoteNode remote = target.news(change.path());
        return remote != null
                && base != null
                && !change.has(Delta.CONTENT)
                && !remote.entry().content().equals(base.content());
    }

    /** Whether the pipe changed, or was set again to say that a file of recipients has new keys. */
    private boolean hasOtherPipe(Tracked record, Node old, @Nullable Bytes pipe) {
        Metadata stored = old.entry().metadata();
        return !Objects.equals(pipe, stored.get(Attribute.COMMIT_PIPE))
                || (copy.pendingProperties(record).changes().containsKey(Attribute.COMMIT_PIPE.name())
                        && secretFilter.gate().policy().encrypts(stored));
    }
}
