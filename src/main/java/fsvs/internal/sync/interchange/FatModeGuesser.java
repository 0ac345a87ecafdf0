package fsvs.internal.sync.interchange;

import fsvs.tree.Bytes;
import fsvs.tree.Kind;
import fsvs.tree.TreePath;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalInt;
import java.util.function.Function;

/**
 * Guesses the modes of entries that were made on FAT. None is more open than its directory, than what it is a copy of,
 * or than what it may have been before it was renamed and edited.
 */
public final class FatModeGuesser {
    private static final int OPEN = 0777;
    private static final int OWNER = 0700;

    /** How many files of equal content are compared. Content shared by more is hardly a secret. */
    private static final int MOST_TWINS = 64;

    private final Function<TreePath, OptionalInt> recorded;
    private final Map<Beside, Integer> byDirectory = new HashMap<>();
    private final Map<Namesake, Integer> byName = new HashMap<>();
    private final Map<TreePath, Integer> copies = new HashMap<>();

    private record Beside(TreePath parent, Kind kind) {}

    private record Namesake(Bytes name, Kind kind) {}

    /** @param recorded the permissions that are on record for a path */
    public FatModeGuesser(Function<TreePath, OptionalInt> recorded) {
        this.recorded = recorded;
    }

    private static int both(int one, int other) {
        return one & other;
    }

    /** The widest mode for an entry made from one with this mode. Its group may differ, so it gets no extra rights. */
    private static int limitOf(int mode) {
        return OWNER | (mode & (mode << 3) & 070) | (mode & 07);
    }

    /** Notes an entry that is gone. A new one beside it, or with its name, may be what became of it. */
    public void vanished(TreePath path, Kind kind, int mode) {
        byDirectory.merge(new Beside(path.parent(), kind), limitOf(mode), FatModeGuesser::both);
        byName.merge(new Namesake(path.name(), kind), limitOf(mode), FatModeGuesser::both);
    }

    /** Notes a new file that has the content of some recorded ones. */
    public void copied(TreePath fresh, List<TreePath> twins) {
        twins.stream().limit(MOST_TWINS).forEach(origin -> copied(fresh, origin));
    }

    /** If a copy has the name of its origin, its directory may be a copy as well. */
    private void copied(TreePath fresh, TreePath origin) {
        recorded.apply(origin).ifPresent(mode -> copies.merge(fresh, limitOf(mode), FatModeGuesser::both));
        if (fresh.name().equals(origin.name())
                && !fresh.parent().isRoot()
                && !origin.parent().isRoot()) {
            copied(fresh.parent(), origin.parent());
        }
    }

    /** The permissions for a new file or directory. */
    public int modeOf(TreePath path, Kind kind) {
        TreePath parent = path.parent();
        int above = parent.isRoot() ? OPEN : recorded.apply(parent).orElseGet(() -> modeOf(parent, Kind.DIRECTORY));
        return FileSystemLimits.presumedMode(kind)
                & (OWNER | above)
                & copies.getOrDefault(path, OPEN)
                & byDirectory.getOrDefault(new Beside(parent, kind), OPEN)
                & byName.getOrDefault(new Namesake(path.name(), kind), OPEN);
    }
}
