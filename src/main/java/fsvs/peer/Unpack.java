package fsvs.peer;

import fsvs.internal.sync.interchange.MassDeletionPolicy;
import fsvs.internal.sync.interchange.OpenMode;
import fsvs.internal.sync.interchange.TreeSelection;
import fsvs.internal.sync.peer.archive.PackageIndex;
import fsvs.internal.sync.peer.archive.PackageReader;
import fsvs.internal.sync.peer.archive.UnpackedContents;
import fsvs.internal.sync.peer.exchange.ConflictFolder;
import fsvs.internal.sync.peer.exchange.ExchangeApplier;
import fsvs.internal.sync.peer.exchange.ExchangePreparation;
import fsvs.internal.sync.peer.exchange.ExchangeResult;
import fsvs.internal.sync.peer.exchange.PeerHandshake;
import fsvs.internal.sync.peer.exchange.PeerOffer;
import fsvs.internal.sync.peer.history.KnownPeers;
import fsvs.internal.sync.peer.store.Peer;
import fsvs.posix.HostFiles;
import fsvs.posix.OpenFile;
import fsvs.tree.Failure;
import fsvs.workingcopy.Context;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Stream;

/**
 * A package that was taken in.
 *
 * @param others the other peers that it went to
 */
public record Unpack(String sender, List<String> others, Outcome outcome) {

    /** The most bytes of content that a package may hold, unless the user allows more. */
    public static final long DEFAULT_LIMIT = 4L << 30;

    /**
     * What the user asked for.
     *
     * @param file the package; {@code -} for standard input
     * @param paths relative to the top, or absolute in the peer; none for everything
     * @param joining whether a sender that shares no acquaintance with this peer is welcome
     */
    public record Request(
            String directory,
            String file,
            List<String> paths,
            Terms.Preference preference,
            boolean deleting,
            boolean joining,
            long limit,
            boolean dryRun) {}

    public static Unpack run(Context context, Request request) {
        return run(context, request, MassDeletionPolicy.REFUSED);
    }

    public static Unpack run(Context context, Request request, MassDeletionPolicy mass) {
        if (request.file().equals("-")) {
            return read(context, request, mass, "Standard input", OpenFile.standardInput());
        }
        try (OpenFile file = HostFiles.open(request.file())) {
            if (file == null) {
                throw new Failure("The package \"" + request.file() + "\" does not exist.");
            }
            return read(context, request, mass, "\"" + request.file() + "\"", file);
        }
    }

    private static Unpack read(Context context, Request request, MassDeletionPolicy mass, String name, OpenFile file) {
        PackageReader reader = new PackageReader(
                name,
                file.sequentialInput(),
                request.limit(),
                context.monitors().apply(context.options()));
        PackageIndex orders = reader.orders();
        try (Peer peer = Peer.open(context, request.directory(), "peer unpack", OpenMode.forRun(request.dryRun()))) {
            checkAddress(peer, orders, request);
            UnpackedContents stock = new UnpackedContents(orders, peer.file("incoming"));
            if (request.dryRun()) {
                reader.check(orders);
                return take(peer, stock, request, mass);
            }
            try {
                stock.fill(reader);
                return take(peer, stock, request, mass);
            } finally {
                stock.clear();
            }
        }
    }

    private static void checkAddress(Peer peer, PackageIndex orders, Request request) {
        KnownPeers roster = peer.roster();
        String sender = orders.sender().name();
        if (!orders.receivers().includes(peer.name())
                || orders.sender().id() == roster.self().id()) {
            throw new Failure("The package is from \"" + sender + "\" for \""
                    + orders.receivers().text(",") + "\", but \"" + peer.root() + "\" is the peer \"" + peer.name()
                    + "\".");
        }
        boolean acquainted = orders.members().stream().anyMatch(member -> roster.byId(member.id()) != null);
        boolean awaited = roster.hasHopes(sender) && roster.named(sender) == null;
        if (!acquainted && !awaited && !request.joining() && roster.members().size() > 1) {
            throw new Failure("The package is for another tree: \"" + sender + "\" knows none of the peers that \""
                    + peer.name() + "\" knows.\nIf it is a new peer of this tree, add --join.");
        }
    }

    private static Unpack take(Peer peer, UnpackedContents stock, Request request, MassDeletionPolicy mass) {
        PackageIndex orders = stock.orders();
        PeerHandshake.checkSelf(peer, orders.members());
        PeerHandshake.checkOthers(peer, orders.members());
        List<String> problems = ExchangePreparation.run(peer);
        TreeSelection part = TreeSelection.named(
                request.paths(),
                List.of(peer.root()),
                path -> orders.versions().containsKey(path)
                        || peer.catalog().versions().containsKey(path));
        peer.roster().hear(orders.members());
        List<String> others = orders.receivers().names().stream()
                .filter(name -> !name.equals(peer.name()))
                .toList();
        if (orders.purpose() == PackageIndex.Purpose.DELIVERY) {
            others.forEach(name -> peer.roster().hope(name, orders.sender().knowledge()));
        }
        PeerOffer offer = new PeerOffer(orders.sender(), orders.versions(), stock);
        Terms terms = new Terms(part.scope(), request.preference(), request.deleting());
        ExchangeResult receipt = ExchangeApplier.run(peer, offer, terms.consent(mass));
        String sender = orders.sender().name();
        ExchangeReport report = new ExchangeReport(peer.name(), sender);
        List<Outcome.Left> left = Stream.concat(
                        report.left(receipt, ConflictFolder.keep(peer, offer, receipt)).stream(),
                        report.shelved(receipt).stream())
                .sorted(Comparator.comparing(Outcome.Left::path))
                .toList();
        return new Unpack(
                sender, others, new Outcome(ExchangeReport.edits(peer.name(), receipt.taken()), left, problems));
    }
}
