package fsvs.peer;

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
import fsvs.tree.MassDeletionPolicy;
import fsvs.tree.Monitor;
import fsvs.tree.TreePath;
import fsvs.workingcopy.Context;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.function.Predicate;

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
     * @param joining whether to accept a sender that knows none of the peers that this one knows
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

    /** @deprecated The longer form of this method takes its place. */
    @Deprecated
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
        Monitor monitor = context.monitors().apply(context.options());
        PackageReader reader = new PackageReader(name, file.sequentialInput(), request.limit(), monitor);
        PackageIndex index = reader.index();
        try (Peer peer = Peer.open(context, request.directory(), "peer unpack", OpenMode.forRun(request.dryRun()))) {
            checkAddress(peer, index, request);
            UnpackedContents unpacked = new UnpackedContents(index, peer.file("incoming"));
            if (request.dryRun()) {
                reader.check(index);
                return take(peer, unpacked, request, mass);
            }
            try {
                unpacked.fill(reader);
                return take(peer, unpacked, request, mass);
            } finally {
                unpacked.clear();
            }
        }
    }

    private static void checkAddress(Peer peer, PackageIndex index, Request request) {
        KnownPeers knownPeers = peer.knownPeers();
        String sender = index.sender().name();
        if (!index.receivers().includes(peer.name())
                || index.sender().id() == knownPeers.self().id()) {
            throw new Failure("The package is from \"" + sender + "\" for \""
                    + index.receivers().text(",") + "\", but \"" + peer.root() + "\" is the peer \"" + peer.name()
                    + "\".");
        }
        boolean acquainted = index.reports().stream().anyMatch(report -> knownPeers.byId(report.id()) != null);
        boolean awaited = knownPeers.hasUnconfirmed(sender) && knownPeers.named(sender) == null;
        if (!acquainted
                && !awaited
                && !request.joining()
                && knownPeers.reports().size() > 1) {
            throw new Failure("The package is for another tree: \"" + sender + "\" knows none of the peers that \""
                    + peer.name() + "\" knows.\nIf it is a new peer of this tree, add --join.");
        }
    }

    private static Unpack take(Peer peer, UnpackedContents unpacked, Request request, MassDeletionPolicy mass) {
        PackageIndex index = unpacked.index();
        PeerHandshake.checkSelf(peer, index.reports());
        PeerHandshake.checkOthers(peer, index.reports());
        List<String> problems = ExchangePreparation.run(peer);
        Predicate<TreePath> known = path ->
                index.versions().containsKey(path) || peer.catalog().versions().containsKey(path);
        TreeSelection part = TreeSelection.named(request.paths(), List.of(peer.root()), known);
        peer.knownPeers().hear(index.reports());
        List<String> others = index.receivers().names().stream()
                .filter(name -> !name.equals(peer.name()))
                .toList();
        if (index.purpose() == PackageIndex.Purpose.DELIVERY) {
            others.forEach(
                    name -> peer.knownPeers().noteSent(name, index.sender().knowledge()));
        }
        PeerOffer offer = new PeerOffer(index.sender(), index.versions(), unpacked);
        Terms terms = new Terms(part.scope(), request.preference(), request.deleting());
        ExchangeResult result = ExchangeApplier.run(peer, offer, terms.permissions(mass));
        String sender = index.sender().name();
        ExchangeReport report = new ExchangeReport(peer.name(), sender);
        List<Outcome.Left> left = new ArrayList<>(report.left(result, ConflictFolder.keep(peer, offer, result)));
        left.addAll(report.keptAside(result));
        left.sort(Comparator.comparing(Outcome.Left::path));
        List<Outcome.Edit> edits = ExchangeReport.edits(peer.name(), result.taken());
        return new Unpack(sender, others, new Outcome(edits, List.copyOf(left), problems));
    }
}
