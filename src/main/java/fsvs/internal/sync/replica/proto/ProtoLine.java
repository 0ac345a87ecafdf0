package fsvs.internal.sync.replica.proto;

import static java.util.Objects.requireNonNull;

import fsvs.config.TextFile;
import fsvs.internal.sync.interchange.TreeSelection;
import fsvs.internal.sync.replica.text.Plan9Mode;
import fsvs.internal.sync.replica.text.QuotedFields;
import fsvs.internal.sync.replica.text.ReplicaRow;
import fsvs.tree.Failure;
import fsvs.tree.Kind;
import fsvs.tree.OsText;
import fsvs.tree.TreePath;
import java.io.ByteArrayInputStream;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * One line of a proto file. What it leaves to the real entry is null.
 *
 * @param source where the entry lies on the server, counted from the root
 */
record ProtoLine(
        TextFile.Line place,
        String name,
        @Nullable Permissions mode,
        @Nullable String uid,
        @Nullable String gid,
        @Nullable TreePath source) {
    private static final Pattern MODE = Pattern.compile("(d?)a?l?0*([0-7]{1,4})");
    private static final int MOST_FIELDS = 5;

    /** @param directory whether they are marked as a directory's */
    record Permissions(int bits, boolean directory) {}

    /** Parses a line without its indentation. */
    static ProtoLine parse(TextFile.Line line, String root) {
        return line.parse(text -> {
            List<String> fields = fields(text);
            if (fields.size() > MOST_FIELDS) {
                throw QuotedFields.wrongCount(fields.size(), "name mode owner group source");
            }
            String mode = given(fields, 1);
            String source = given(fields, 4);
            ProtoLine parsed = new ProtoLine(
                    line,
                    fields.getFirst(),
                    mode == null ? null : permissions(mode),
                    given(fields, 2),
                    given(fields, 3),
                    source == null ? null : source(source, root));
            if (parsed.isWildcard() && source != null) {
                throw new Failure("\"" + parsed.name + "\" takes no source. Give that to its directory.");
            }
            return parsed;
        });
    }

    /** Splits a line into fields, without a trailing comment. A "#" between quotes starts no comment. */
    private static List<String> fields(String text) {
        int end = 0;
        for (boolean quoted = false; end < text.length(); end++) {
            quoted ^= text.charAt(end) == '\'';
            if (!quoted && end > 0 && text.charAt(end) == '#' && Character.isWhitespace(text.charAt(end - 1))) {
                break;
            }
        }
        QuotedFields.Line line = new QuotedFields(
                        "the line", new ByteArrayInputStream(OsText.encode(" " + text.substring(0, end))))
                .next();
        if (line == null || line.quoteOpen()) {
            throw new Failure("A quote is not closed.");
        }
        return line.fields();
    }

    private static @Nullable String given(List<String> fields, int index) {
        return index >= fields.size() || fields.get(index).equals("-") ? null : fields.get(index);
    }

    private static Permissions permissions(String field) {
        Matcher form = MODE.matcher(field);
        if (!form.matches()) {
            throw new Failure("The mode \"" + QuotedFields.excerpt(field)
                    + "\" is not \"-\" or octal, as in 644 or d755. A name with a space needs single quotes.");
        }
        return new Permissions(
                Integer.parseInt(form.group(2), 8), !form.group(1).isEmpty());
    }

    private static TreePath source(String field, String root) {
        TreePath path = TreeSelection.counted(root, field);
        if (path.isRoot()) {
            throw new Failure("The source is the root itself, which a log cannot name.");
        }
        return path;
    }

    /** Whether it is only a name. */
    boolean isBare() {
        return mode == null && uid == null && gid == null && source == null;
    }

    boolean isWildcard() {
        return name.equals("+") || name.equals("*") || name.equals("%");
    }

    /** A row with what this line sets. A wildcard's mode is for directories if it is marked so, else for files. */
    ReplicaRow appliedTo(ReplicaRow row, Kind kind) {
        boolean hasMode =
                mode != null && kind != Kind.SYMLINK && (!isWildcard() || mode.directory() == (kind == Kind.DIRECTORY));
        Plan9Mode given = hasMode ? Plan9Mode.of(kind, requireNonNull(mode).bits()) : row.mode();
        String user = uid == null ? row.uid() : uid;
        String group = gid == null ? row.gid() : gid;
        return new ReplicaRow(row.path(), row.serverPath(), given, user, group, row.mtime(), row.length());
    }
}
