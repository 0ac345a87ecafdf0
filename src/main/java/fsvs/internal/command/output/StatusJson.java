package fsvs.internal.command.output;

import fsvs.repository.LogEntry;
import fsvs.scan.Delta;
import fsvs.spool.Mark;
import fsvs.spool.Tracked;
import fsvs.tree.Kind;
import fsvs.tree.Metadata;
import fsvs.tree.TreePath;
import fsvs.workingcopy.Details;
import fsvs.workingcopy.SavedVersions;
import fsvs.workingcopy.SecretList;
import fsvs.workingcopy.Status;
import fsvs.workingcopy.StatusLine;
import fsvs.workingcopy.WorkingCopy;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.stream.Stream;

/** The objects that {@code --json} prints; docs/json.md is their schema. */
public final class StatusJson {
    private StatusJson() {}

    public static String word(Enum<?> constant) {
        return constant.name().toLowerCase(Locale.ROOT).replace('_', '-');
    }

    static Map<String, Object> status(StatusLine line, String shownPath) {
        Map<String, Object> object = new LinkedHashMap<>();
        Tracked record = line.record();
        object.put("path", shownPath);
        object.put("entry", line.path().isRoot() ? "." : line.path().toString());
        object.put("type", word(line.kind()));
        object.put("size", line.kind() == Kind.DIRECTORY ? 0 : line.size());
        object.put(
                "status",
                line.has(Delta.NEW)
                        ? (line.has(Delta.DELETED) ? "replaced" : "new")
                        : line.has(Delta.DELETED) ? "deleted" : line.deltas().isEmpty() ? "unchanged" : "modified");
        object.put("changes", changeWords(new TreeSet<>(line.deltas())));
        object.put(
                "pending",
                Stream.of(
                                record.has(Mark.ADD) ? "add" : "",
                                record.has(Mark.UNVERSION) ? "unversion" : "",
                                record.isCopy() ? "copy" : "")
                        .filter(mark -> !mark.isEmpty())
                        .toList());
        object.put("conflict", line.isInConflict());
        return object;
    }

    public static Map<String, Object> info(WorkingCopy copy, StatusLine line, String shownPath, Details details) {
        Map<String, Object> object = status(line, shownPath);
        Metadata metadata = details.metadata();
        object.put("type", word(details.kind()));
        object.put("size", details.kind() == Kind.DIRECTORY ? 0 : details.size());
        object.compute("url", (key, none) -> Status.urlOf(copy, line.record()));
        object.put("revision", line.record().touched());
        addMetadata(object, metadata);
        object.compute(
                "md5",
                (key, none) -> details.md5() == null ? null : details.md5().toString());
        return object;
    }

    public static void addMetadata(Map<String, Object> object, Metadata metadata) {
        object.put("mode", Integer.toOctalString(010000 | metadata.mode()).substring(1));
        object.put("uid", Integer.toUnsignedLong(metadata.uid()));
        object.put("gid", Integer.toUnsignedLong(metadata.gid()));
        object.put("mtime", metadata.mtime().toString());
    }

    public static Map<String, Object> log(LogEntry entry, TreePath below, boolean withChanges) {
        Map<String, Object> object = new LinkedHashMap<>();
        object.put("revision", entry.revision());
        object.put("author", entry.author());
        object.put("date", entry.date());
        object.put("message", entry.message());
        if (withChanges) {
            List<Map<String, String>> changed = new ArrayList<>();
            entry.changes().forEach((one, action) -> {
                if (below.contains(one)) {
                    String name = one.isRoot() ? "." : one.toString();
                    changed.add(new TreeMap<>(Map.of("path", name, "action", action.toString())));
                }
            });
            object.put("changed", changed);
        }
        return object;
    }

    public static Map<String, Object> saved(SavedVersions.Version version, String shownPath) {
        Map<String, Object> object = new LinkedHashMap<>();
        object.put("id", version.id());
        object.put("time", version.time().toString());
        object.put("path", shownPath);
        object.put("entry", version.path().toString());
        object.put("type", word(version.kind()));
        object.put("size", version.size());
        return object;
    }

    public static Map<String, Object> secret(SecretList.Item item, String shownPath) {
        Map<String, Object> object = new LinkedHashMap<>();
        object.put("path", shownPath);
        object.put("entry", item.path().toString());
        object.put("state", word(item.state()));
        object.put("reason", item.reason());
        return object;
    }

    /** The words for what changed in an entry, without its coming or going. */
    public static List<String> changeWords(Set<Delta> deltas) {
        return deltas.stream()
                .filter(delta -> delta != Delta.NEW && delta != Delta.DELETED)
                .map(StatusJson::word)
                .toList();
    }
}
