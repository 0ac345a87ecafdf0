package fsvs.tree;

import org.jspecify.annotations.Nullable;

/** One version of one path. */
public record Entry(TreePath path, Content content, Metadata metadata) {
    public Kind kind() {
        return content.kind();
    }

    public boolean isDirectory() {
        return kind() == Kind.DIRECTORY;
    }

    public Entry with(Metadata changed) {
        return new Entry(path, content, changed);
    }

    public Entry with(Content changed) {
        return new Entry(path, changed, metadata);
    }

    public Entry at(TreePath other) {
        return new Entry(other, content, metadata);
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof Entry that
                && path.equals(that.path)
                && content.equals(that.content)
                && metadata.equals(that.metadata);
    }

    @Override
    public int hashCode() {
        return path.hashCode();
    }
}
