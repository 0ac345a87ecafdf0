package fsvs.internal.sync.peer.store;

import static java.util.Objects.requireNonNull;

import fsvs.config.Option;
import fsvs.content.Streams;
import fsvs.disk.Disk;
import fsvs.disk.Found;
import fsvs.internal.base.io.OnFailure;
import fsvs.internal.base.packed.MetadataEdits;
import fsvs.internal.sync.interchange.FileSystemLimits;
import fsvs.internal.sync.interchange.MappedOwners;
import fsvs.internal.sync.interchange.OpenMode;
import fsvs.internal.sync.interchange.PlainTreeOwners;
import fsvs.internal.sync.interchange.PortableAccount;
import fsvs.internal.sync.peer.history.EntryFields;
import fsvs.internal.sync.peer.history.KnownPeers;
import fsvs.internal.sync.peer.history.OwnerNamePair;
import fsvs.internal.sync.peer.history.PeerVersion;
import fsvs.posix.Accounts;
import fsvs.posix.Host;
import fsvs.posix.HostFiles;
import fsvs.posix.HostPaths;
import fsvs.posix.OpenFile;
import fsvs.posix.Stat;
import fsvs.posix.SystemFailure;
import fsvs.scan.Comparison;
import fsvs.spool.Base;
import fsvs.spool.Lock;
import fsvs.spool.Spool;
import fsvs.tree.Content;
import fsvs.tree.Entry;
import fsvs.tree.Failure;
import fsvs.tree.Fidelity;
import fsvs.tree.Md5;
import fsvs.tree.Metadata;
import fsvs.tree.Monitor;
import fsvs.tree.OsText;
import fsvs.tree.Stamp;
import fsvs.tree.TreePath;
import fsvs.workingcopy.Context;
import java.util.OptionalInt;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** One peer, open for one command. A peer that is only inspected takes the same steps, but writes nothing. */
public final class Peer implements AutoCloseable {
    private final Context context;
    private final PeerFolder folder;
    private final Monitor monitor;
    private final @Nullable Lock lock;
    private final PeerState state;
    private final StampCache stamps;
    private final Comparison comparison;
    private final Disk reader;
    private final Accounts accounts;
    private final PlainTreeOwners owners;
    private @Nullable PeerIgnores ignores;

    private Peer(Context context, PeerFolder folder, @Nullable Lock lock) {
        this.context = context;
        this.folder = folder;
        this.lock = lock;
        this.monitor = context.monitors().apply(context.options());
        this.state = requireNonNull(PeerState.read(folder.stateFile()));
        Spool spool = new Spool(root(), any -> file("cache"));
        this.stamps = new StampCache(spool, state.catalog, fidelity());
        this.comparison = new Comparison(spool, fidelity(), monitor);
        this.reader = new Disk(root(), fidelity());
        this.accounts = context.options().isOn(Option.NUMERIC_OWNER) ? Accounts.NUMERIC : Accounts.ofSystem();
        this.owners = new PlainTreeOwners(root(), context.options(), OpenMode.forRun(lock == null), monitor);
    }

    /** Fails unless a directory is a peer. */
    public static PeerFolder require(String directory) {
        PeerFolder folder = new PeerFolder(HostPaths.real(directory));
        if (!folder.exists()) {
            throw new Failure("\"" + directory + "\" is not a peer. Make it one with \"fsvs peer init DIR NAME\".");
        }
        return folder;
    }

    /** Opens a peer. Unless it is only inspected, this locks it and settles what an interrupted command left. */
    public static Peer open(Context context, String directory, String purpose, OpenMode mode) {
        PeerFolder folder = require(directory);
        if (mode == OpenMode.READ) {
            return new Peer(context, folder, /* lock= */ null);
        }
        Lock lock = folder.lock(context, purpose);
        Peer peer = OnFailure.release(lock::close, () -> new Peer(context, folder, lock));
        return OnFailure.release(peer::close, () -> {
            peer.pendingVersions().recover();
            return peer;
        });
    }

    public String file(String name) {
        return folder.file(name);
    }

    public String root() {
        return folder.root();
    }

    public PendingVersions pendingVersions() {
        return new PendingVersions(this);
    }

    public UnstorableFiles unstorableFiles() {
        return new UnstorableFiles(file("shelf"));
    }

    public BlockListCache blockLists() {
        return new BlockListCache(this);
    }

    Accounts accounts() {
        return accounts;
    }

    /** The entry to install for a live version, with this machine's ids. {@code old} is what it replaces. */
    public Entry localised(PeerVersion version, @Nullable Found old) {
        Entry entry = version.live();
        Metadata metadata = entry.metadata();
        OwnerNamePair names = version.ownerNames();
        OptionalInt uid = new PortableAccount(names.user(), OptionalInt.of(metadata.uid())).resolve(accounts.users());
        OptionalInt gid = new PortableAccount(names.group(), OptionalInt.of(metadata.gid())).resolve(accounts.groups());
        MappedOwners meant = new MappedOwners(uid, gid);
        OptionalInt chosenGid = version.history().hasSet(EntryFields.GROUP) ? gid : OptionalInt.empty();
        MappedOwners settable = Host.uid() == 0 ? meant : new MappedOwners(OptionalInt.empty(), chosenGid);
        Stat staying = old != null && old.content().equals(entry.content()) ? old.stat() : null;
        Metadata ids = settable.over(staying, metadata.mode(), metadata.mtime());
        Metadata local = MetadataEdits.withOwners(metadata, ids.uid(), ids.gid());
        return entry.with(entry.isDirectory() ? local : meant.withoutForeignSetIds(local));
    }

