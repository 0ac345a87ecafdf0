package fsvs.workingcopy;

import fsvs.config.Group;
import fsvs.config.UrlSpec;
import fsvs.disk.Found;
import fsvs.internal.copy.state.CopyState;
import fsvs.internal.copy.state.LockedCopy;
import fsvs.internal.copy.state.PendingMarks;
import fsvs.internal.guard.secrets.EditorBackups;
import fsvs.internal.guard.secrets.SecretsPolicy;
import fsvs.repository.PropertyCodec;
import fsvs.scan.Groups;
import fsvs.spool.Base;
import fsvs.spool.Draft;
import fsvs.spool.Mark;
import fsvs.spool.PropertyChanges;
import fsvs.spool.Tracked;
import fsvs.tree.Attribute;
import fsvs.tree.Bytes;
import fsvs.tree.Failure;
import fsvs.tree.Metadata;
import fsvs.tree.TreePath;
import fsvs.tree.Warning;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** The Subversion properties that users set on entries. */
public final class UserProperties {

    private UserProperties() {}

    /** An entry's properties, with the pending changes applied. */
    public static SortedMap<String, Bytes> of(WorkingCopy copy, TreePath path) {
        CopyState view = copy.open().view();
        Tracked record = view.record(path);
        Base base = record.base();
        PropertyChanges pending =
                view.isFormer() ? view.place().storedProperties(path) : view.pendingProperties(record);
        SortedMap<String, Bytes> properties = new TreeMap<>();
        pending.applyTo(base == null ? Metadata.BLANK : base.metadata())
                .attributes()
                .forEach((attribute, value) -> {
                    if (attribute.isProperty()) {
                        properties.put(attribute.name(), value);
                    }
                });
        return properties;
    }

    /** Sets a property, or with null removes it. A new entry is added, with its group's properties; {@code url} pins it. */
    public static void set(
            WorkingCopy copy, List<TreePath> paths, String name, @Nullable Bytes value, @Nullable UrlSpec url) {
        if (!name.matches("[A-Za-z_:][-A-Za-z0-9_:.]*")) {
            throw new Failure("\"" + name + "\" is not a name that Subversion takes for a property.");
        }
        if (name.startsWith("svn:") || PropertyCodec.isManaged(name)) {
            copy.monitor().warn(Warning.PROPNAME_RESERVED, "The property name \"" + name + "\" is reserved.");
        }
        if (PropertyCodec.isManaged(name)) {
            throw new Failure("\"" + name + "\" is made from the entry itself, and cannot be set.");
        }
        if (value != null && value.length() > Group.VALUE_LIMIT) {
            throw new Failure("A property is larger than the limit of 1 MiB.");
        }
        Attribute property = Attribute.property(name);
        try (LockedCopy edit = copy.open().edit(value == null ? "prop-del" : "prop-set")) {
            Draft draft = edit.draft();
            PendingMarks marking = new PendingMarks(edit.view(), draft);
            if (value != null && property.isPipe()) {
                edit.allowPipe(value);
            }
            for (TreePath path : paths) {
                boolean changesNothing = value == null && !property.isPipe() && !isSet(marking, path, property);
                PropertyChanges pending =
                        edit.view().pendingProperties(draft.get(path)).with(name, value);
                // A purged entry may get its commit-pipe first, but only "add" brings it back.
                boolean purged = edit.view().purged().blocks(path);
                if (purged) {
                    copy.monitor()
                            .note("\"" + edit.view().place().shown(path)
                                    + "\" was purged, and stays out until \"fsvs add\" names it.");
                } else if (draft.get(path).base() == null) {
                    if (value == null || !property.equals(Attribute.COMMIT_PIPE)) {
                        requireNoSecret(marking, path);
                    }
                    pending = pending.over(automaticProperties(marking, path));
                    marking.add(path, url);
                }
                if (property.isPipe()) {
                    notePipe(edit, path, property, value);
                }
                if (!changesNothing) {
                    edit.saveProperties(path, pending);
                }
                if (!changesNothing && !purged) {
                    draft.put(draft.get(path).with(Mark.PROPERTIES));
                }
            }
            edit.save(draft);
        }
    }

    /** Whether the next commit would leave an entry with a property. */
    private static boolean isSet(PendingMarks marking, TreePath path, Attribute property) {
        Tracked record = marking.draft().get(path);
        Base base = record.base();
        PropertyChanges pending = marking.copy().pendingProperties(record);
        return base == null
                ? pending.over(automaticProperties(marking, path))
                        .applyTo(Metadata.BLANK)
                        .has(property)
                : pending.applyTo(base.metadata()).has(property);
    }

    private static Groups.@Nullable Rule ruleOf(CopyState copy, Found found) {
        return found.path().isRoot() ? null : copy.groups().match(found, copy.disk());
    }

    private static Map<Attribute, Bytes> automaticProperties(PendingMarks marking, TreePath path) {
        Found found = marking.versionable(path);
        return marking.copy().automaticProperties(found, ruleOf(marking.copy(), found));
    }

    /** Setting a property adds an entry, which must not be how a secret comes to be sent. */
    private static void requireNoSecret(PendingMarks marking, TreePath path) {
        CopyState copy = marking.copy();
        Found found = marking.versionable(path);
        if (!marking.draft().get(path).has(Mark.ADD)
                && copy.groups().withholds(found, ruleOf(copy, found), copy.disk())) {
            throw new Failure(
                    "\"" + path.dotted()
                            + "\" is left out as a secret. Set its commit-pipe first, or take it as plain text with \"fsvs add\".");
        }
    }

    private static void notePipe(LockedCopy edit, TreePath path, Attribute pipe, @Nullable Bytes command) {
        edit.secrets().setPipe(path, pipe, command);
        if (command == null
                && pipe.equals(Attribute.COMMIT_PIPE)
                && (edit.view().secrecy().policy().mode() == SecretsPolicy.Mode.ENCRYPT
                        || isOpenBackup(edit.view(), path))) {
            edit.secrets().release(path);
        }
    }

    /** Such a file would get its original's pipe again with its next change. */
    private static boolean isOpenBackup(CopyState copy, TreePath path) {
        Found found = copy.disk().find(path);
        return EditorBackups.originalOf(path).isPresent()
                && found != null
                && copy.gate().reason(found) == null;
    }
}
