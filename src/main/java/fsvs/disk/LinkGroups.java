package fsvs.disk;

import static java.util.Objects.requireNonNull;

import fsvs.posix.Stat;
import fsvs.posix.SystemFailure;
import fsvs.tree.Bytes;
import fsvs.tree.Md5;
import fsvs.tree.OsText;
import fsvs.tree.TreePath;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Gives the names of one inode one {@link Attribute#HARD_LINK} token. A token stays with its inode while any name that
 * had it remains, so removing or replacing one name changes none of the others.
 */
public final class LinkGroups {
    private final Disk disk;
    private final Map<Stat.Inode, Bytes> tokens = new HashMap<>();
    private final Map<Bytes, List<TreePath>> members = new HashMap<>();

    /** A name that had a token, and the inode it had then (0 if not known). */
    public record Claim(TreePath path, Bytes token, long inode) {}

    LinkGroups(Disk disk) {
        this.disk = disk;
    }

    /** Hands each known token to the inode with the best claim: the one it was recorded for, else the one with most names. */
    public void recall(List<Claim> claims) {
        Map<Bytes, Map<Stat.Inode, List<Claim>>> candidates = new LinkedHashMap<>();
        for (Claim claim : disk.fidelity().hardLinks() ? claims : List.<Claim>of()) {
            Stat stat = reachable(claim.path());
            if (stat != null && !stat.isDirectory()) {
                candidates
                        .computeIfAbsent(claim.token(), key -> new LinkedHashMap<>())
                        .computeIfAbsent(stat.identity(), key -> new ArrayList<>())
                        .add(claim);
            }
        }
        candidates.forEach((token, inodes) -> {
            Stat.Inode best = Collections.max(
                            inodes.entrySet(),
                            Comparator.comparingLong(inode -> strength(inode.getKey(), inode.getValue())))
                    .getKey();
            if (tokens.putIfAbsent(best, token) == null) {
                List<Claim> winning = requireNonNull(inodes.get(best));
                members.put(token, winning.stream().map(Claim::path).toList());
            }
        });
    }

    private static long strength(Stat.Inode inode, List<Claim> claims) {
        return claims.size() + (claims.stream().anyMatch(claim -> claim.inode() == inode.number()) ? 1L << 32 : 0);
    }

    private @Nullable Stat reachable(TreePath path) {
        try {
            return disk.stat(path);
        } catch (SystemFailure reportedByTheScan) {
            return null;
        }
    }

    /** Gives a new token to each inode that lacks one and has two of these names. Links from outside do not count. */
    public void discover(Collection<Found> entries) {
        Map<Stat.Inode, TreePath> firstNames = new HashMap<>();
        for (Found found : entries) {
            Stat stat = found.stat();
            if (disk.fidelity().hardLinks()
                    && stat.links() > 1
                    && !stat.isDirectory()
                    && !tokens.containsKey(stat.identity())) {
                TreePath first = firstNames.putIfAbsent(stat.identity(), found.path());
                if (first != null) {
                    Md5 digest = Md5.of(OsText.encode(first + "/" + stat.inode() + "/" + stat.ctime()));
                    tokens.put(stat.identity(), Bytes.of(HexFormat.of().toHexDigits(digest.high())));
                }
            }
        }
    }

    @Nullable
    Bytes tokenOf(Stat stat) {
        return tokens.isEmpty() || stat.isDirectory() ? null : tokens.get(stat.identity());
    }

    /** The recalled names that hold a token. */
    public List<TreePath> membersOf(Bytes token) {
        return members.getOrDefault(token, List.of());
    }
}