    /** Whether others know of events that this peer never made. */
    public boolean hasDiverged() {
        return state.hasDiverged();
    }

    /** Stores that this peer's history and the one that others know of it agree only up to a serial. */
    public void divergedAfter(long serial) {
        state.divergedAfter(serial);
        save();
    }

    /** Stores the state under a new identity. This ends the use of the peer. */
    public void saveRenamed(String name) {
        state.renamed(name).write(folder.stateFile());
    }

    public String name() {
        return state.knownPeers.self().name();
    }

    Context context() {
        return context;
    }

    public Monitor monitor() {
        return monitor;
    }

    public Fidelity fidelity() {
        return context.options().fidelity();
    }

    public boolean isInspected() {
        return lock == null;
    }

    PeerState state() {
        return state;
    }

    public KnownPeers knownPeers() {
        return state.knownPeers;
    }

    public VersionCatalog catalog() {
        return state.catalog;
    }

    StampCache stamps() {
        return stamps;
    }

    Comparison comparison() {
        return comparison;
    }

    public PeerIgnores ignores() {
        if (ignores == null) {
            ignores = new PeerIgnores(context, folder);
        }
        return ignores;
    }

    /** A fresh view of the tree that knows the saved hard links. The caller closes it. */
    public Disk disk() {
        Disk disk = new Disk(root(), fidelity());
        disk.links().recall(Comparison.linkClaims(stamps.ledger()));
        return disk;
    }

    /** Records a version together with what the disk shows of it. */
    void record(TreePath path, PeerVersion version, Metadata onDisk, Stamp stamp) {
        state.catalog.put(path, version, onDisk);
        stamps.put(path, stamp);
    }

    /** Records that nothing is at a path. */
    void recordAbsence(TreePath path, PeerVersion version) {
        state.catalog.put(path, version, /* onDisk= */ null);
        stamps.put(path, Stamp.NONE);
    }

    /** Records a live version that is not on disk, since the file system cannot hold it. */
    void recordKeptAside(TreePath path, PeerVersion version) {
        state.catalog.keepAside(path, version);
        stamps.put(path, Stamp.NONE);
    }

    /** Saves a kept-aside file that is about to be replaced or deleted, since no other peer may have it. */
    public void saveKeptAside(TreePath path) {
        Md5 md5 = state.catalog.get(path).md5();
        try (OpenFile from =
                md5 == null || isInspected() ? null : unstorableFiles().open(md5)) {
            if (from != null) {
                String place = file("saved/" + md5);
                HostFiles.makeDirectories(HostPaths.parent(place), 0700, 0700);
                HostFiles.replace(
                        place, 0600, /* durable= */ true, to -> Streams.copy(from.input(Long.MAX_VALUE), to.output()));
                monitor.note(
                        "Saved the kept-aside version of \"" + OsText.printable(path.dotted(), "") + "\" as " + place);
            }
        }
    }

    /** The size of a file that the peer holds. */
    public long sizeOf(TreePath path) {
        Md5 md5 = state.catalog.get(path).md5();
        return md5 != null && state.catalog.isKeptAside(path)
                ? unstorableFiles().sizeOf(md5)
                : stampOf(path).size();
    }

    /** How the entry at a path looked when it was last recorded. */
    public Stamp stampOf(TreePath path) {
        return stamps.get(path).stamp();
    }

    /** Whether what is at a path, if anything, differs from its record in no more than its mtime, holes and links. */
    public boolean isAsRecorded(TreePath path, @Nullable Found found, FileSystemLimits limits) {
        Base base = stamps.get(path).base();
        if (base == null || found == null) {
            return base == null && found == null;
        }
        Entry recorded = new Entry(path, base.content(), fidelity().filter(base.applied()));
        return hasRecordedContent(found)
                && (limits.isFat(found) || bare(recorded).hasResultOf(bare(found.entry())));
    }

    private static PeerVersion bare(Entry entry) {
        return PeerVersion.NONE.holding(entry, OwnerNamePair.UNNAMED);
    }

    private boolean hasRecordedContent(Found found) {
        return comparison.hasBaseContent(stamps.get(found.path()), found, /* trustStamp= */ true);
    }

    /** Opens a file of the catalog; null if the catalog or the disk has other content, or it cannot be read. */
    public @Nullable OpenFile open(Entry file) {
        Md5 md5 = state.catalog.get(file.path()).md5();
        if (md5 == null || !file.content().equals(new Content.File(md5))) {
            return null;
        }
        try {
            if (state.catalog.isKeptAside(file.path())) {
                return unstorableFiles().open(md5);
            }
            reader.forget();
            Found found = reader.find(file.path());
            return found != null && hasRecordedContent(found) ? found.openFile() : null;
        } catch (Found.Vanished e) {
            return null;
        } catch (SystemFailure e) {
            monitor.note(e.getMessage());
            return null;
        }
    }

    /** Saves the state. Call it before another peer hears of a new event, or a crash could reuse its serial. */
    public void save() {
        if (!isInspected()) {
            state.write(folder.stateFile());
            stamps.save();
        }
    }

    /** Removes the block lists and kept-aside contents that the saved state no longer refers to. */
    public void sweep() {
        if (!isInspected()) {
            blockLists().sweep();
            unstorableFiles()
                    .keepOnly(() -> state.catalog.keptAside().stream()
                            .flatMap(path ->
                                    Stream.ofNullable(state.catalog.get(path).md5())));
        }
    }

    @Override
    public void close() {
        try (lock;
                owners) {
            reader.close();
        }
    }
}
