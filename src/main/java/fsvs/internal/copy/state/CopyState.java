package fsvs.internal.copy.state;

import fsvs.config.UrlSpec;
import fsvs.disk.Disk;
import fsvs.disk.Found;
import fsvs.internal.copy.remote.Connections;
import fsvs.internal.copy.remote.Pipes;
import fsvs.internal.copy.remote.RemoteNode;
import fsvs.internal.copy.remote.TextFetcher;
import fsvs.internal.copy.takeover.Takeover;
import fsvs.internal.copy.watcher.WatcherLink;
import fsvs.internal.guard.deletions.DeletionGuard;
import fsvs.internal.guard.secrets.KnownSecrets;
import fsvs.internal.guard.secrets.PurgedPaths;
import fsvs.internal.guard.secrets.SecretsGate;
import fsvs.internal.settings.CopyLocation;
import fsvs.internal.settings.CopyUrls;
import fsvs.posix.HostFiles;
import fsvs.repository.Node;
import fsvs.scan.Change;
import fsvs.scan.Comparison;
import fsvs.scan.Groups;
import fsvs.scan.Privacy;
import fsvs.scan.Proof;
import fsvs.scan.Scan;
import fsvs.scan.ScanRequest;
import fsvs.scan.Scanner;
import fsvs.scan.Scope;
import fsvs.spool.Base;
import fsvs.spool.Copies;
import fsvs.spool.Ledger;
import fsvs.spool.Mark;
import fsvs.spool.PropertyChanges;
import fsvs.spool.Tracked;
import fsvs.tree.Attribute;
import fsvs.tree.Bytes;
import fsvs.tree.Cached;
import fsvs.tree.Entry;
import fsvs.tree.Failure;
import fsvs.tree.Fidelity;
import fsvs.tree.Kind;
import fsvs.tree.Metadata;
import fsvs.tree.Monitor;
import fsvs.tree.TreePath;
import java.util.BitSet;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** One state of a copy's records, with the tree that they describe. It stores nothing, and a later write does not change it. */
public final class CopyState {
    private final OpenCopy open;
    private final CopyLocation place;
    private final Ledger ledger;
    private final Cached<Copies> copies;
    private final Source source;
    private final Cached<Disk> disk = new Cached<>(this::openDisk);

    /** Who wrote the stored records. */
    enum Source {
        OURS,
        /** FSVS in C. */
        FORMER,
        /** FSVS in C, and they have been completed from the repository. */
        FORMER_COMPLETED
    }

    CopyState(OpenCopy open, Ledger ledger, Cached<Copies> copies, Source source) {
        this.open = open;
        this.place = open.place();
        this.ledger = ledger;
        this.copies = copies;
        this.source = source;
    }

    /** The same copy with other records, which are not stored. */
    public CopyState with(Ledger records) {
        return new CopyState(open, records, copies, Source.OURS);
    }

    CopyState completed() {
        return source == Source.FORMER
                ? new CopyState(open, new Takeover(remotes(), copies).complete(ledger), copies, Source.FORMER_COMPLETED)
                : this;
    }

    /** Whether the stored records are those of FSVS in C. */
    public boolean isFormer() {
        return source != Source.OURS;
    }

    public CopyLocation place() {
        return place;
    }

    public Monitor monitor() {
        return place.monitor();
    }

    public Fidelity fidelity() {
        return place.options().fidelity();
    }

    public CopyUrls urls() {
        return open.urls();
    }

    public Connections remotes() {
        return open.remotes();
    }

    public KnownSecrets secrecy() {
        return open.secrecy();
    }

    public Groups groups() {
        return secrecy().groups();
    }

    public SecretsGate gate() {
        return secrecy().gate(disk(), purged());
    }

    public PurgedPaths purged() {
        return secrecy()
                .purged(path -> record(path).isVersioned() || record(path).has(Mark.ADD));
    }

    public Pipes pipes() {
        return open.pipes();
    }

    public TextFetcher fetcher() {
        return open.fetcher();
    }

    public Ledger ledger() {
        return ledger;
    }

    public Copies copies() {
        return copies.get();
    }

    /** The tree, knowing the hard links of these records. */
    public Disk disk() {
        return disk.get();
    }

    /** The tree, knowing no hard links yet. It is closed with the copy. */
    public Disk plainDisk() {
        return open.openDisk();
    }

    private Disk openDisk() {
        Disk opened = open.openDisk();
        opened.links().recall(Comparison.linkClaims(ledger));
        return opened;
    }

    /** The record of a path; a gap if there is none. */
    public Tracked record(TreePath path) {
        Tracked record = ledger.find(path);
        return record == null ? Tracked.gap(path) : record;
    }

    /** The base of a path as a node; null if it has none. */
    public @Nullable Node node(TreePath path) {
        return RemoteNode.nodeOf(ledger.find(path));
    }

