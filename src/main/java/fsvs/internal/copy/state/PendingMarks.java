package fsvs.internal.copy.state;

import static java.util.Objects.requireNonNull;

import fsvs.config.Revision;
import fsvs.config.UrlSpec;
import fsvs.disk.Found;
import fsvs.internal.copy.remote.RemoteNode;
import fsvs.repository.Repository;
import fsvs.spool.Base;
import fsvs.spool.Copies;
import fsvs.spool.Draft;
import fsvs.spool.Mark;
import fsvs.spool.Tracked;
import fsvs.tree.Attribute;
import fsvs.tree.Entry;
import fsvs.tree.Failure;
import fsvs.tree.Stamp;
import fsvs.tree.TreePath;
import java.util.List;
import java.util.NavigableMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** Puts into a draft what the next commit is to add or copy. */
public record PendingMarks(CopyState copy, Draft draft) {
    /** The entry at a path that the user wants versioned. */
    public Found versionable(TreePath path) {
        Found found = copy.disk().find(path);
        if (found == null) {
            throw new Failure("The entry '" + path.dotted() + "' was not found, or is a socket.");
        }
        if (copy.urls().excluded().stream().anyMatch(excluded -> excluded.contains(path))) {
            throw new Failure(
                    "\"" + path.dotted() + "\" is part of the spool or a repository, which are never versioned.");
        }
        return found;
    }

    /** Marks a path as added, and each parent that is not versioned. */
    public void add(TreePath path) {
        addAlone(path);
        for (TreePath above = path.parent();
                !above.isRoot() && draft.get(above).base() == null;
                above = above.parent()) {
            if (!draft.get(above).has(Mark.ADD)) {
                addAlone(above);
            }
        }
    }

    /** Marks a path as added, for a caller that has seen to its parents. */
    public void addAlone(TreePath path) {
        if (!path.isRoot()) {
            Tracked record = draft.get(path).with(Mark.ADD).without(Mark.UNVERSION);
            Found found = record.base() == null ? copy.disk().find(path) : null;
            draft.put(
                    found == null
                            ? record
                            : record.seenAs(found.stamp(), found.stat().mode()));
        }
    }

    /** As {@link #add(TreePath)}; a new entry is pinned to the URL, if one is given. */
    public void add(TreePath path, @Nullable UrlSpec url) {
        add(path);
        if (url != null && !path.isRoot() && draft.get(path).base() == null) {
            draft.put(draft.get(path).at(url.number(), 0));
        }
    }

    /**
     * Gives the destination its source's records, and notes the source in {@link CopyState#copies}.
     *
     * @param revision of the source; null for its base
     */
    public void copy(TreePath source, TreePath destination, @Nullable Revision revision) {
        if (draft.get(destination).isVersioned() || destination.isRoot()) {
            throw new Failure("\"" + destination.dotted()
                    + "\" is already versioned, so it cannot become a copy. Commit its removal first.");
        }
        NavigableMap<TreePath, RemoteNode> sources = sources(source, revision);
        if (sources.isEmpty()) {
            throw new Failure("The source \"" + source.dotted() + "\" is not in the repository.");
        }
        copy.ledger().subtree(destination).stream()
                .filter(Tracked::isCopy)
                .forEach(old -> draft.put(Tracked.gap(old.path())));
        if (draft.get(destination.parent()).base() == null) {
            add(destination.parent());
        }
        copy.secrecy().follow(source, destination);
        RemoteNode top = sources.firstEntry().getValue();
        long shown =
                revision == null ? Math.min(top.revision(), copy.record(source).touched()) : top.revision();
        sources.forEach((path, version) -> {
            TreePath place = destination.resolve(source.relativize(path));
            Base base = baseOfCopy(version, revision == null ? copy.record(path).base() : null);
            Stamp stamp = Stamp.NONE.withSize(copy.record(path).stamp().size());
            draft.put(new Tracked(place, base, 0, 0, top.revision(), shown, stamp)
                    .withMarksOf(draft.get(place), Mark.PROPERTIES)
                    .with(place.equals(destination) ? Mark.COPY_ROOT : Mark.COPIED));
        });
        copy.copies().byDestination().put(destination, new Copies.Source(top.url(), top.source(), top.revision()));
    }

    /** @param known the source's own base, which also knows what could not be set here */
    private static Base baseOfCopy(RemoteNode version, @Nullable Base known) {
        Entry entry = version.entry();
        Base base = known != null
                        && known.metadata().equals(entry.metadata())
                        && known.content().equals(entry.content())
                ? known.withBlocks(0)
                : Base.of(entry, version.node().stored());
        // A copy of one name of a file is not another name of it.
        return base.withApplied(
                base.applied().with(Attribute.HARD_LINK, base.metadata().get(Attribute.HARD_LINK)));
    }

    /** The tree that the repository will copy. The records serve only if they are all of one revision. */
    private NavigableMap<TreePath, RemoteNode> sources(TreePath top, @Nullable Revision revision) {
        List<Tracked> records = copy.ledger().subtree(top);
        Tracked first = copy.record(top);
        NavigableMap<TreePath, RemoteNode> sources = new TreeMap<>();
        if (revision == null
                && first.isVersioned()
                && records.stream()
                        .allMatch(record -> record.isVersioned()
                                && !record.has(Mark.DETACHED)
                                && record.revision() == first.revision()
                                && record.url() == first.url())) {
            records.forEach(record -> sources.put(record.path(), requireNonNull(copy.baseOf(record))));
        } else if (revision != null || first.isVersioned()) {
            Repository repository = first.isVersioned()
                    ? copy.remotes().of(first.url())
                    : copy.remotes().first();
            long number = revision == null ? first.revision() : repository.resolve(revision);
            repository
                    .list(top, number, path -> null)
                    .forEach((path, node) -> sources.put(
                            path, new RemoteNode(node, repository.url().number(), number, path)));
        }
        return sources;
    }
}
