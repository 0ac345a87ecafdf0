package fsvs.peer;

import static java.util.Objects.requireNonNull;

import fsvs.posix.HostFiles;
import fsvs.posix.HostPaths;
import fsvs.posix.OpenFile;
import fsvs.scan.Scope;
import fsvs.tree.Content;
import fsvs.tree.Entry;
import fsvs.tree.Failure;
import fsvs.tree.Md5;
import fsvs.workingcopy.Context;
import java.io.InputStream;
import java.util.List;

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

    /** The checked contents of a package. */
    private record Stock(Orders orders, String folder) implements Supply {
        @Override
        public boolean has(Md5 md5) {
            return orders.carried().containsKey(md5);
        }

        @Override
        public InputStream open(Entry file) {
            String name = ((Content.File) file.content()).md5().toString();
            return requireNonNull(HostFiles.open(HostPaths.join(folder, name))).input(Long.MAX_VALUE);
        }
    }

    public static Unpack run(Context context, Request request) {
        boolean piped = request.file().equals("-");
        try (OpenFile file = piped ? null : HostFiles.open(request.file())) {
            if (!piped && file == null) {
                throw new Failure("The package \"" + request.file() + "\" does not exist.");
            }
            PackageReader reader = new PackageReader(
                    piped ? "Standard input" : "\"" + request.file() + "\"",
                    (file == null ? OpenFile.standardInput() : file).sequentialInput(),
                    request.limit(),
                    context.monitors().apply(context.options()));
            Orders orders = reader.orders();
            try (Peer peer = Peer.open(context, request.directory(), "peer unpack", request.dryRun())) {
                checkAddress(peer, orders, request.joining());
                Stock stock = new Stock(orders, peer.file("incoming"));
                try {
                    if (!request.dryRun()) {
                        HostFiles.removeTree(stock.folder());
                        HostFiles.makeDirectories(stock.folder(), 0700, 0700);
                    }
                    reader.contents(orders, request.dryRun() ? null : stock.folder());
                    return take(peer, stock, request);
                } finally {
                    if (!request.dryRun()) {
                        HostFiles.removeTree(stock.folder());
                    }
                }
            }
        }
    }

    private static void checkAddress(Peer peer, Orders orders, boolean joining) {
        Roster roster = peer.roster();
        String sender = orders.sender().name();
        if (!orders.receivers().contains(peer.name())
                || orders.sender().id() == roster.self().id()) {
            throw new Failure("The package is from \"" + sender + "\" for \"" + String.join(",", orders.receivers())
                    + "\", but \"" + peer.root() + "\" is the peer \"" + peer.name() + "\".");
        }
        boolean acquainted = orders.members().stream().anyMatch(member -> roster.byId(member.id()) != null);
        boolean awaited = roster.hasHopes(sender) && roster.named(sender) == null;
        if (!acquainted && !awaited && !joining && roster.members().size() > 1) {
            throw new Failure("The package is for another tree: \"" + sender + "\" knows none of the peers that \""
                    + peer.name() + "\" knows.\nIf it is a new peer of this tree, add --join.");
        }
    }

    private static Unpack take(Peer peer, Stock stock, Request request) {
        Orders orders = stock.orders();
        Introduction.checkSelf(peer, orders.members());
        Introduction.checkOthers(peer, orders.members());
        List<String> problems = Survey.record(peer).problems();
        Scope scope = Selection.of(
                request.paths(),
                List.of(peer.root()),
                path -> orders.versions().containsKey(path)
                        || peer.catalog().versions().containsKey(path));
        peer.roster().hear(orders.members());
        List<String> others = orders.receivers().stream()
                .filter(name -> !name.equals(peer.name()))
                .toList();
        if (!orders.listOnly()) {
            others.forEach(name -> peer.roster().hope(name, orders.sender().knowledge()));
        }
        Offer offer = new Offer(orders.sender(), orders.versions(), stock);
        Delivery delivery = Delivery.run(peer, offer, new Terms(scope, request.preference(), request.deleting()));
        List<Outcome.Left> left = Aside.keep(peer, offer, delivery);
        return new Unpack(orders.sender().name(), others, new Outcome(delivery.edits(), left, problems));
    }
}
