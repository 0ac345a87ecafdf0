package fsvs.internal.feature.rebuild.plan;

import fsvs.tree.Bytes;
import fsvs.tree.Content;
import fsvs.tree.Entry;
import fsvs.tree.Kind;
import fsvs.tree.Md5;
import fsvs.tree.Metadata;
import fsvs.tree.TreePath;
import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** A tree that a test declares. A text that starts with "->" makes a link, and one that starts with "600 " a file of that mode. */
final class DeclaredTree implements TreeContents {
    private final NavigableMap<TreePath, Entry> entries = new TreeMap<>();
    private final Map<TreePath, Bytes> texts = new HashMap<>();

    DeclaredTree() {
        directory(TreePath.ROOT);
    }

    private void directory(TreePath path) {
        entries.put(path, new Entry(path, Content.DIRECTORY, new Metadata(0755, 0, 0, Instant.EPOCH)));
    }

    /** Spaces in the text stand for themselves, and each "|" ends a line. */
    DeclaredTree with(String name, String declared) {
        TreePath path = TreePath.of(name);
        for (TreePath above = path.parent(); !above.isRoot(); above = above.parent()) {
            directory(above);
        }
        boolean closed = declared.startsWith("600 ");
        Bytes text = bytesOf(declared.substring(closed ? 4 : 0));
        Content content = declared.startsWith("->")
                ? new Content.Symlink(Bytes.of(declared.substring(2)))
                : new Content.File(Md5.of(text.toArray()));
        entries.put(path, new Entry(path, content, new Metadata(closed ? 0600 : 0644, 0, 0, Instant.EPOCH)));
        if (content.kind() == Kind.FILE) {
            texts.put(path, text);
        }
        return this;
    }

    static Bytes bytesOf(String declared) {
        return Bytes.of(declared.replace('|', '\n') + "\n");
    }

    @Override
    public @Nullable Entry entry(TreePath path) {
        return entries.get(path);
    }

    @Override
    public List<TreePath> children(TreePath directory) {
        return directory.subtreeOf(entries).keySet().stream()
                .filter(path -> path.depth() == directory.depth() + 1)
                .toList();
    }

    @Override
    public @Nullable Bytes text(TreePath path) {
        return texts.get(path);
    }
}
