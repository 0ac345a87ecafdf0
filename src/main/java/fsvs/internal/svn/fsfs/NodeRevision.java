package fsvs.internal.svn.fsfs;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import fsvs.tree.Md5;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** One version of a file or directory, as a revision file describes it. Its id is {@code NODE.COPY.rREVISION/ADDRESS}. */
public final class NodeRevision {
    /** The lines that a node can have besides that of its text. */
    private static final Pattern OTHER_LINES = Pattern.compile(
            "type: (file|dir)|count: \\d+|(id|pred): \\S+|(?s:(props|cpath|copyroot|copyfrom|minfo-cnt|minfo-here|is-fresh-txn-root): .*)");

    private final String id;
    private final List<String> lines = new ArrayList<>(10);

    /** Reads the lines of a node. */
    NodeRevision(RevisionFiles.Cursor in) {
        for (String line = in.line(); !line.isEmpty(); line = in.line()) {
            lines.add(line);
        }
        this.id = required("id: ");
    }

    private @Nullable String field(String label) {
        for (String line : lines) {
            if (line.startsWith(label)) {
                return line.substring(label.length());
            }
        }
        return null;
    }

    private String required(String label) {
        String value = field(label);
        if (value == null) {
            throw new IllegalArgumentException("a node lacks " + label);
        }
        return value;
    }

    private @Nullable Representation stored(String label) {
        String line = field(label);
        return line == null ? null : Representation.parse(line);
    }

    static String unicode(String bytes) {
        return new String(bytes.getBytes(ISO_8859_1), UTF_8);
    }

    /** The revision that made the version with this id. */
    public static long revisionOf(String id) {
        return Long.parseLong(id, id.lastIndexOf(".r") + 2, id.lastIndexOf('/'), 10);
    }

    public String id() {
        return id;
    }

    /** What all versions of a node share, its copies included. */
    public String nodeId() {
        return id.substring(0, id.indexOf('.'));
    }

    public String copyId() {
        return id.substring(id.indexOf('.') + 1, id.lastIndexOf(".r"));
    }

    /** The revision that made this version. */
    public long revision() {
        return revisionOf(id);
    }

    public boolean isDirectory() {
        return lines.contains("type: dir");
    }

    /** The MD5 of the text; null for a directory. */
    public @Nullable Md5 md5() {
        if (isDirectory()) {
            return null;
        }
        Representation text = text();
        return text == null ? Md5.OF_NOTHING : text.md5();
    }

    @Nullable
    public Representation text() {
        Representation text = stored("text: ");
        // Without this check, a damaged line would pass for an empty file or directory.
        if (text == null && (field("cpath: ") == null || !lines.stream().allMatch(OTHER_LINES.asMatchPredicate()))) {
            throw new IllegalArgumentException("a node has a garbled line");
        }
        return text;
    }

    @Nullable
    public Representation properties() {
        return stored("props: ");
    }

    /** The length of the text; 0 for a directory. */
    public long textLength() {
        Representation text = isDirectory() ? null : text();
        if (text == null || Md5.OF_NOTHING.equals(text.md5())) {
            return 0;
        }
        // A text that is stored as it is may state only that size.
        return text.expandedSize() == 0 ? text.size() : text.expandedSize();
    }

    public String predecessor() {
        return required("pred: ");
    }

    /** What this very version was copied from; null if it is no copy. */
    public ChangedPath.@Nullable Source copiedFrom() {
        String source = field("copyfrom: ");
        return source == null ? null : ChangedPath.Source.parse(unicode(source));
    }

    public boolean hasPredecessor() {
        return field("pred: ") != null;
    }

    /** How many versions came before. */
    public int count() {
        return Integer.parseInt(Objects.requireNonNullElse(field("count: "), "0"));
    }

    public String createdPath() {
        return unicode(required("cpath: "));
    }

    /** {@code REVISION PATH} of the copy that began the branch on which it lies. */
    public String copyRoot() {
        String root = field("copyroot: ");
        return root == null ? revision() + " " + createdPath() : unicode(root);
    }

    /** How many nodes at and below it have svn:mergeinfo. */
    public long mergeInfoCount() {
        return Long.parseLong(Objects.requireNonNullElse(field("minfo-cnt: "), "0"));
    }

    public boolean hasMergeInfo() {
        return field("minfo-here: ") != null;
    }
}
