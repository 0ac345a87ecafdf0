package fsvs.peer;

import fsvs.disk.Disk;
import fsvs.internal.guard.secrets.SecretsGate;
import fsvs.internal.guard.secrets.SecretsPolicy;
import fsvs.internal.sync.interchange.OpenMode;
import fsvs.internal.sync.peer.archive.PackageAddress;
import fsvs.internal.sync.peer.archive.PackageIndex;
import fsvs.internal.sync.peer.archive.PackageWriter;
import fsvs.internal.sync.peer.exchange.ExchangePreparation;
import fsvs.internal.sync.peer.exchange.PeerHandshake;
import fsvs.internal.sync.peer.history.KnownPeers;
import fsvs.internal.sync.peer.history.PeerReport;
import fsvs.internal.sync.peer.history.PeerVersion;
import fsvs.internal.sync.peer.history.SeenEvents;
import fsvs.internal.sync.peer.store.Peer;
import fsvs.posix.HostFiles;
import fsvs.posix.HostPaths;
import fsvs.posix.Stat;
import fsvs.tree.Failure;
import fsvs.tree.Kind;
import fsvs.tree.Md5;
import fsvs.tree.TreePath;
import fsvs.workingcopy.Context;
import java.io.OutputStream;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.OptionalLong;
import java.util.Set;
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

    /** Stands for every peer, unless one has that name. */
    public static final String EVERYONE = "all";

    /** What a package would hold, and the changes that it would bring its receivers. */
    public record Preview(Pack pack, List<Item> items) {}

    /**
     * A change that some receiver lacks.
     *
     * @param bytes how much content goes along for it; empty if none does
     */
    public record Item(TreePath path, boolean deleted, OptionalLong bytes) {}

    /** Changes nothing. */
    public static Preview preview(Context context, String directory, List<String> receivers, Load load) {
        try (Peer peer = Peer.open(context, directory, "peer pack", OpenMode.READ)) {
            PackageAddress address = address(peer, receivers);
            List<String> problems = record(peer);
            PackageContents cargo = new PackageContents(peer, address, load);
            PackageIndex orders = cargo.orders(address, PackageIndex.Purpose.DELIVERY);
            Set<Md5> uncounted = new HashSet<>(orders.carried().keySet());
            List<Item> items = new ArrayList<>();
            for (TreePath path : cargo.paths()) {
                PeerVersion version = peer.catalog().get(path);
                Md5 md5 = version.md5();
                items.add(new Item(
                        path,
                        !version.isLive(),
                        md5 != null && uncounted.remove(md5)
                                ? OptionalLong.of(orders.packedBytes(md5))
                                : OptionalLong.empty()));
            }
            return new Preview(summary(orders, problems), items);
        }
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
        try (Peer peer = Peer.open(context, directory, "peer pack", OpenMode.WRITE)) {
            PackageAddress address = address(peer, names);
            List<String> problems = record(peer);
            // Each package is news of its sender, even if nothing changed: receivers then drop their hopes for it.
            peer.roster().tick();
            peer.save();
            PackageContents cargo = new PackageContents(peer, address, load);
            PackageIndex orders = cargo.orders(
                    address, load == Load.NOTHING ? PackageIndex.Purpose.LIST : PackageIndex.Purpose.DELIVERY);
            output.accept(to ->
                    PackageWriter.write(orders, (md5, member) -> cargo.write(orders, md5, member), to, peer.monitor()));
            announceSecrets(
                    peer,
                    cargo.paths().stream()
                            .filter(path -> orders.carried()
                                    .containsKey(peer.catalog().get(path).md5()))
                            .toList());
            address.names().forEach(name -> hope(peer.roster(), name, load));
            peer.save();
            return summary(orders, problems);
        }
    }

    private static PackageAddress address(Peer peer, List<String> given) {
        Set<String> names = new LinkedHashSet<>();
        given.forEach(name -> names.add(PeerReport.checkedName(name)));
        boolean everyone =
                peer.roster().named(EVERYONE) == null && !peer.roster().hasHopes(EVERYONE) && names.remove(EVERYONE);
        names.addAll(everyone ? peer.roster().names() : List.of());
        if (names.contains(peer.name())) {
            throw new Failure("\"" + peer.name() + "\" is this peer itself. --for names the receivers.");
        }
        given.stream()
                .distinct()
                .filter(name -> names.contains(name) && peer.roster().named(name) == null)
                .forEach(name -> announceStranger(peer, name));
        return new PackageAddress(List.copyOf(names), everyone);
    }

    /** The name may be mistyped, and pruning would then wait for ever. A peer that has met nobody knows no name yet. */
    private static void announceStranger(Peer peer, String name) {
        List<String> known = peer.roster().names().stream()
                .filter(other -> peer.roster().named(other) != null)
                .toList();
        if (!known.isEmpty()) {
            peer.monitor()
                    .note("No peer \"" + name + "\" has been heard from, only " + String.join(", ", known)
                            + ", so it is taken for a new one. If the name is wrong, \"fsvs peer prune DIR --forget "
                            + name + "\" drops it.");
        }
    }

    private static List<String> record(Peer peer) {
        PeerHandshake.checkSelf(peer, List.of());
        return ExchangePreparation.run(peer);
    }

    private static Pack summary(PackageIndex orders, List<String> problems) {
        return new Pack(
                orders.versions().size(),
                orders.carried().size(),
                orders.carried().keySet().stream()
                        .mapToLong(orders::packedBytes)
                        .sum(),
                problems);
    }

    private static void hope(KnownPeers roster, String receiver, Load load) {
        if (load != Load.NOTHING) {
            roster.hope(receiver, roster.self().knowledge());
        } else if (roster.named(receiver) == null) {
            // Even a list makes an unknown receiver one whose answer is expected.
            roster.hope(receiver, SeenEvents.NONE);
        }
    }

    /** A peer is a whole copy, so its package leaves nothing out. Whoever carries it should know. */
    private static void announceSecrets(Peer peer, List<TreePath> packed) {
        long secrets;
        try (Disk disk = peer.disk()) {
            SecretsGate gate = SecretsGate.of(SecretsPolicy.PLAIN, disk, Set.of());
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
}
