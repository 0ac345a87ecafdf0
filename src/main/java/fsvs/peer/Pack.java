package fsvs.peer;

import static java.util.Objects.requireNonNull;

import fsvs.disk.Disk;
import fsvs.interchange.OpenMode;
import fsvs.peer.archive.Orders;
import fsvs.peer.archive.PackageWriter;
import fsvs.peer.exchange.Introduction;
import fsvs.peer.history.Knowledge;
import fsvs.peer.history.Member;
import fsvs.peer.history.Roster;
import fsvs.peer.store.Peer;
import fsvs.peer.store.Recorder;
import fsvs.posix.HostFiles;
import fsvs.posix.HostPaths;
import fsvs.posix.Stat;
import fsvs.secrets.Gate;
import fsvs.secrets.Policy;
import fsvs.tree.Content;
import fsvs.tree.Entry;
import fsvs.tree.Failure;
import fsvs.tree.Kind;
import fsvs.tree.Md5;
import fsvs.tree.TreePath;
import fsvs.workingcopy.Context;
import java.io.InputStream;
import java.io.OutputStream;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Consumer;
import java.util.stream.Stream;

/**
 * A package that was written.
 *
 * @param entries how many paths it lists
 * @param files how many contents it carries
 * @param problems what could not be read
 */
public record Pack(int entries, int files, long bytes, List<String> problems) {

    /** Which contents a package carries. */
    public enum Load {
        /** What a receiver lacks if all earlier packages arrived. */
        NEWS,
        /** What a receiver has not confirmed. */
        UNCONFIRMED,
        NOTHING
    }

    /** Writes a package to a file, atomically. */
    public static Pack toFile(Context context, String directory, List<String> receivers, Load load, String file) {
        String target = HostPaths.real(file);
        Stat existing = HostFiles.stat(target);
        if (existing != null && existing.kind() != Kind.FILE) {
            throw new Failure("\"" + file + "\" is not a regular file. \"-\" writes to standard output.");
        }
        if (HostPaths.within(HostPaths.real(directory), target) != null) {
            throw new Failure("\"" + file + "\" lies in the tree that it would carry. Write it elsewhere.");
        }
        return run(
                context,
                directory,
                receivers,
                load,
                writer -> HostFiles.replace(target, 0600, /* durable= */ true, out -> writer.accept(out.output())));
    }

    public static Pack toStream(Context context, String directory, List<String> receivers, Load load, OutputStream to) {
        return run(context, directory, receivers, load, writer -> writer.accept(to));
    }

    private static Pack run(
            Context context, String directory, List<String> names, Load load, Consumer<Consumer<OutputStream>> output) {
        List<String> receivers =
                names.stream().map(Member::checkedName).distinct().toList();
        try (Peer peer = Peer.open(context, directory, "peer pack", OpenMode.WRITE)) {
            if (receivers.contains(peer.name())) {
                throw new Failure("\"" + peer.name() + "\" is this peer itself. --for names the receivers.");
            }
            Introduction.checkSelf(peer, List.of());
            List<String> problems = new ArrayList<>(Recorder.record(peer).problems());
            // Each package is news of its sender, even if nothing changed: receivers then drop their hopes for it.
            peer.roster().tick();
            peer.save();
            Set<TreePath> needed = load == Load.NOTHING ? Set.of() : needed(peer, receivers, load);
            Map<Md5, Entry> files = distinctFiles(peer, needed);
            Map<Md5, Long> sizes = new LinkedHashMap<>();
            files.forEach(
                    (md5, file) -> sizes.put(md5, peer.stampOf(file.path()).size()));
            Orders orders = new Orders(
                    peer.roster().members(),
                    receivers,
                    load == Load.NOTHING ? Orders.Purpose.LIST : Orders.Purpose.DELIVERY,
                    peer.catalog().versions(),
                    sizes);
            output.accept(to ->
                    PackageWriter.write(orders, md5 -> open(peer, requireNonNull(files.get(md5))), to, peer.monitor()));
            announceSecrets(peer, needed);
            receivers.forEach(name -> hope(peer.roster(), name, load));
            peer.save();
            return new Pack(orders.versions().size(), sizes.size(), orders.carriedBytes(), problems);
        }
    }

    /** For each content among the paths, the first file that has it. */
    private static Map<Md5, Entry> distinctFiles(Peer peer, Set<TreePath> paths) {
        Map<Md5, Entry> files = new LinkedHashMap<>();
        for (TreePath path : paths) {
            Entry entry = peer.catalog().get(path).entry();
            if (entry != null && entry.content() instanceof Content.File file) {
                files.putIfAbsent(file.md5(), entry);
            }
        }
        return files;
    }

    private static void hope(Roster roster, String receiver, Load load) {
        if (load != Load.NOTHING) {
            roster.hope(receiver, roster.self().knowledge());
        } else if (roster.named(receiver) == null) {
            // Even a list makes an unknown receiver one whose answer is expected.
            roster.hope(receiver, Knowledge.NONE);
        }
    }

    /** A peer is a whole copy, so its package leaves nothing out. Whoever carries it should know. */
    private static void announceSecrets(Peer peer, Set<TreePath> packed) {
        long secrets;
        try (Disk disk = peer.disk()) {
            Gate gate = Gate.of(Policy.PLAIN, disk, Set.of());
            secrets = packed.stream()
                    .flatMap(path -> Stream.ofNullable(disk.find(path)))
                    .filter(found -> found.kind() == Kind.FILE && gate.reason(found) != null)
                    .count();
        }
        if (secrets > 0) {
            peer.monitor()
                    .note("The package holds " + (secrets == 1 ? "1 secret" : secrets + " secrets")
                            + " in plain text: private keys, or files that not everyone may read.");
        }
    }

    private static Set<TreePath> needed(Peer peer, List<String> receivers, Load load) {
        Roster roster = peer.roster();
        Set<TreePath> paths = new TreeSet<>();
        for (String name : receivers) {
            boolean hoping = load == Load.NEWS && roster.hasHopes(name);
            paths.addAll(Standing.lacking(peer, name, hoping ? roster.presumed(name) : roster.confirmed(name)));
            Member receiver = roster.named(name);
            if (receiver != null && !hoping) {
                paths.addAll(receiver.wanted());
            }
        }
        paths.removeIf(roster.self()::ignores);
        return paths;
    }

    private static InputStream open(Peer peer, Entry file) {
        InputStream bytes = peer.read(file);
        if (bytes == null) {
            throw new Failure("\"" + file.path().dotted() + "\" could not be read, or changed while it was packed;"
                    + " run the command again.");
        }
        return bytes;
    }
}
