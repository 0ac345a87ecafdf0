package fsvs.peer;

import fsvs.internal.sync.interchange.OpenMode;
import fsvs.internal.sync.peer.link.SshConnection;
import fsvs.internal.sync.peer.store.Peer;
import fsvs.posix.HostPaths;
import fsvs.tree.Failure;
import fsvs.tree.MassDeletionPolicy;
import fsvs.workingcopy.Context;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Brings two reachable peers in step. */
public final class Sync {

    private Sync() {}

    /** One of the two peers, in the order of the command line. */
    public enum Side {
        LEFT,
        RIGHT;

        Side other() {
            return this == LEFT ? RIGHT : LEFT;
        }
    }

    /**
     * What the user asked for.
     *
     * @param paths relative to the top, or absolute in either peer; none for everything
     * @param only the one side that may change
     * @param preferred the side that wins conflicts
     */
    public record Request(
            String left,
            String right,
            List<String> paths,
            @Nullable Side only,
            @Nullable Side preferred,
            boolean dryRun) {}

    /**
     * How to reach a peer that is given as {@code [USER@]HOST:DIR}.
     *
     * @param ssh a shell command that takes a host and a command line
     * @param program the command that starts fsvs there
     * @param limit the most bytes of files that either end takes
     */
    public record Link(String ssh, String program, long limit) {
        /** The far end gets neither this user's agent nor display. */
        public static final Link USUAL = new Link("ssh -T -a -x", "fsvs", Unpack.DEFAULT_LIMIT);
    }

    /** @deprecated The longer form of this method takes its place. */
    @Deprecated
    public static Outcome run(Context context, Request request) {
        return run(context, request, Link.USUAL, MassDeletionPolicy.REFUSED);
    }

    public static Outcome run(Context context, Request request, Link link, MassDeletionPolicy mass) {
        Optional<SshConnection.Place> left = SshConnection.Place.parse(request.left());
        Optional<SshConnection.Place> right = SshConnection.Place.parse(request.right());
        if (left.isPresent() && right.isPresent()) {
            throw new Failure("At most one of the two peers can be on another machine.");
        }
        if (left.isEmpty() && right.isEmpty()) {
            return locally(context, request, mass);
        }
        SshConnection.Place place = left.or(() -> right).orElseThrow();
        String here = left.isPresent() ? request.right() : request.left();
        OpenMode mode = OpenMode.forRun(request.dryRun());
        Peer.require(here);
        try (SshConnection ssh = new SshConnection(
                place, link.ssh(), link.program(), context.monitors().apply(context.options()))) {
            RemotePeer.open(ssh.channel(), mode, link.limit());
            try (Peer peer = Peer.open(context, here, "peer sync", mode)) {
                SyncPartner near = new LocalPeer(peer);
                SyncPartner far = new RemotePeer(ssh.channel(), place.host(), link.limit());
                return (left.isPresent()
                                ? new SyncSession(far, near, request, mass)
                                : new SyncSession(near, far, request, mass))
                        .run();
            }
        }
    }

    private static Outcome locally(Context context, Request request, MassDeletionPolicy mass) {
        String left = HostPaths.real(request.left());
        String right = HostPaths.real(request.right());
        if (HostPaths.within(left, right) != null || HostPaths.within(right, left) != null) {
            throw new Failure("\"" + request.left() + "\" and \"" + request.right()
                    + "\" are one directory, or one lies in the other.");
        }
        // Locks are taken in one order, so that two syncs cannot wait for each other.
        List<String> roots = Stream.of(left, right).sorted().toList();
        OpenMode mode = OpenMode.forRun(request.dryRun());
        try (Peer first = Peer.open(context, roots.getFirst(), "peer sync", mode);
                Peer second = Peer.open(context, roots.getLast(), "peer sync", mode)) {
            List<SyncPartner> both = List.of(new LocalPeer(first), new LocalPeer(second));
            List<SyncPartner> inOrder = roots.getFirst().equals(left) ? both : both.reversed();
            return new SyncSession(inOrder.getFirst(), inOrder.getLast(), request, mass).run();
        }
    }
}
