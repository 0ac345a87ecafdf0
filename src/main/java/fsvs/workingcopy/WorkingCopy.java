package fsvs.workingcopy;

import static java.util.Objects.requireNonNull;

import fsvs.config.ConfFolder;
import fsvs.config.GroupPattern;
import fsvs.config.Option;
import fsvs.config.Options;
import fsvs.config.UrlList;
import fsvs.config.UrlSpec;
import fsvs.disk.Disk;
import fsvs.disk.Found;
import fsvs.disk.LinkGroups;
import fsvs.posix.HostFiles;
import fsvs.posix.HostPaths;
import fsvs.repository.PropertyCodec;
import fsvs.scan.Comparison;
import fsvs.scan.Groups;
import fsvs.scan.Scan;
import fsvs.scan.ScanRequest;
import fsvs.scan.Scanner;
import fsvs.scan.Scope;
import fsvs.spool.Base;
import fsvs.spool.Copies;
import fsvs.spool.Ledger;
import fsvs.spool.LegacyDir;
import fsvs.spool.Mark;
import fsvs.spool.PropertyChanges;
import fsvs.spool.Spool;
import fsvs.spool.Tracked;
import fsvs.tree.Entry;
import fsvs.tree.Failure;
import fsvs.tree.Kind;
import fsvs.tree.Metadata;
import fsvs.tree.Monitor;
import fsvs.tree.TreePath;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** One tree with its settings, its spool and its connections, each opened when first needed. Changing it takes an {@link Edit}. */
public final class WorkingCopy implements AutoCloseable {
    private final Context context;
    private final String root;
    private final ConfFolder conf;
    private final Options options;
    private final Monitor monitor;
    private final Spool spool;
    private final Remotes remotes;
    private @Nullable UrlList urls;
    private @Nullable Groups groups;
    private @Nullable Secrecy secrecy;
    private @Nullable Ledger ledger;
    private @Nullable Takeover takeover;
    private @Nullable Copies copies;
    private @Nullable Disk disk;

    /** The tree at a resolved path, which need not be a working copy yet. */
    public WorkingCopy(Context context, String root) {
        this.context = context;
        this.root = root;
        this.conf = new ConfFolder(context.locations(), root);
        this.options = context.options().withFile(Options.Source.COPY_FILE, conf.file("config"));
        this.monitor = context.monitors().apply(options);
        this.spool = new Spool(root, context.locations()::spoolOf);
        this.remotes = new Remotes(this);
    }

    /** The innermost working copy that holds all the paths, as the user wrote them; with none, the current directory. */
    public static WorkingCopy holding(Context context, List<String> paths) {
        String common = null;
        for (String path : paths.isEmpty() ? List.of(".") : paths) {
            String resolved = resolve(context, path);
            common = common == null ? resolved : common;
            while (HostPaths.within(common, resolved) == null) {
                common = HostPaths.parent(common);
            }
        }
        String root = context.locations().rootOf(requireNonNull(common));
        if (root == null) {
            throw new Failure("Couldn't find a working copy with matching base.\nNone holds \"" + common
                    + "\"; \"fsvs setup DIR\" makes one.");
        }
        return new WorkingCopy(context, root);
    }

    /** A symbolic link stands for itself, unless it lies in no working copy and may lead to one. */
    private static String resolve(Context context, String path) {
        String itself = HostPaths.realParent(path);
        String followed = HostPaths.real(itself);
        return itself.equals(followed) || context.locations().rootOf(itself) != null ? itself : followed;
    }

    /** The place in this tree of a path as the user wrote it. */
    public TreePath pathOf(String given) {
        TreePath path = HostPaths.within(root, resolve(context, given));
        if (path == null) {
            throw new Failure("\"" + given + "\" is not in the working copy \"" + root + "\".");
        }
        return path;
    }

    public Context context() {
        return context;
    }

    public String root() {
        return root;
    }

