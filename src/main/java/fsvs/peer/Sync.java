package fsvs.peer;

import fsvs.interchange.OpenMode;
import fsvs.peer.store.Peer;
import fsvs.posix.HostPaths;
import fsvs.tree.Failure;
import fsvs.workingcopy.Context;
import java.util.List;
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

    public static Outcome run(Context context, Request request) {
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
            Meeting meeting = roots.getFirst().equals(left)
                    ? new Meeting(first, second, request)
                    : new Meeting(second, first, request);
            return meeting.run();
        }
    }
}
