package fsvs.workingcopy;

import static java.util.Objects.requireNonNull;

import fsvs.config.Revision;
import fsvs.content.ByteSink;
import fsvs.content.Hasher;
import fsvs.internal.copy.remote.Overlay;
import fsvs.internal.copy.remote.RemoteNode;
import fsvs.internal.copy.remote.TextFetcher;
import fsvs.tree.Content;
import fsvs.tree.Entry;
import fsvs.tree.Failure;
import fsvs.tree.Kind;
import fsvs.tree.TreePath;
import java.io.OutputStream;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;

/** A directory of a revision as an export would write it, with paths that start at that directory. */
public final class RevisionTree {
    private final TextFetcher fetcher;
    private final TreePath top;
    private final NavigableMap<TreePath, RemoteNode> remotes;
    private final NavigableMap<TreePath, Entry> entries = new TreeMap<>();
    private final Map<TreePath, Long> sizes = new HashMap<>();

    /** Reads every text once: a listing has no sizes, and an update-pipe may make other bytes than are stored. */
    public RevisionTree(WorkingCopy copy, TreePath top, Revision revision) {
        this.fetcher = copy.open().fetcher();
        this.top = top;
        Map<Integer, Long> revisions = copy.open().remotes().resolve(revision);
        this.remotes = Overlay.of(copy.open().remotes(), revisions, top).entries();
        RemoteNode root = remotes.get(top);
        if (root == null || !root.entry().isDirectory()) {
            throw new Failure("\"" + top.under(copy.root()) + "\" is not a directory in revision "
                    + Collections.max(revisions.values()) + ".");
        }
        remotes.forEach((path, remote) ->
                entries.put(top.relativize(path), remote.entry().at(top.relativize(path))));
        List<TreePath> files = remotes.values().stream()
                .map(RemoteNode::entry)
                .filter(entry -> entry.kind() == Kind.FILE)
                .map(Entry::path)
                .toList();
        fetcher.source(remotes).deliver(files, path -> {
            Hasher hasher = Hasher.plain();
            return ByteSink.of(hasher, () -> {
                Hasher.Result text = hasher.finish();
                sizes.put(top.relativize(path), text.size());
                entries.computeIfPresent(
                        top.relativize(path), (key, entry) -> entry.with(new Content.File(text.md5())));
                copy.monitor().advance(1, text.size());
            });
        });
    }

    public NavigableMap<TreePath, Entry> entries() {
        return entries;
    }

    /** 0 for anything but a file. */
    public long size(TreePath path) {
        return sizes.getOrDefault(path, 0L);
    }

    /** Writes a file's bytes to a stream, which stays open. */
    public void read(TreePath path, OutputStream to) {
        fetcher.write(requireNonNull(remotes.get(top.resolve(path))), to);
    }
}