    public ConfFolder conf() {
        return conf;
    }

    public Options options() {
        return options;
    }

    public Monitor monitor() {
        return monitor;
    }

    public Spool spool() {
        return spool;
    }

    Remotes remotes() {
        return remotes;
    }

    public UrlList urls() {
        urls = urls == null ? new SoftrootUrls(this).resolved(conf.urls()) : urls;
        return urls;
    }

    /** Stores the URLs, and uses them from now on. */
    void saveUrls(UrlList list) {
        conf.saveUrls(new SoftrootUrls(this).asBooted(list));
        useUrls(list);
    }

    /** Uses other URLs than the stored ones. */
    void useUrls(UrlList list) {
        urls = list;
        secrecy = null;
        groups = null;
    }

    /** The URLs, of which there must be one. */
    List<UrlSpec> requiredUrls() {
        if (urls().all().isEmpty()) {
            throw new Failure("No URLs have been defined for " + root + "; add one with \"fsvs urls URL\".");
        }
        return urls().all();
    }

    public Groups groups() {
        if (groups == null) {
            List<GroupPattern> patterns = conf.patterns();
            Patterns.warnOfForeign(this, patterns);
            groups = new Groups(
                    patterns,
                    conf::group,
                    secrecy().privacy(),
                    path -> secrecy().isKnown(path));
        }
        return groups;
    }

    /** For when the secrets policy has changed. */
    void forgetGroups() {
        groups = null;
    }

    Secrecy secrecy() {
        secrecy = secrecy == null ? new Secrecy(this) : secrecy;
        return secrecy;
    }

    /** The records. Those that FSVS in C left are enough for local commands; see {@link #completeLedger}. */
    public Ledger ledger() {
        if (ledger == null && spool.isLegacy()) {
            takeover = new Takeover(this);
            ledger = takeover.ledger();
        } else if (ledger == null) {
            ledger = Objects.requireNonNullElseGet(spool.ledger(), Ledger::empty);
        }
        return ledger;
    }

    /** The records, with what only the repository can add to those of FSVS in C. */
    Ledger completeLedger() {
        Ledger known = ledger();
        if (takeover != null && !takeover.isComplete()) {
            useLedger(takeover.complete(known));
        }
        return ledger();
    }

    /** Not null while the stored records are those of FSVS in C and have been read. */
    @Nullable
    Takeover takeover() {
        return takeover;
    }

    /** Replaces the records in memory; null has them read again. */
    void useLedger(@Nullable Ledger records) {
        ledger = records;
        if (disk != null) {
            disk.close();
        }
        disk = null;
    }

    /** Forgets all that was read from the spool. */
    void reload() {
        useLedger(null);
        takeover = null;
        copies = null;
        if (secrecy != null) {
            secrecy = null;
            groups = null;
        }
    }

    Copies copies() {
        if (copies == null) {
            List<LegacyDir.Copy> legacy = LegacyDir.copies(conf.file("Copy"));
            copies = legacy == null ? Copies.read(conf.file("Copy")) : Takeover.copies(legacy, urls());
        }
        return copies;
    }

    /** The tree, knowing the hard links of the current ledger. */
    public Disk disk() {
        if (disk == null) {
            List<LinkGroups.Claim> claims = Comparison.linkClaims(ledger());
            disk = openDisk();
            disk.links().recall(claims);
        }
        return disk;
    }

    /** A view of the tree that owes nothing to the spool. The caller closes it. */
    Disk openDisk() {
        return new Disk(root, options.fidelity());
    }

    Comparison comparison() {
        return new Comparison(spool, options.fidelity(), monitor);
    }

