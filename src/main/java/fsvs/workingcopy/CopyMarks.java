package fsvs.workingcopy;

import static java.util.Objects.requireNonNull;

import fsvs.config.Revision;
import fsvs.repository.Repository;
import fsvs.scan.CopyDetector;
import fsvs.scan.Delta;
import fsvs.scan.Scan;
import fsvs.scan.Scope;
import fsvs.spool.Base;
import fsvs.spool.Copies;
import fsvs.spool.Draft;
import fsvs.spool.Mark;
import fsvs.spool.Tracked;
import fsvs.tree.Attribute;
import fsvs.tree.Bytes;
import fsvs.tree.Failure;
import fsvs.tree.Metadata;
import fsvs.tree.Stamp;
import fsvs.tree.TreePath;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** Tells the next commit that entries are copies, so that their history continues their sources'. */
public final class CopyMarks {
    private CopyMarks() {}

    /** A copy as the user names it. */
    public record Pair(TreePath source, TreePath destination) {}

    /** A pending copy with its source as a URL. */
    public record Pending(String source, TreePath destination) {}

    /** A new entry with what it may be a copy of. */
    public record Guess(TreePath path, List<CopyDetector.Match> matches) {}

    /** @param revision of the sources; null for their bases */
    public static void copy(WorkingCopy copy, List<Pair> pairs, @Nullable Revision revision) {
        try (Edit edit = Edit.begin(copy, "copy")) {
            Draft draft = edit.draft();
            pairs.forEach(pair -> mark(copy, draft, pair, revision));
            copy.copies().write(copy.conf().file("Copy"));
            edit.save(draft);
        }
    }

    /** Gives the destination its source's records, and notes the source in {@link WorkingCopy#copies}. */
    static void mark(WorkingCopy copy, Draft draft, Pair pair, @Nullable Revision revision) {
        TreePath destination = pair.destination();
        if (draft.get(destination).isVersioned() || destination.isRoot()) {
            throw new Failure("\"" + destination.dotted()
                    + "\" is already versioned, so it cannot become a copy. Commit its removal first.");
        }
        NavigableMap<TreePath, Remote> sources = sources(copy, pair.source(), revision);
        if (sources.isEmpty()) {
            throw new Failure("The source \"" + pair.source().dotted() + "\" is not in the repository.");
        }
        copy.ledger().subtree(destination).stream()
                .filter(Tracked::isCopy)
                .forEach(old -> draft.put(Tracked.gap(old.path())));
        if (draft.get(destination.parent()).base() == null) {
            Marks.markAdded(draft, destination.parent(), 0);
        }
        copy.secrecy().follow(pair.source(), destination);
        Remote top = sources.firstEntry().getValue();
        sources.forEach((path, source) -> {
            TreePath place = destination.resolve(pair.source().relativize(path));
            Base known = revision == null ? copy.record(path).base() : null;
            Base base = known != null
                            && known.metadata().equals(source.entry().metadata())
                            && known.content().equals(source.entry().content())
                    ? known.withBlocks(0)
                    : requireNonNull(source.record().base());
            // A copy of one name of a file is not another name of it.
            Metadata applied =
                    base.applied().with(Attribute.HARD_LINK, base.metadata().get(Attribute.HARD_LINK));
            int marks = (place.equals(destination) ? Mark.COPY_ROOT : Mark.COPIED).bit()
                    | (draft.get(place).marks() & Mark.PROPERTIES.bit());
            draft.put(new Tracked(
                    place,
                    base.withApplied(applied),
                    marks,
                    0,
                    top.revision(),
                    revision == null
                            ? Math.min(
                                    top.revision(), copy.record(pair.source()).touched())
                            : top.revision(),
                    Stamp.NONE.withSize(copy.record(path).stamp().size())));
        });
        copy.copies().byDestination().put(destination, new Copies.Source(top.url(), top.source(), top.revision()));
    }

    /** The tree that the repository will copy. The records serve only if they are all of one revision. */
    private static NavigableMap<TreePath, Remote> sources(WorkingCopy copy, TreePath top, @Nullable Revision revision) {
        List<Tracked> records = copy.ledger().subtree(top);
        Tracked first = copy.record(top);
        NavigableMap<TreePath, Remote> sources = new TreeMap<>();
        if (revision == null
                && first.isVersioned()
                && records.stream()
                        .allMatch(record -> record.isVersioned()
                                && !record.has(Mark.DETACHED)
                                && record.revision() == first.revision()
                                && record.url() == first.url())) {
            records.forEach(record -> sources.put(record.path(), requireNonNull(Remote.baseOf(record, copy))));
        } else if (revision != null || first.isVersioned()) {
            Repository repository = first.isVersioned()
                    ? copy.remotes().of(first.url())
                    : copy.remotes().of(copy.requiredUrls().getFirst());
            long number = revision == null ? first.revision() : repository.resolve(revision);
            repository
                    .list(top, number, path -> null)
                    .forEach((path, node) ->
                            sources.put(path, new Remote(node, repository.url().number(), number, path)));
        }
        return sources;
    }

    /** Makes copies plain new entries again. */
    public static void uncopy(WorkingCopy copy, List<TreePath> destinations) {
        try (Edit edit = Edit.begin(copy, "uncopy")) {
            Draft draft = edit.draft();
            for (TreePath destination : destinations) {
                if (!draft.get(destination).has(Mark.COPY_ROOT)) {
                    throw new Failure("The entry \"" + destination + "\" is not a copy base.");
                }
                for (Tracked record : copy.ledger().subtree(destination)) {
                    if (record.isCopy()) {
                        // The source's pipes stay, or its secret would be committed as plain text.
                        Map<Attribute, Bytes> pipes = requireNonNull(record.base())
                                .metadata()
                                .retain(Attribute::isPipe)
                                .attributes();
                        if (!pipes.isEmpty()) {
                            copy.spool()
                                    .saveProperties(
                                            record.path(),
                                            copy.pendingProperties(record).over(pipes));
                        }
                        draft.put(Tracked.gap(record.path()));
                    }
                }
            }
            edit.save(draft);
        }
    }

    public static List<Pending> pending(WorkingCopy copy) {
        return copy.copies().byDestination().keySet().stream()
                .map(copy::record)
                .filter(record -> record.has(Mark.COPY_ROOT))
                .map(record -> new Pending(
                        Objects.requireNonNullElse(Status.sourceOf(copy, record), "(unknown)"), record.path()))
                .toList();
    }

    /** Every new entry in a scope, with its possible sources. */
    public static List<Guess> detect(WorkingCopy copy, Scope scope) {
        Scan scan = copy.scan(scope, false);
        copy.monitor().begin("Reading", 0, 0);
        try (CopyDetector detector =
                CopyDetector.open(copy.spool(), copy.ledger(), scan, copy.options(), copy.monitor())) {
            return scan.changes().values().stream()
                    .filter(change -> change.has(Delta.NEW) && !change.path().isRoot() && scope.covers(change.path()))
                    .map(change -> new Guess(
                            change.path(), detector.sourcesOf(requireNonNull(change.found()), copy.monitor())))
                    .toList();
        }
    }
}
