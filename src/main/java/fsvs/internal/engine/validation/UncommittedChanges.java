package fsvs.internal.engine.validation;

import fsvs.disk.Found;
import fsvs.install.ContentSource;
import fsvs.install.Step;
import fsvs.internal.copy.remote.RemoteNode;
import fsvs.internal.copy.state.CopyState;
import fsvs.scan.Change;
import fsvs.scan.Scan;
import fsvs.scan.Scope;
import fsvs.spool.Tracked;
import fsvs.tree.Attribute;
import fsvs.tree.Cached;
import fsvs.tree.Entry;
import fsvs.tree.Fidelity;
import fsvs.tree.Kind;
import fsvs.tree.Metadata;
import fsvs.tree.TreePath;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * How the tree differs from the last state that a person or an install has vouched for: the local changes, and the
 * {@link UnconfirmedCommits} of the watcher. A new time alone is no change, and neither is a setting of fsvs itself.
 */
public final class UncommittedChanges {
    private final CopyState copy;
    private final NavigableMap<TreePath, Item> items = new TreeMap<>();
    private final List<TreePath> changedSecrets = new ArrayList<>();
    private final List<String> problems;
    private final Cached<Set<TreePath>> listedSecrets;

    /** One changed path. Either side is null where it does not exist. */
    public record Item(
            TreePath path,
            @Nullable FormerVersion before,
            @Nullable Found now) {
        public @Nullable Entry oldEntry() {
            return before == null ? null : before.onDisk();
        }
    }

    public UncommittedChanges(CopyState copy, Scope scope) {
        this.copy = copy;
        this.listedSecrets = new Cached<>(() -> copy.secrecy().listed());
        Scan scan = copy.scan(scope);
        this.problems = scan.problems();
        UnconfirmedCommits unconfirmed = new UnconfirmedCommits(copy.place());
        Map<TreePath, Optional<FormerVersion>> former = unconfirmed.formerVersions();
        List<TreePath> secrets = new ArrayList<>(scan.withheld());
        for (Change change : scan.changes().values()) {
            if (isLeftOut(change)) {
                secrets.add(change.path());
            } else if (!change.isOnlyAParent()) {
                affectedBy(copy, change)
                        .forEach(record ->
                                former.putIfAbsent(record.path(), Optional.ofNullable(FormerVersion.of(copy, record))));
            }
        }
        Set<TreePath> settings = copy.urls().settings();
        Predicate<TreePath> counts =
                path -> scope.covers(path) && settings.stream().noneMatch(top -> top.contains(path));
        former.forEach((path, before) -> {
            if (counts.test(path)) {
                Item item = new Item(path, before.orElse(null), copy.disk().find(path));
                if (differ(item.now(), item.oldEntry(), copy.fidelity())) {
                    items.put(path, item);
                }
            }
        });
        if (!secrets.isEmpty()) {
            Instant accepted = unconfirmed.secretsAccepted();
            secrets.stream().filter(counts).forEach(path -> findChangedSecrets(path, accepted));
        }
    }

    /** A file that commits have left out for its content shows as new, however old it is. */
    private boolean isLeftOut(Change change) {
        return !change.record().isKnown()
                && copy.secrecy().policy().guards()
                && listedSecrets.get().contains(change.path());
    }

    /** Nothing records the text of a secret that is left out, so its ctime has to tell. */
    private void findChangedSecrets(TreePath top, Instant accepted) {
        Predicate<Found> visitor = found -> {
            if (!found.isDirectory() && found.stat().ctime().isAfter(accepted)) {
                changedSecrets.add(found.path());
            }
            return true;
        };
        Found found = copy.disk().find(top);
        if (found != null && visitor.test(found) && found.isDirectory()) {
            copy.disk().walk(top, visitor);
        }
    }

    /** The record of a change, and those below it if it is a directory that has gone. */
    static List<Tracked> affectedBy(CopyState copy, Change change) {
        Tracked record = copy.record(change.path());
        Found found = change.found();
        return record.isVersionedAs(Kind.DIRECTORY) && (found == null || !found.isDirectory())
                ? copy.ledger().subtree(change.path())
                : List.of(record);
    }

    /** Whether the disk differs from an entry in more than its time. */
    public static boolean differ(@Nullable Found found, @Nullable Entry entry, Fidelity fidelity) {
        if (found == null || entry == null) {
            return found != null || entry != null;
        }
        return found.kind() != entry.kind()
                || differ(found.metadata(), fidelity.filter(entry.metadata()))
                || !found.content().equals(entry.content());
    }

    static boolean differ(Metadata one, Metadata other) {
        return one.mode() != other.mode()
                || one.uid() != other.uid()
                || one.gid() != other.gid()
                || one.attributesDifferingFrom(other).stream()
                        .anyMatch(attribute -> !attribute.isProperty()
                                && !attribute.equals(Attribute.HOLES)
                                && !attribute.equals(Attribute.HARD_LINK));
    }

    public NavigableMap<TreePath, Item> items() {
        return items;
    }

    /** The secrets that no commit takes, and that have been written since the last commit by hand or install. */
    public List<TreePath> changedSecrets() {
        return changedSecrets;
    }

    /** All that has changed, those secrets included. */
    public List<TreePath> paths() {
        return Stream.concat(items.keySet().stream(), changedSecrets.stream())
                .sorted()
                .toList();
    }

    /** What could not be read. */
    public List<String> problems() {
        return problems;
    }

    /** The steps that take back the changes which pass a test, with the directories that they lie in. */
    Collection<Step> stepsBack(Predicate<TreePath> wanted) {
        Map<TreePath, Step> steps = new TreeMap<>();
        for (TreePath path : items.keySet().stream().filter(wanted).toList()) {
            for (Item item = items.get(path);
                    item != null && !steps.containsKey(item.path());
                    item = item.path().isRoot() ? null : items.get(item.path().parent())) {
                Item back = item;
                steps.computeIfAbsent(back.path(), key -> Step.toward(back.now(), back.oldEntry(), copy.fidelity()));
            }
        }
        return steps.values();
    }

    /** The former texts, from the repository and through their update-pipes. */
    public ContentSource oldTexts() {
        Map<TreePath, RemoteNode> sources = new HashMap<>();
        items.forEach((path, item) -> {
            if (item.before() != null) {
                sources.put(path, item.before().source());
            }
        });
        return copy.fetcher().source(sources);
    }
}
