package fsvs.peer;

import fsvs.interchange.MassDeletion;
import fsvs.interchange.OpenMode;
import fsvs.interchange.Part;
import fsvs.peer.archive.Orders;
import fsvs.peer.archive.PackageReader;
import fsvs.peer.archive.Stock;
import fsvs.peer.exchange.Aside;
import fsvs.peer.exchange.Delivery;
import fsvs.peer.exchange.Introduction;
import fsvs.peer.exchange.Offer;
import fsvs.peer.exchange.Receipt;
import fsvs.peer.exchange.Stocktaking;
import fsvs.peer.history.Roster;
import fsvs.peer.store.Peer;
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
        return run(context, request, MassDeletion.REFUSED);
    }

    public static Unpack run(Context context, Request request, MassDeletion mass) {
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

    private static Unpack read(Context context, Request request, MassDeletion mass, String name, OpenFile file) {
        PackageReader reader = new PackageReader(
                name,
                file.sequentialInput(),
                request.limit(),
                context.monitors().apply(context.options()));
        Orders orders = reader.orders();
        try (Peer peer = Peer.open(context, request.directory(), "peer unpack", OpenMode.forRun(request.dryRun()))) {
            checkAddress(peer, orders, request);
            Stock stock = new Stock(orders, peer.file("incoming"));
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

    private static void checkAddress(Peer peer, Orders orders, Request request) {
        Roster roster = peer.roster();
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

    private static Unpack take(Peer peer, Stock stock, Request request, MassDeletion mass) {
        Orders orders = stock.orders();
        Introduction.checkSelf(peer, orders.members());
        Introduction.checkOthers(peer, orders.members());
        List<String> problems = Stocktaking.run(peer);
        Part part = Part.named(
                request.paths(),
                List.of(peer.root()),
                path -> orders.versions().containsKey(path)
                        || peer.catalog().versions().containsKey(path));
        peer.roster().hear(orders.members());
        List<String> others = orders.receivers().names().stream()
                .filter(name -> !name.equals(peer.name()))
                .toList();
        if (orders.purpose() == Orders.Purpose.DELIVERY) {
            others.forEach(name -> peer.roster().hope(name, orders.sender().knowledge()));
        }
        Offer offer = new Offer(orders.sender(), orders.versions(), stock);
        Terms terms = new Terms(part.scope(), request.preference(), request.deleting());
        Receipt receipt = Delivery.run(peer, offer, terms.consent(mass));
        String sender = orders.sender().name();
        Report report = new Report(peer.name(), sender);
        List<Outcome.Left> left = Stream.concat(
                        report.left(receipt, Aside.keep(peer, offer, receipt)).stream(),
                        report.shelved(receipt).stream())
                .sorted(Comparator.comparing(Outcome.Left::path))
                .toList();
        return new Unpack(sender, others, new Outcome(Report.edits(peer.name(), receipt.taken()), left, problems));
    }
}
