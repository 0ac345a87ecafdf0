package fsvs.workingcopy;

import fsvs.config.UrlSpec;
import fsvs.disk.Found;
import fsvs.repository.PropertyCodec;
import fsvs.scan.Groups;
import fsvs.secrets.Policy;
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
import java.util.SortedMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** The Subversion properties that users set on entries. */
public final class UserProperties {
    private static final int VALUE_LIMIT = 1 << 20;

    private UserProperties() {}

    /** An entry's properties, with the pending changes applied. */
    public static SortedMap<String, Bytes> of(WorkingCopy copy, TreePath path) {
        Tracked record = copy.record(path);
        Base base = record.base();
        PropertyChanges pending =
                copy.takeover() != null ? copy.storedProperties(path) : copy.pendingProperties(record);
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
        if (value != null && value.length() > VALUE_LIMIT) {
            throw new Failure("A property is larger than the limit of 1 MiB.");
        }
        try (Edit edit = Edit.begin(copy, value == null ? "prop-del" : "prop-set")) {
            Draft draft = edit.draft();
            if (value != null && Attribute.property(name).isPipe()) {
                copy.conf().allowPipe(value);
            }
            for (TreePath path : paths) {
                PropertyChanges pending = copy.pendingProperties(draft.get(path));
                if (draft.get(path).base() == null) {
                    Found found = Marks.versionable(copy, path);
                    Groups.Rule rule = path.isRoot() ? null : copy.groups().match(found, copy.disk());
                    boolean guarded = value != null && Attribute.property(name).equals(Attribute.COMMIT_PIPE);
                    if (!guarded
                            && !draft.get(path).has(Mark.ADD)
                            && copy.groups().withholds(found, rule, copy.disk())) {
                        throw new Failure(
                                "\"" + path.dotted()
                                        + "\" is left out as a secret. Set its commit-pipe first, or take it as plain text with \"fsvs add\".");
                    }
                    pending = pending.over(Secrets.automaticProperties(copy, found, rule));
                    Marks.markAdded(draft, path, url == null ? 0 : url.number());
                }
                if (Attribute.property(name).isPipe()) {
                    copy.secrecy().named().setPipe(path, Attribute.property(name), value);
                    copy.secrecy().named().save();
                    if (value == null
                            && Attribute.property(name).equals(Attribute.COMMIT_PIPE)
                            && copy.secrecy().policy().mode() == Policy.Mode.ENCRYPT) {
                        copy.secrecy().release(path);
                    }
                }
                copy.spool().saveProperties(path, pending.with(name, value));
                draft.put(draft.get(path).with(Mark.PROPERTIES));
            }
            edit.save(draft);
        }
    }
}
