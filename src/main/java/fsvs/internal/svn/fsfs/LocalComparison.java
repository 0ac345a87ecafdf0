package fsvs.internal.svn.fsfs;

import fsvs.internal.svn.session.DiffCollector;
import fsvs.tree.Bytes;
import fsvs.tree.Md5;
import java.util.Map;
import java.util.Objects;
import java.util.function.BiConsumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.tmatesoft.svn.core.SVNPropertyValue;

/** Tells a {@link DiffCollector} what a server would about two whole revisions of a local repository. */
public record LocalComparison(
        NodeReader nodes, Function<NodeRevision, Map<String, Bytes>> propertiesOf, DiffCollector editor) {
    /** Compares two versions of a directory. */
    public void run(NodeRevision old, NodeRevision now) {
        editor.openRoot(old.revision());
        directory("", old, now);
    }

    /** @param prefix the directory's stored path with a slash; empty for the root */
    private void directory(String prefix, @Nullable NodeRevision old, NodeRevision now) {
        properties(old, now, editor::changeDirProperty);
        Map<String, Bytes> before = old == null ? Map.of() : nodes.entries(old);
        Map<String, Bytes> after = nodes.entries(now);
        before.forEach((name, entry) -> {
            if (!isSameNode(entry, after.get(name))) {
                editor.deleteEntry(prefix + name, -1);
            }
        });
        after.forEach((name, entry) -> {
            Bytes was = before.get(name);
            if (!entry.equals(was)) {
                NodeRevision earlier = was != null && isSameNode(was, entry) ? nodes.read(was.toString()) : null;
                child(prefix + name, earlier, nodes.read(entry.toString()));
            }
        });
        editor.closeDir();
    }

    /** Whether two directory entries are versions of one node: their kinds and node ids, before the first dot, agree. */
    private static boolean isSameNode(Bytes entry, @Nullable Bytes other) {
        if (other == null || entry.equals(other)) {
            return other != null;
        }
        String text = entry.toString();
        return other.toString().startsWith(text.substring(0, text.indexOf('.') + 1));
    }

    private void child(String path, @Nullable NodeRevision old, NodeRevision now) {
        if (now.isDirectory()) {
            if (old == null) {
                editor.addDir(path, null, -1);
            } else {
                editor.openDir(path, -1);
            }
            directory(path + "/", old, now);
            return;
        }
        Md5 md5 = now.md5();
        if (old == null) {
            editor.addFile(path, null, -1);
        } else {
            editor.openFile(path, -1);
        }
        properties(old, now, (name, value) -> editor.changeFileProperty(path, name, value));
        if (old == null || !Objects.equals(old.md5(), md5)) {
            editor.applyTextDelta(path, null);
        }
        editor.closeFile(path, md5 == null ? null : md5.toString());
    }

    private void properties(
            @Nullable NodeRevision old, NodeRevision now, BiConsumer<String, @Nullable SVNPropertyValue> change) {
        Map<String, Bytes> before = old == null ? Map.of() : propertiesOf.apply(old);
        Map<String, Bytes> after = propertiesOf.apply(now);
        for (String name : before.keySet()) {
            if (!after.containsKey(name)) {
                change.accept(name, null);
            }
        }
        after.forEach((name, value) -> {
            if (!value.equals(before.get(name))) {
                change.accept(name, SVNPropertyValue.create(null, value.toArray()));
            }
        });
    }
}
