package fsvs.peer;

import static java.util.Objects.requireNonNull;

import fsvs.config.Option;
import fsvs.disk.Disk;
import fsvs.disk.Found;
import fsvs.posix.Directory;
import fsvs.posix.Host;
import fsvs.posix.HostFiles;
import fsvs.posix.HostPaths;
import fsvs.posix.Stat;
import fsvs.posix.SystemFailure;
import fsvs.posix.TemporaryNames;
import fsvs.scan.Comparison;
import fsvs.spool.Lock;
import fsvs.spool.Spool;
import fsvs.tree.Bytes;
import fsvs.tree.Entry;
import fsvs.tree.Failure;
import fsvs.tree.Fidelity;
import fsvs.tree.Md5;
import fsvs.tree.Metadata;
import fsvs.tree.Monitor;
import fsvs.tree.Stamp;
import fsvs.tree.TreePath;
import fsvs.workingcopy.Context;
import java.io.InputStream;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/** One peer, open for one command. A peer that is only inspected goes through the same motions, but in memory. */
final class Peer implements Supply, AutoCloseable {
    static final String FOLDER = ".fsvs-peer";

    private final Context context;
    private final String root;
    private final Monitor monitor;
    private final @Nullable Lock lock;
    private final State state;
    private final Stamps stamps;
    private final Comparison comparison;
    private final Disk reader;
    private @Nullable Ignores ignores;

    private Peer(Context context, String root, @Nullable Lock lock) {
        this.context = context;
        this.root = root;
        this.lock = lock;
        this.monitor = context.monitors().apply(context.options());
        this.state = requireNonNull(State.read(file("state")));
        Spool spool = new Spool(root, any -> file("cache"));
        this.stamps = new Stamps(spool, state.catalog, fidelity());
        this.comparison = new Comparison(spool, fidelity(), monitor);
        this.reader = new Disk(root, fidelity());
    }

    /** Opens a peer. Unless it is only inspected, this locks it and settles what an interrupted command left. */
    static Peer open(Context context, String directory, String purpose, boolean inspecting) {
        String root = HostPaths.real(directory);
        if (!HostFiles.exists(fileOf(root, "state"))) {
            throw new Failure("\"" + directory + "\" is not a peer. Make it one with \"fsvs peer init DIR NAME\".");
        }
        if (inspecting) {
            return new Peer(context, root, null);
        }
        Lock lock = lock(context, root, purpose);
        Peer peer = null;
        try {
            peer = new Peer(context, root, lock);
            Delivery.recover(peer);
            return peer;
        } catch (RuntimeException e) {
            if (peer == null) {
                lock.close();
            } else {
                peer.close();
            }
            throw e;
        }
    }

    static Lock lock(Context context, String root, String purpose) {
        try (Directory top = Directory.open(root)) {
            // Files in it are written by path, so whoever controls the folder could aim those writes elsewhere.
            Stat folder = top.stat(Bytes.of(FOLDER));
            if (folder == null || !folder.isDirectory() || (folder.uid() != Host.uid() && folder.uid() != 0)) {
                throw new Failure("\"" + HostPaths.join(root, FOLDER)
                        + "\" is a link or belongs to another user. Run the command as its owner.");
            }
        }
        return Lock.take(
                fileOf(root, "lock"),
                purpose,
                Duration.ofSeconds(context.options().number(Option.LOCK_TIMEOUT)),
                context.monitors().apply(context.options()));
    }

    static String fileOf(String root, String name) {
        return HostPaths.join(HostPaths.join(root, FOLDER), name);
    }

    /** Whether a path is, or lies in, the state of this or a nested peer, or a file that is being written. */
    static boolean isReserved(TreePath path) {
        return path.names().stream().anyMatch(name -> name.toString().equals(FOLDER) || TemporaryNames.matches(name));
    }

    String file(String name) {
        return fileOf(root, name);
    }

    String root() {
        return root;
    }

    String name() {
        return state.roster.self().name();
    }

    Context context() {
        return context;
    }

    Monitor monitor() {
        return monitor;
    }

    Fidelity fidelity() {
        return context.options().fidelity();
    }

    boolean isInspected() {
        return lock == null;
    }

    State state() {
        return state;
    }

    Roster roster() {
        return state.roster;
    }

    Catalog catalog() {
        return state.catalog;
    }

    Stamps stamps() {
        return stamps;
    }

    Comparison comparison() {
        return comparison;
    }

    Ignores ignores() {
        if (ignores == null) {
            ignores = new Ignores(context, root, file("ignore"));
        }
        return ignores;
    }

    /** A fresh view of the tree that knows the saved hard links. The caller closes it. */
    Disk disk() {
        Disk disk = new Disk(root, fidelity());
        disk.links().recall(Comparison.linkClaims(stamps.ledger()));
        return disk;
    }

    /** Records a version together with what the disk shows of it. */
    void record(TreePath path, Version version, @Nullable Metadata onDisk, Stamp stamp) {
        state.catalog.put(path, version, onDisk);
        stamps.put(path, stamp);
    }

    @Override
    public boolean has(Md5 md5) {
        return true;
    }

    @Override
    public @Nullable InputStream open(Entry file) {
        try {
            reader.forget();
            Found found = reader.find(file.path());
            return found != null && comparison.hasBaseContent(stamps.get(file.path()), found, true)
                    ? found.input()
                    : null;
        } catch (Found.Vanished e) {
            return null;
        } catch (SystemFailure e) {
            monitor.note(e.getMessage());
            return null;
        }
    }

    /** An event must be saved before any other peer hears of it, or a crash would let its serial be used again. */
    void save() {
        if (!isInspected()) {
            state.write(file("state"));
            stamps.save();
        }
    }

    @Override
    public void close() {
        reader.close();
        if (lock != null) {
            lock.close();
        }
    }
}
