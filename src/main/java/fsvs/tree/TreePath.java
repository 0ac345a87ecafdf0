package fsvs.tree;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.NavigableMap;
import org.jspecify.annotations.Nullable;

/**
 * A path below the root of a tree. It cannot hold an empty name, {@code .}, {@code ..} or NUL, so it never leaves the
 * tree. Paths sort in walk order: a directory, then everything below it, then its next sibling.
 */
public final class TreePath implements Comparable<TreePath> {
    public static final TreePath ROOT = new TreePath(new byte[0]);

    private final byte[] bytes;
    /** 0 until it is first asked for. */
    private int hash;

    private TreePath(byte[] bytes) {
        this.bytes = bytes;
    }

    /** Parses names joined by slashes; the empty string is the root. */
    public static TreePath of(String path) {
        return of(Bytes.of(path));
    }

    public static TreePath of(Bytes path) {
        byte[] bytes = path.array();
        int start = 0;
        for (int i = 0; i <= bytes.length && bytes.length > 0; i++) {
            if (i == bytes.length || bytes[i] == '/') {
                if (!isName(bytes, start, i)) {
                    throw unsafe(path);
                }
                start = i + 1;
            }
        }
        return new TreePath(bytes);
    }

    private static boolean isName(byte[] bytes, int from, int to) {
        for (int i = from; i < to; i++) {
            if (bytes[i] == 0 || bytes[i] == '/') {
                return false;
            }
        }
        return to > from && !(to - from <= 2 && bytes[from] == '.' && bytes[to - 1] == '.');
    }

    private static Failure unsafe(Bytes name) {
        return new Failure("Refusing the name \"" + OsText.printable(name.toString(), "")
                + "\": it does not stay inside the tree.");
    }

    public TreePath child(Bytes name) {
        if (!isName(name.array(), 0, name.length())) {
            throw unsafe(name);
        }
        return join(name.array());
    }

    public TreePath resolve(TreePath below) {
        return below.isRoot() ? this : join(below.bytes);
    }

    private TreePath join(byte[] tail) {
        if (isRoot()) {
            return new TreePath(tail);
        }
        byte[] joined = Arrays.copyOf(bytes, bytes.length + 1 + tail.length);
        joined[bytes.length] = '/';
        System.arraycopy(tail, 0, joined, bytes.length + 1, tail.length);
        return new TreePath(joined);
    }

    public boolean isRoot() {
        return bytes.length == 0;
    }

    /** The containing directory; the root is its own parent. */
    public TreePath parent() {
        int slash = lastSlash();
        return slash < 0 ? ROOT : new TreePath(Arrays.copyOf(bytes, slash));
    }

    /** The last name; empty for the root. */
    public Bytes name() {
        return Bytes.of(bytes, lastSlash() + 1, bytes.length);
    }

    private int lastSlash() {
        int at = bytes.length - 1;
        while (at >= 0 && bytes[at] != '/') {
            at--;
        }
        return at;
    }

    public List<Bytes> names() {
        List<Bytes> names = new ArrayList<>();
        int start = 0;
        for (int i = 0; i <= bytes.length && !isRoot(); i++) {
            if (i == bytes.length || bytes[i] == '/') {
                names.add(Bytes.of(bytes, start, i));
                start = i + 1;
            }
        }
        return names;
    }

    public int depth() {
        int depth = isRoot() ? 0 : 1;
        for (byte b : bytes) {
            depth += b == '/' ? 1 : 0;
        }
        return depth;
    }

    /** Whether {@code other} is this path or lies below it. */
    public boolean contains(TreePath other) {
        int length = bytes.length;
        return length == 0
                || (other.bytes.length >= length
                        && (other.bytes.length == length || other.bytes[length] == '/')
                        && Arrays.equals(bytes, 0, length, other.bytes, 0, length));
    }

    /** The rest of a path that this one contains. */
    public TreePath relativize(TreePath below) {
        if (!contains(below)) {
            throw new IllegalArgumentException(below + " is not in " + this);
        }
        if (isRoot()) {
            return below;
        }
        return equals(below)
                ? ROOT
                : new TreePath(Arrays.copyOfRange(below.bytes, bytes.length + 1, below.bytes.length));
    }

    /** The view of a map that holds this path and everything below it. */
    public <V> NavigableMap<TreePath, V> subtreeOf(NavigableMap<TreePath, V> map) {
        if (isRoot()) {
            return map;
        }
        byte[] limit = Arrays.copyOf(bytes, bytes.length + 1);
        limit[bytes.length] = 1;
        return map.subMap(this, true, new TreePath(limit), false);
    }

    public Bytes bytes() {
        return Bytes.of(bytes);
    }

    /** This path below an absolute directory. */
    public String under(String directory) {
        return isRoot() ? directory : (directory.endsWith("/") ? directory : directory + "/") + this;
    }

    /** The form that patterns match and messages use: {@code .} or {@code ./a/b}. */
    public String dotted() {
        return under(".");
    }

    @Override
    public int compareTo(TreePath other) {
        int at = Arrays.mismatch(bytes, other.bytes);
        if (at < 0 || at == bytes.length || at == other.bytes.length) {
            return bytes.length - other.bytes.length;
        }
        return rank(bytes[at]) - rank(other.bytes[at]);
    }

    private static int rank(byte b) {
        return b == '/' ? 0 : b & 0xff;
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof TreePath that && Arrays.equals(bytes, that.bytes);
    }

    @Override
    public int hashCode() {
        int known = hash;
        if (known == 0) {
            known = Arrays.hashCode(bytes);
            hash = known;
        }
        return known;
    }

    @Override
    public String toString() {
        return OsText.decode(bytes);
    }
}
