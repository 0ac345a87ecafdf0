package fsvs.internal.command.history;

import fsvs.internal.command.output.DiffText;
import fsvs.internal.command.output.MetadataText;
import fsvs.internal.command.output.Output;
import fsvs.posix.Accounts;
import fsvs.repository.AclText;
import fsvs.tree.Attribute;
import fsvs.tree.Bytes;
import fsvs.tree.Content;
import fsvs.tree.Metadata;
import java.util.function.Function;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** The lines of a diff that say what changed besides the text. {@code patch} passes over them. */
final class MetadataLines {
    private final DiffText text;
    private final MetadataText facts = new MetadataText();

    MetadataLines(DiffText text) {
        this.text = text;
    }

    /** One field with its old and its new value, if they differ; null for a side that has none. */
    void changed(String name, @Nullable String before, @Nullable String after) {
        if (before != null && !before.equals(after)) {
            text.note("-" + name + ": ", before);
        }
        if (after != null && !after.equals(before)) {
            text.note("+" + name + ": ", after);
        }
    }

    <T> void changed(String name, @Nullable T before, @Nullable T after, Function<T, String> shown) {
        changed(name, before == null ? null : shown.apply(before), after == null ? null : shown.apply(after));
    }

    void mode(@Nullable Metadata before, @Nullable Metadata after) {
        changed("Mode", before, after, metadata -> MetadataText.mode(metadata.mode()));
    }

    void time(Metadata before, Metadata after) {
        boolean sameSecond = before.mtime().getEpochSecond() == after.mtime().getEpochSecond();
        changed("MTime", before, after, one -> sameSecond ? one.mtime().toString() : facts.time(one.mtime()));
    }

    void owners(@Nullable Metadata before, @Nullable Metadata after) {
        changed("Owner", before, after, metadata -> facts.user(metadata.uid()));
        changed("Group", before, after, metadata -> facts.group(metadata.gid()));
    }

    /** Mode, times and owners as {@code diff -v} of FSVS has them, whether they changed or not. */
    void all(Metadata before, Metadata after) {
        field("Mode", MetadataText.mode(before.mode()), MetadataText.mode(after.mode()));
        field("MTime", facts.time(before.mtime()), facts.time(after.mtime()));
        field("Owner", facts.user(before.uid()), facts.user(after.uid()));
        field("Group", facts.group(before.gid()), facts.group(after.gid()));
    }

    private void field(String name, String before, String after) {
        if (before.equals(after)) {
            text.note(" " + name + ": ", after);
        }
        changed(name, before, after);
    }

    /** Prints the xattrs, ACLs, flags, links and properties that differ and pass a test. */
    void attributes(Metadata before, Metadata after, Predicate<Attribute> wanted) {
        for (Attribute attribute : before.attributesDifferingFrom(after)) {
            if (wanted.test(attribute)) {
                attribute("-", attribute, before.get(attribute));
                attribute("+", attribute, after.get(attribute));
            }
        }
    }

    private void attribute(String sign, Attribute attribute, @Nullable Bytes value) {
        if (value != null) {
            String shown = Output.escaped(valueOf(attribute, value));
            text.note(sign, Output.escaped(attribute.toString()) + (shown.isEmpty() ? "" : ": " + shown));
        }
    }

    static String valueOf(Attribute attribute, Bytes value) {
        return attribute.isAcl() ? AclText.encode(value, Accounts.ofSystem()) : value.toString();
    }

    /** The type of an entry, with the target of a link or the numbers of a device. */
    static String typeOf(Content content) {
        return MetadataText.typeName(content.kind())
                + switch (content) {
                    case Content.Symlink link ->
                        " -> " + Output.escaped(link.target().toString());
                    case Content.Device device -> " " + device.major() + ":" + device.minor();
                    default -> "";
                };
    }
}