    /** What is never versioned: the spool, local repositories, and the list of pending copies. */
    Set<TreePath> excluded() {
        List<String> places = new ArrayList<>(List.of(
                context.locations().spool(),
                context.locations().repositories(),
                conf.file("Copy"),
                conf.file("Copy.fsvs-c")));
        for (UrlSpec url : urls().all()) {
            String local = url.localPath();
            for (String above = local == null ? "/" : HostPaths.real(local);
                    !above.equals("/");
                    above = HostPaths.parent(above)) {
                if (HostFiles.exists(above + "/db/fs-type")) {
                    places.add(above);
                }
            }
        }
        Set<TreePath> paths = new HashSet<>();
        for (String place : places) {
            TreePath inside = HostPaths.within(root, place);
            if (inside != null
                    && inside.isRoot()
                    && !place.equals(context.locations().repositories())) {
                throw new Failure("\"" + root + "\" is the spool or a repository, which cannot be versioned.");
            } else if (inside != null && !inside.isRoot()) {
                paths.add(inside);
            }
        }
        return paths;
    }

    /** Scans for changes, as thoroughly as the options ask. */
    Scan scan(Scope scope, boolean listUnchanged) {
        return scan(new ScanRequest(scope, check(), groups(), excluded(), listUnchanged, false));
    }

    Scan scan(ScanRequest request) {
        return Scanner.scan(ledger(), disk(), comparison(), request, monitor);
    }

    private ScanRequest.Check check() {
        ScanRequest.Check check = ScanRequest.Check.STAMPS;
        for (String word : options.words(Option.CHANGE_CHECK)) {
            check = switch (word) {
                case "none" -> ScanRequest.Check.STAMPS;
                case "dir" -> check == ScanRequest.Check.STAMPS ? ScanRequest.Check.DIRECTORIES : check;
                case "allfiles", "full" -> ScanRequest.Check.EVERYTHING;
                default -> check;
            };
        }
        return check;
    }

    /** The record of a path; a gap if there is none. */
    Tracked record(TreePath path) {
        return Objects.requireNonNullElseGet(ledger().find(path), () -> Tracked.gap(path));
    }

    /** Whether a path is on disk or has a record. */
    public boolean isKnown(TreePath path) {
        return record(path).isKnown() || disk().stat(path) != null;
    }

    public void requireKnown(TreePath path, String given) {
        if (!isKnown(path)) {
            throw new Failure("The entry '" + given + "' was not found.");
        }
    }

    /**
     * The property changes that wait on a record. A new entry's file is read even without the mark, which
     * {@code sync-repos} cannot restore: it may hold the commit-pipe of a secret.
     */
    PropertyChanges pendingProperties(Tracked record) {
        if (record.base() != null && !record.has(Mark.PROPERTIES)) {
            return PropertyChanges.NONE;
        }
        return storedProperties(record.path());
    }

    PropertyChanges storedProperties(TreePath path) {
        return spool.properties(path).retain(name -> !PropertyCodec.isManaged(name));
    }

    /** The local version of a path as the decision table takes it: without differences that an installation left. */
    Entry localEntry(Tracked record, Found found) {
        comparison().hasBaseContent(record, found, true);
        return new Entry(
                found.path(),
                found.content(monitor()),
                localMetadata(record, found.kind(), found.metadata(), pendingProperties(record)));
    }

    Metadata localMetadata(Tracked record, Kind kind, Metadata onDisk, PropertyChanges pending) {
        Base base = record.base();
        return pending.applyTo(
                base == null || base.content().kind() != kind
                        ? onDisk
                        : base.withLocalChanges(onDisk, options.fidelity()));
    }

    /** The variables that helper programs get for an entry. */
    public Map<String, String> variablesFor(TreePath entry) {
        return Map.of(
                "FSVS_CURRENT_ENTRY",
                entry.isRoot() ? "." : entry.toString(),
                "FSVS_WC_ROOT",
                root,
                "FSVS_WC_CONF",
                conf.folder() + "/",
                "FSVS_CONF",
                context.locations().conf(),
                "FSVS_WAA",
                context.locations().spool());
    }

    @Override
    public void close() {
        useLedger(null);
        remotes.close();
    }
}
