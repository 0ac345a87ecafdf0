package fsvs.internal.feature.purge;

import fsvs.internal.svn.encoding.MetadataCodec;
import fsvs.internal.svn.transfer.NodeChange;
import fsvs.internal.svn.transfer.RevisionSink;
import fsvs.internal.system.vendor.AttachedText;
import fsvs.tree.Attribute;
import fsvs.tree.Bytes;
import fsvs.tree.TreePath;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Collects where a history holds a text: in files, links, names and properties, and in what revisions say of themselves. */
public final class TextOccurrences implements RevisionSink {
    private static final String TEXT = "text";
    private static final String NAME = "name";
    private static final long OPEN = Long.MAX_VALUE;

    private final SoughtText sought;
    private final List<Occurrence> found = new ArrayList<>();
    private final SortedSet<TreePath> encoded = new TreeSet<>();
    private long revision;

    /**
     * A place that holds the text in each revision from the first to the last.
     *
     * @param path from the repository's root; null for a property of the revision itself
     * @param part {@code text}, {@code name}, {@code message}, or {@code property} and its name
     */
    public record Occurrence(
            long first, long last, @Nullable TreePath path, String part) {
        Occurrence until(long end) {
            return new Occurrence(first, Math.min(last, end), path, part);
        }
    }

    TextOccurrences(SoughtText sought) {
        this.sought = sought;
    }

    /** Vendor texts are stored with escapes and extended attributes in Base64, which would hide the text. */
    private boolean isInProperty(String name, Bytes value) {
        return sought.isIn(value)
                || MetadataCodec.xattrValues(name, value).stream().anyMatch(sought::isIn)
                || (name.equals(AttachedText.PROPERTY)
                        && AttachedText.parse(value.toString()).stream().anyMatch(one -> sought.isIn(one.text())));
    }

    @Override
    public void begin(long number, Map<String, Bytes> properties) {
        revision = number;
        properties.forEach((name, value) -> {
            if (isInProperty(name, value)) {
                found.add(
                        new Occurrence(number, number, null, name.equals("svn:log") ? "message" : "property " + name));
            }
        });
    }

    @Override
    public void node(NodeChange change) {
        TreePath path = change.path();
        if (change.action() != NodeChange.Action.CHANGE) {
            close(one -> one.path() != null && path.contains(one.path()));
        }
        if (change.action() == NodeChange.Action.DELETE) {
            return;
        }
        Optional.ofNullable(change.origin()).ifPresent(origin -> inherit(origin, path));
        if (change.action() != NodeChange.Action.CHANGE) {
            set(path, NAME, sought.isIn(path.name()));
        }
        Optional.ofNullable(change.text()).ifPresent(text -> set(path, TEXT, sought.isIn(text::writeTo)));
        change.properties()
                .forEach((name, value) -> set(
                        path,
                        "property " + name,
                        value.filter(bytes -> isInProperty(name, bytes)).isPresent()));
        if (change.properties()
                .getOrDefault(Attribute.UPDATE_PIPE.name(), Optional.empty())
                .isPresent()) {
            encoded.add(path);
        }
    }

    /** A copy holds what its source did, without a text of its own. */
    private void inherit(NodeChange.Origin origin, TreePath destination) {
        for (Occurrence one : List.copyOf(found)) {
            TreePath source = one.path();
            if (source != null
                    && origin.path().contains(source)
                    && one.first() <= origin.revision()
                    && origin.revision() <= one.last()) {
                found.add(new Occurrence(
                        revision, OPEN, destination.resolve(origin.path().relativize(source)), one.part()));
            }
        }
    }

    private void set(TreePath path, String part, boolean holds) {
        Predicate<Occurrence> here = one ->
                one.last() == OPEN && path.equals(one.path()) && one.part().equals(part);
        if (!holds) {
            close(here);
        } else if (found.stream().noneMatch(here)) {
            found.add(new Occurrence(revision, OPEN, path, part));
        }
    }

    private void close(Predicate<Occurrence> gone) {
        found.replaceAll(one -> gone.test(one) ? one.until(revision - 1) : one);
        found.removeIf(one -> one.last() < one.first());
    }

    @Override
    public void end() {}

    List<Occurrence> all() {
        return found.stream().map(one -> one.until(revision)).toList();
    }

    /** The files that are stored in a form which only their update-pipe can read, such as encrypted ones. */
    SortedSet<TreePath> encoded() {
        return encoded;
    }
}
