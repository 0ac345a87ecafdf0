package fsvs.internal.sync.peer.store;

import static java.util.Objects.requireNonNull;

import fsvs.config.ConfFolder;
import fsvs.config.GroupPattern;
import fsvs.config.Locations;
import fsvs.internal.sync.interchange.TreeSelection;
import fsvs.posix.HostFiles;
import fsvs.posix.HostPaths;
import fsvs.posix.Stat;
import fsvs.scan.Groups;
import fsvs.spool.Encoder;
import fsvs.tree.Entry;
import fsvs.tree.Md5;
import fsvs.tree.Metadata;
import fsvs.tree.Monitor;
import fsvs.tree.TreePath;
import fsvs.workingcopy.Context;
import java.time.Instant;
import java.util.List;
import java.util.Set;

/** A peer's own patterns. What they match, the peer neither gives nor takes. */
public final class PeerIgnores {
    private final Groups groups;
    private final Set<TreePath> ownPlaces;
    private final Md5 digest;
    private final Stat top;

    PeerIgnores(Context context, PeerFolder folder) {
        String root = folder.root();
        Monitor monitor = context.monitors().apply(context.options());
        groups = new Groups(
                PeerIgnoreFile.read(folder.patternFile(), root, monitor),
                new ConfFolder(context.locations(), root, monitor)::group);
        Locations locations = context.locations();
        List<String> stores = List.of(HostPaths.real(locations.spool()), HostPaths.real(locations.repositories()));
        TreeSelection withoutState = TreeSelection.WHOLE.without(List.of(TreePath.of(PeerFolder.NAME)));
        ownPlaces = withoutState.withoutHostPaths(root, stores).excluded();
        Encoder all = new Encoder().list(ownPlaces, Encoder::path);
        groups.rules()
                .forEach(rule ->
                        all.text(rule.pattern().text()).flag(rule.group().ignored()));
        digest = Md5.of(all.toArray());
        top = requireNonNull(HostFiles.stat(root));
    }

    Groups groups() {
        return groups;
    }

    /** The folders in the tree that hold this program's own files. */
    Set<TreePath> ownPlaces() {
        return ownPlaces;
    }

    Md5 digest() {
        return digest;
    }

    /** Whether an entry, which need not be on disk, would be ignored on the file system of the tree's top. */
    public boolean matches(Entry entry) {
        if (ownPlaces.contains(entry.path())) {
            return true;
        }
        for (Groups.Rule rule : groups.rules()) {
            if (rule.pattern()
                    .matches(new GroupPattern.Candidate(entry.path().dotted(), statOf(entry), top.device()))) {
                return rule.group().ignored();
            }
        }
        return false;
    }

    private Stat statOf(Entry entry) {
        Metadata metadata = entry.metadata();
        int mode = entry.kind().typeBits() | metadata.mode();
        Instant time = metadata.mtime();
        return new Stat(mode, metadata.uid(), metadata.gid(), 1, 0, 0, 0, top.device(), 0, 0, 0, time, time);
    }
}
