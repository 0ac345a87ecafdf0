package fsvs.internal.command.history;

import fsvs.content.Annotation;
import fsvs.internal.command.PlainTreeArguments;
import fsvs.internal.command.output.StatusJson;
import fsvs.internal.copy.remote.EntryChange;
import fsvs.internal.feature.history.LogResult;
import fsvs.internal.feature.history.PackageChange;
import fsvs.internal.feature.history.Tagging;
import fsvs.internal.feature.history.VersionTexts;
import fsvs.internal.svn.history.PastEntry;
import fsvs.repository.Blame;
import fsvs.tree.Content;
import fsvs.tree.Entry;
import fsvs.tree.Metadata;
import fsvs.tree.TreePath;
import fsvs.workingcopy.Skipped;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** The objects that {@code --json} prints for the history; docs/json.md is their schema. */
final class HistoryJson {
    private HistoryJson() {}

    /**
     * @param object the fields of a plain log, to which the others are added
     * @param describer of each change; null to leave them out
     */
    static Map<String, Object> revision(
            Map<String, Object> object,
            LogResult revision,
            List<PackageChange> packages,
            @Nullable Function<EntryChange, Map<String, Object>> describer) {
        object.put("url", revision.url().shown());
        if (!packages.isEmpty()) {
            object.put(
                    "packages",
                    packages.stream()
                            .map(one -> new TreeMap<>(Map.of(
                                    "action", one.action(), "name", one.name(), "from", one.from(), "to", one.to())))
                            .toList());
        }
        if (describer != null) {
            object.put(
                    "entries", revision.changes().get().stream().map(describer).toList());
        }
        return object;
    }

    static Map<String, Object> change(EntryChange change, VersionTexts.Comparison comparison, boolean withHunks) {
        PastEntry before = change.before();
        PastEntry after = change.after();
        Map<String, Object> object = new LinkedHashMap<>();
        object.put("entry", PlainTreeArguments.shown(change.path()));
        String kept = change.isRename() ? "renamed" : change.parts().size() > 1 ? "replaced" : "modified";
        object.put("status", before == null ? "new" : after == null ? "deleted" : kept);
        TreePath source = before != null && change.isRename() ? before.path() : change.copiedFrom();
        if (source != null) {
            object.put("from", PlainTreeArguments.shown(source));
        }
        object.put("changes", StatusJson.changeWords(change.deltas()));
        if (before != null) {
            object.put("old", describe(before.entry(), new LinkedHashMap<>()));
        }
        if (after != null) {
            object.put("new", describe(after.entry(), new LinkedHashMap<>()));
        }
        object.put(
                "text",
                switch (comparison) {
                    case VersionTexts.Comparison.ByLines _ -> "lines";
                    case VersionTexts.Comparison.Binary _ -> "binary";
                    case VersionTexts.Comparison.Unread _ -> "unread";
                });
        if (comparison instanceof VersionTexts.Comparison.ByLines lines) {
            object.put("added", lines.added());
            object.put("removed", lines.removed());
            object.compute("hunks", (key, none) -> withHunks ? lines.hunks().toString() : null);
        }
        return object;
    }

    static Map<String, Object> listed(PastEntry entry, String shownPath, long size) {
        Map<String, Object> object = new LinkedHashMap<>();
        object.put("path", shownPath);
        object.put("entry", PlainTreeArguments.shown(entry.path()));
        object.put("size", size);
        return describe(entry.entry(), object);
    }

    private static Map<String, Object> describe(Entry entry, Map<String, Object> object) {
        Metadata metadata = entry.metadata();
        object.put("type", StatusJson.word(entry.kind()));
        StatusJson.addMetadata(object, metadata);
        switch (entry.content()) {
            case Content.Symlink link -> object.put("target", link.target().toString());
            case Content.Device device -> object.put("device", device.major() + ":" + device.minor());
            default -> {}
        }
        List<Map<String, String>> attributes = new ArrayList<>();
        metadata.attributes()
                .forEach((name, value) -> attributes.add(
                        new TreeMap<>(Map.of("name", name.toString(), "value", MetadataLines.valueOf(name, value)))));
        object.compute("attributes", (key, none) -> attributes.isEmpty() ? null : attributes);
        return object;
    }

    static Map<String, Object> blamed(int number, Annotation.Line<Blame.Origin> line, String changedBy) {
        Map<String, Object> object = new LinkedHashMap<>();
        object.put("line", number);
        object.put("revision", line.origin().revision());
        object.put("author", line.origin().author());
        object.put("date", line.origin().date());
        object.put("text", line.text().toString());
        if (!changedBy.isEmpty()) {
            object.put("changed_by", changedBy);
        }
        return object;
    }

    static Map<String, Object> tag(Tagging.Tag tag) {
        Map<String, Object> object = new LinkedHashMap<>();
        object.put("name", tag.name());
        tag.revision().ifPresent(revision -> object.put("revision", revision));
        object.put("date", tag.date());
        object.put("url", tag.url().shown());
        return object;
    }

    static Map<String, Object> skipped(Skipped skipped, String shownPath) {
        Map<String, Object> object = new LinkedHashMap<>();
        object.put("path", shownPath);
        object.put("entry", PlainTreeArguments.shown(skipped.path()));
        object.put("conflict", true);
        object.put("reason", skipped.reason());
        return object;
    }
}