    /** As {@link #node}, but null for a pending copy too. */
    @Nullable
    Node versionedNode(TreePath path) {
        Tracked record = record(path);
        return record.isVersioned() ? RemoteNode.nodeOf(record) : null;
    }

    /** The base of a record, with where the repository has it; null if it has none. */
    public @Nullable RemoteNode baseOf(Tracked record) {
        return RemoteNode.baseOf(record, copies);
    }

    /** The URL that a record is a pending copy of; null if it is none. */
    public @Nullable String sourceUrlOf(Tracked record) {
        Copies.Source source = record.isCopy() ? copies().sourceOf(record) : null;
        UrlSpec url = source == null ? null : urls().numbered(source.url());
        return source == null || url == null ? null : source.path().under(url.shown());
    }

    /** For each URL, the revision of the last commit or update; 0 if there was none. */
    public SortedMap<Integer, Long> revisions() {
        SortedMap<Integer, Long> revisions = new TreeMap<>();
        for (UrlSpec url : urls().required()) {
            revisions.put(url.number(), ledger.header().revisionOf(url.number()));
        }
        return revisions;
    }

    /** Says where a mount has come or gone since these records were written. */
    public DeletionGuard deletionGuard() {
        return new MountPoints(this).guard(this);
    }

    /** The changes that an automatic commit must leave to a person, each with what to tell that person. */
    public Map<TreePath, String> vetoes(Scan scan) {
        Map<TreePath, String> vetoes = deletionGuard()
                .vetoes(
                        scan.changes(),
                        ledger.size(),
                        path -> record(path).isVersioned() && MountPoints.looksSwapped(this, record(path)));
        for (TreePath path : new UnfinishedWrites(place.spool()).paths()) {
            Change change = scan.changes().get(path);
            if (change != null && !change.isOnlyAParent()) {
                vetoes.putIfAbsent(path, UnfinishedWrites.REASON);
            }
        }
        return vetoes;
    }

    /** Scans for changes, as thoroughly as the options ask. */
    public Scan scan(Scope scope) {
        return scan(ScanRequest.of(scope, check(), groups(), urls().excluded()));
    }

    /** As {@link #scan(Scope)}, and the entries without a change are reported too. */
    public Scan scanAll(Scope scope) {
        return scan(ScanRequest.of(scope, check(), groups(), urls().excluded()).withUnchanged());
    }

    public Scan scan(ScanRequest request) {
        // Taking the lock creates the spool, so this stops only commands that read.
        if (!ledger.isVersioned(0)
                && place.conf().exists()
                && !HostFiles.isDirectory(place.locations().spool())) {
            throw new Failure("The spool \"" + place.locations().spool()
                    + "\" does not exist.\nFSVS_WAA names another one. If it is lost, run \"fsvs sync-repos "
                    + place.root() + "\".");
        }
        BitSet hint = open.consultsWatcher() && Proof.mayBeHearsay(ledger, disk(), request)
                ? new WatcherLink(place).suspects(ledger)
                : null;
        return Scanner.scan(ledger, disk(), place.comparison(), request, monitor(), hint);
    }

    private ScanRequest.Check check() {
        return ScanRequest.Check.of(place.options());
    }

    /** Whether an entry has its base's content, which its stamp may prove. */
    public boolean hasBaseContent(Tracked record, Found found) {
        return place.comparison().hasBaseContent(record, found, true);
    }

    /**
     * The property changes that wait on a record. A new entry's file is read even without the mark, which
     * {@code sync-repos} cannot restore: it may hold the commit-pipe of a secret.
     */
    public PropertyChanges pendingProperties(Tracked record) {
        return record.base() != null && !record.has(Mark.PROPERTIES)
                ? PropertyChanges.NONE
                : place.storedProperties(record.path());
    }

    /** The properties that a new entry gets from its group, and as a secret. */
    public Map<Attribute, Bytes> automaticProperties(Found found, Groups.@Nullable Rule rule) {
        Map<Attribute, Bytes> properties =
                new TreeMap<>(rule == null ? Map.of() : rule.group().properties());
        Privacy privacy = groups().privacy();
        if (privacy != null
                && privacy.group() != null
                && found.kind() == Kind.FILE
                && !properties.containsKey(Attribute.COMMIT_PIPE)
                && Privacy.isPrivate(found, disk())) {
            properties.putAll(privacy.group().properties());
        }
        return properties;
    }

    /** The local version of a path as the decision table takes it: without differences that an installation left. */
    public Entry localEntry(Tracked record, Found found) {
        // Spares reading a file whose stamp vouches for it.
        hasBaseContent(record, found);
        return new Entry(
                found.path(),
                found.content(monitor()),
                localMetadata(record, found.kind(), found.metadata(), pendingProperties(record)));
    }

    public Metadata localMetadata(Tracked record, Kind kind, Metadata onDisk, PropertyChanges pending) {
        Base base = record.base();
        return pending.applyTo(
                base == null || base.content().kind() != kind ? onDisk : base.withLocalChanges(onDisk, fidelity()));
    }
}
