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
            PackageContents contents = new PackageContents(peer, address, load);
            PackageIndex index = contents.index(address, PackageIndex.Purpose.DELIVERY);
            Set<Md5> uncounted = new HashSet<>(index.carried().keySet());
            List<Item> items = new ArrayList<>();
            for (TreePath path : contents.paths()) {
                PeerVersion version = peer.catalog().get(path);
                Md5 md5 = version.md5();
                OptionalLong bytes = md5 != null && uncounted.remove(md5)
                        ? OptionalLong.of(index.packedBytes(md5))
                        : OptionalLong.empty();
                items.add(new Item(path, !version.isLive(), bytes));
            }
            return new Preview(summary(index, problems), items);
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
        return run(context, directory, receivers, load, writer -> {
            HostFiles.replace(target, 0600, /* durable= */ true, out -> writer.accept(out.output()));
        });
    }

    public static Pack toStream(Context context, String directory, List<String> receivers, Load load, OutputStream to) {
        return run(context, directory, receivers, load, writer -> writer.accept(to));
    }

    private static Pack run(
            Context context, String directory, List<String> names, Load load, Consumer<Consumer<OutputStream>> output) {
        try (Peer peer = Peer.open(context, directory, "peer pack", OpenMode.WRITE)) {
            PackageAddress address = address(peer, names);
            List<String> problems = record(peer);
            // Each package gets a new event, so that receivers take its report as newer than what they have sent.
            peer.knownPeers().tick();
            peer.save();
            PackageContents contents = new PackageContents(peer, address, load);
            PackageIndex index = contents.index(
                    address, load == Load.NOTHING ? PackageIndex.Purpose.LIST : PackageIndex.Purpose.DELIVERY);
            output.accept(to -> PackageWriter.write(
                    index, (md5, member) -> contents.write(index, md5, member), to, peer.monitor()));
            List<TreePath> packed = new ArrayList<>(contents.paths());
            packed.removeIf(path ->
                    !index.carried().containsKey(peer.catalog().get(path).md5()));
            warnOfSecrets(peer, packed);
            address.names().forEach(name -> noteSent(peer.knownPeers(), name, load));
            peer.save();
            return summary(index, problems);
        }
    }

    private static PackageAddress address(Peer peer, List<String> given) {
        Set<String> names = new LinkedHashSet<>();
        given.forEach(name -> names.add(PeerReport.checkedName(name)));
        boolean everyone = peer.knownPeers().named(EVERYONE) == null
                && !peer.knownPeers().hasUnconfirmed(EVERYONE)
                && names.remove(EVERYONE);
        names.addAll(everyone ? peer.knownPeers().names() : List.of());
        if (names.contains(peer.name())) {
            throw new Failure("\"" + peer.name() + "\" is this peer itself. --for names the receivers.");
        }
        given.stream()
                .distinct()
                .filter(name -> names.contains(name) && peer.knownPeers().named(name) == null)
                .forEach(name -> warnOfUnknownReceiver(peer, name));
        return new PackageAddress(List.copyOf(names), everyone);
    }

    /** Warns of an unknown receiver: if it is mistyped, pruning would wait for it for ever. */
    private static void warnOfUnknownReceiver(Peer peer, String name) {
        List<String> known = peer.knownPeers().names().stream()
                .filter(other -> peer.knownPeers().named(other) != null)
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

    private static Pack summary(PackageIndex index, List<String> problems) {
        long bytes =
                index.carried().keySet().stream().mapToLong(index::packedBytes).sum();
        return new Pack(index.versions().size(), index.carried().size(), bytes, problems);
    }

    private static void noteSent(KnownPeers knownPeers, String receiver, Load load) {
        if (load != Load.NOTHING) {
            knownPeers.noteSent(receiver, knownPeers.self().knowledge());
        } else if (knownPeers.named(receiver) == null) {
            // Even a list makes an unknown receiver one whose answer is expected.
            knownPeers.noteSent(receiver, SeenEvents.NONE);
        }
    }

    /** Warns if a package holds secrets. A peer is a whole copy, so a package never leaves them out. */
    private static void warnOfSecrets(Peer peer, List<TreePath> packed) {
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
