package fsvs.internal.feature.fleet;

import static java.util.Objects.requireNonNull;

import fsvs.content.ByteSink;
import fsvs.content.Lines;
import fsvs.content.UnifiedDiff;
import fsvs.internal.svn.survey.HostFolders;
import fsvs.tree.Md5;
import fsvs.tree.OsText;
import fsvs.tree.TreePath;
import java.io.ByteArrayOutputStream;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.SortedSet;
import java.util.TreeMap;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/** Says in words and hunks how two versions differ. It reads each text once, and runs no pipe, so no secret is decrypted. */
final class DriftDescriber {
    /** A larger text is only said to differ. */
    private static final int LONGEST_TEXT = 1 << 20;

    /** Once this many bytes of texts are held, further texts too are only said to differ. */
    private static final long ALL_TEXTS = 64L << 20;

    private final Map<Md5, Lines> texts = new HashMap<>();
    private long held;

    DriftDescriber(List<HostTrees.Located> versions) {
        Map<HostFolders, Map<TreePath, Md5>> wanted = new LinkedHashMap<>();
        Set<Md5> seen = new HashSet<>();
        for (HostTrees.Located located : versions) {
            Md5 text = located.version().text();
            if (text != null && !located.version().isPiped() && seen.add(text)) {
                wanted.computeIfAbsent(located.source(), source -> new HashMap<>())
                        .put(located.path(), text);
            }
        }
        wanted.forEach((source, files) -> source.repository().fetch(source.revision(), files.keySet(), path -> {
            ByteArrayOutputStream bytes = new ByteArrayOutputStream();
            return ByteSink.of(
                    ByteSink.capped(bytes, LONGEST_TEXT),
                    () -> keep(requireNonNull(files.get(path)), bytes.toByteArray()));
        }));
    }

    private void keep(Md5 md5, byte[] bytes) {
        Lines lines = bytes.length > LONGEST_TEXT || held + bytes.length > ALL_TEXTS ? null : Lines.of(bytes);
        if (lines != null) {
            texts.put(md5, lines);
            held += bytes.length;
        }
    }

    /** Describes how one version differs from the usual one. Null stands for a missing entry. */
    String between(HostTrees.@Nullable Located usual, HostTrees.@Nullable Located other) {
        if (other == null) {
            return "missing\n";
        }
        if (other.version().isWithheld()) {
            return "kept home as a secret, so the repository does not have this version\n";
        }
        boolean alone = usual == null || usual.version().isWithheld();
        HostEntry from = usual == null || alone ? new HostEntry(null, new TreeMap<>()) : usual.version();
        HostEntry to = other.version();
        StringBuilder text = new StringBuilder();
        SortedSet<String> names = new TreeSet<>(from.fields().keySet());
        names.addAll(to.fields().keySet());
        for (String name : names) {
            String before = from.fields().getOrDefault(name, "none");
            String after = to.fields().getOrDefault(name, "none");
            if (!before.equals(after)) {
                text.append(OsText.printable(name + ": " + (alone ? "" : before + " -> ") + after, ""))
                        .append('\n');
            }
        }
        return text + (Objects.equals(from.text(), to.text()) || to.isDirectory() ? "" : hunks(from, to));
    }

    private String hunks(HostEntry from, HostEntry to) {
        if (from.isPiped() || to.isPiped()) {
            return "The stored texts differ; they are encrypted, or went through a pipe.\n";
        }
        Lines before = from.text() == null ? new Lines(List.of()) : texts.get(from.text());
        Lines after = texts.get(requireNonNull(to.text()));
        return before == null || after == null
                ? "The texts differ; they are binary, or too large to show.\n"
                : OsText.decode(UnifiedDiff.hunks(before, after));
    }
}
