package fsvs.internal.command.history;

import fsvs.internal.command.output.DiffText;
import fsvs.internal.copy.remote.EntryChange;
import fsvs.internal.feature.history.VersionTexts;
import fsvs.internal.svn.history.PastEntry;
import fsvs.scan.Delta;
import fsvs.tree.Entry;
import fsvs.tree.Kind;
import fsvs.tree.Metadata;
import fsvs.tree.OsText;
import fsvs.tree.TreePath;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.function.Function;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Prints what a revision did to an entry. Files and links have git's headers, by which {@code patch} also creates,
 * deletes and renames them and sets their modes. Names start with {@code ./}, so {@code -p0} and {@code -p1} both work.
 */
final class PatchText {
    private static final String NOTHING = "/dev/null";

    private final DiffText text;
    private final MetadataLines metadata;

    PatchText(DiffText text) {
        this.text = text;
        this.metadata = new MetadataLines(text);
    }

    boolean isColoured() {
        return text.isColoured();
    }

    /** Whether a text has a line that {@code patch} could take for a header or a command, even if it is indented. */
    static boolean couldPassForPatch(String message) {
        return Pattern.compile(
                        "(?m)^[ \tX]*(?:(?:- )*--- |\\+\\+\\+ |\\*\\*\\*|@@ -|diff --git |Index:|Prereq:|(?:old|new|new file|deleted file) mode |(?:rename|copy) (?:from|to) |index |GIT binary|[0-9,]+[acdi][0-9,]*\\s*$)")
                .matcher(message)
                .find();
    }

    void print(EntryChange change, VersionTexts texts) {
        List<EntryChange> parts = change.parts();
        if (parts.size() > 1) {
            text.write("diff " + quoted(change.path()) + "\n");
            Function<EntryChange, String> type =
                    part -> MetadataLines.typeOf(part.latest().entry().content());
            metadata.changed("Type", parts.getFirst(), parts.getLast(), type);
        }
        for (EntryChange part : parts) {
            Kind kind = part.latest().entry().kind();
            if (kind == Kind.FILE || kind == Kind.SYMLINK) {
                printWithText(part, texts.compare(part));
            } else {
                text.write("diff " + quoted(part.path()) + "\n");
                Function<PastEntry, String> type =
                        side -> MetadataLines.typeOf(side.entry().content());
                metadata.changed("Type", part.before(), part.after(), type);
                metadata.mode(metadataOf(part.before()), metadataOf(part.after()));
                printRest(part);
            }
        }
    }

    private static @Nullable Metadata metadataOf(@Nullable PastEntry side) {
        return side == null ? null : side.entry().metadata();
    }

    private void printRest(EntryChange change) {
        Metadata before = metadataOf(change.before());
        Metadata after = metadataOf(change.after());
        metadata.changed("Copied from", null, change.copiedFrom(), PatchText::quoted);
        metadata.owners(before, after);
        if (before != null
                && after != null
                && !change.isRename()
                && change.deltas().equals(Set.of(Delta.MTIME))) {
            metadata.time(before, after);
        }
        Metadata old = Objects.requireNonNullElse(before, Metadata.BLANK);
        metadata.attributes(old, Objects.requireNonNullElse(after, Metadata.BLANK), any -> true);
    }

    private void printWithText(EntryChange change, VersionTexts.Comparison comparison) {
        PastEntry before = change.before();
        PastEntry after = change.after();
        String oldName = quoted(before == null ? change.path() : before.path());
        String newName = quoted(change.path());
        String sides = (before == null ? NOTHING : oldName) + " and " + (after == null ? NOTHING : newName);
        if (!(comparison instanceof VersionTexts.Comparison.ByLines lines)) {
            // No git headers here: under them, patch would create an empty file for a text that it lacks.
            text.write("diff " + oldName + " " + newName + "\n");
            metadata.mode(metadataOf(before), metadataOf(after));
            printRest(change);
            text.write(
                    comparison instanceof VersionTexts.Comparison.Binary
                            ? "Binary files " + sides + " differ\n"
                            : "Encrypted files " + sides
                                    + " differ; reading them takes age_identity, or their update-pipe\n");
            return;
        }
        boolean hasHunks = lines.hunks().length() > 0;
        String headers = headersOf(change, hasHunks);
        text.write((headers.isEmpty() && !hasHunks ? "diff " + newName : "diff --git " + oldName + " " + newName) + "\n"
                + headers);
        printRest(change);
        if (hasHunks) {
            text.write("--- " + (before == null ? NOTHING : oldName) + "\n+++ " + (after == null ? NOTHING : newName)
                    + "\n" + lines.hunks());
        }
    }

    /** Git's header lines. The hashes are there only because {@code patch} tells empty files and links by them. */
    private static String headersOf(EntryChange change, boolean hasHunks) {
        PastEntry before = change.before();
        PastEntry after = change.after();
        if (before == null || after == null) {
            return (before == null ? "new" : "deleted") + " file mode " + modeOf(change.latest()) + "\n"
                    + (hasHunks ? "" : before == null ? "index 0000000..e69de29\n" : "index e69de29..0000000\n");
        }
        if (after.entry().kind() == Kind.SYMLINK) {
            return hasHunks ? "index " + shortSum(before) + ".." + shortSum(after) + " " + modeOf(after) + "\n" : "";
        }
        String modes = "old mode " + modeOf(before) + "\nnew mode " + modeOf(after) + "\n";
        String names = "rename from " + quoted(before.path().toString()) + "\nrename to "
                + quoted(after.path().toString()) + "\n";
        return (modeOf(before).equals(modeOf(after)) ? "" : modes) + (change.isRename() ? names : "");
    }

    private static String shortSum(PastEntry side) {
        return String.valueOf(side.stored()).substring(0, 7);
    }

    private static String modeOf(PastEntry side) {
        Entry entry = side.entry();
        return Integer.toOctalString(entry.kind().typeBits()
                | (entry.kind() == Kind.SYMLINK ? 0 : entry.metadata().mode()));
    }

    private static String quoted(TreePath path) {
        return quoted(path.dotted());
    }

    /** A name as {@code patch} reads it: in the quotes of C, if it has a blank, a quote, or a byte that is no character. */
    static String quoted(String name) {
        StringBuilder escaped = new StringBuilder();
        name.codePoints().forEach(c -> {
            if (Character.isISOControl(c) || OsText.isRawByte(c)) {
                for (byte b : OsText.encode(Character.toString(c))) {
                    escaped.append('\\')
                            .append(Integer.toOctalString(01000 | (b & 0xff)).substring(1));
                }
            } else {
                escaped.append(c == '"' || c == '\\' ? "\\" : "").appendCodePoint(c);
            }
        });
        return escaped.length() == name.length() && name.indexOf(' ') < 0 ? name : "\"" + escaped + "\"";
    }
}
