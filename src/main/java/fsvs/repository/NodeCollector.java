package fsvs.repository;

import static java.util.Objects.requireNonNull;

import fsvs.content.ByteSink;
import fsvs.internal.base.packed.PathMap;
import fsvs.internal.svn.backend.RepositoryInternals;
import fsvs.internal.svn.backend.StoredNode;
import fsvs.internal.svn.backend.TreeReader;
import fsvs.internal.svn.encoding.MetadataCodec;
import fsvs.internal.svn.encoding.SpecialCodec;
import fsvs.internal.svn.session.DiffCollector;
import fsvs.tree.Attribute;
import fsvs.tree.Bytes;
import fsvs.tree.Content;
import fsvs.tree.Entry;
import fsvs.tree.Failure;
import fsvs.tree.Md5;
import fsvs.tree.Metadata;
import fsvs.tree.TreePath;
import fsvs.tree.Warning;
import java.io.ByteArrayOutputStream;
import java.io.OutputStream;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Turns reported properties into {@link Node}s. The texts of links and devices are fetched together at the end. */
final class NodeCollector implements RepositoryInternals.NodeDecoder<Node> {
    private final RepositoryConnection connection;
    private final long revision;
    private final Function<TreePath, @Nullable Node> known;
    private final NavigableMap<TreePath, Node> nodes = new PathMap<>(new NodePacking());
    private final Map<TreePath, Special> specials = new HashMap<>();
    private final List<TreePath> withoutChecksum = new ArrayList<>();

    private record Special(Md5 stored, Map<String, Bytes> properties) {}

    NodeCollector(RepositoryConnection connection, long revision, Function<TreePath, @Nullable Node> known) {
        this.connection = connection;
        this.revision = revision;
        this.known = known;
    }

    @Override
    public void add(StoredNode node) {
        add(node.path(), node.md5(), node.properties());
    }

    @Override
    public void add(DiffCollector.Item item) {
        Node old = item.isAdded() ? null : known.apply(item.path());
        if (!item.isAdded() && old == null) {
            throw new Failure("The repository reports a change to \""
                    + item.path().dotted() + "\", which the spool does not have.\nRun \"fsvs sync-repos\".");
        }
        if (item.stored() == null && !item.isDirectory()) {
            withoutChecksum.add(item.path());
        } else {
            add(item.path(), item.stored(), item.applyTo(connection.propertiesOf(old)));
        }
    }

    /** Adds a node by all its properties; {@code stored} is null for a directory. */
    private void add(TreePath path, @Nullable Md5 stored, Map<String, Bytes> properties) {
        Content content = stored == null ? Content.DIRECTORY : contentOf(known.apply(path), stored, properties);
        if (content == null) {
            specials.put(path, new Special(requireNonNull(stored), properties));
        } else {
            put(path, content, stored, properties);
        }
    }

    /** Null if the text has to be read. */
    private static @Nullable Content contentOf(@Nullable Node old, Md5 stored, Map<String, Bytes> properties) {
        // A version without a stored text was taken from the disk, and says nothing of the repository's.
        Content before =
                old == null || old.stored() == null ? null : old.entry().content();
        boolean sameText = old != null && stored.equals(old.stored());
        if (properties.containsKey(MetadataCodec.SPECIAL)) {
            return sameText && (before instanceof Content.Symlink || before instanceof Content.Device) ? before : null;
        }
        if (stored.equals(Md5.OF_NOTHING) && Bytes.of("fifo").equals(properties.get(MetadataCodec.TYPE))) {
            return Content.FIFO;
        }
        if (sameText && before instanceof Content.File) {
            return before;
        }
        boolean piped = properties.containsKey(Attribute.COMMIT_PIPE.name())
                || properties.containsKey(Attribute.UPDATE_PIPE.name());
        Md5 original = piped ? Md5.parse(MetadataCodec.text(properties, MetadataCodec.ORIGINAL_MD5)) : null;
        // A new text with the old original-md5 comes from a client that does not know that property.
        return new Content.File(original == null || new Content.File(original).equals(before) ? stored : original);
    }

    @Override
    public Node decode(StoredNode node) {
        return decode(node.path(), node.md5(), node.properties(), node::read);
    }

    /** One node by itself. The text is asked for only if it is that of a link or device. */
    Node decode(TreePath path, @Nullable Md5 stored, Map<String, Bytes> properties, Consumer<OutputStream> text) {
        Content content = stored == null ? Content.DIRECTORY : contentOf(known.apply(path), stored, properties);
        if (content == null) {
            ByteArrayOutputStream description = new ByteArrayOutputStream();
            text.accept(ByteSink.capped(description, SpecialCodec.LIMIT));
            content = described(path, requireNonNull(stored), description.toByteArray());
        }
        return nodeOf(path, content, stored, properties);
    }

    private void put(TreePath path, Content content, @Nullable Md5 stored, Map<String, Bytes> properties) {
        nodes.put(path, nodeOf(path, content, stored, properties));
    }

    private Node nodeOf(TreePath path, Content content, @Nullable Md5 stored, Map<String, Bytes> properties) {
        Metadata metadata = connection.codec().decode(path, content.kind(), stored, properties);
        return new Node(
                new Entry(path, content, metadata),
                stored,
                !properties.containsKey(MetadataCodec.MODE) && !properties.containsKey(MetadataCodec.OWNER));
    }

    @Override
    public NavigableMap<TreePath, Node> finish() {
        if (!withoutChecksum.isEmpty() || !specials.isEmpty()) {
            try (TreeReader reader = connection.backend().reader()) {
                withoutChecksum.forEach(
                        path -> Optional.ofNullable(reader.find(path, revision)).ifPresent(this::add));
                reader.fetch(specials.keySet().stream().sorted().toList(), revision, path -> {
                    ByteArrayOutputStream text = new ByteArrayOutputStream();
                    return ByteSink.of(
                            ByteSink.capped(text, SpecialCodec.LIMIT), () -> special(path, text.toByteArray()));
                });
            }
        }
        return nodes;
    }

    private void special(TreePath path, byte[] text) {
        Special special = requireNonNull(specials.get(path));
        put(path, described(path, special.stored(), text), special.stored(), special.properties());
    }

    private Content described(TreePath path, Md5 stored, byte[] text) {
        Content content = text.length > SpecialCodec.LIMIT ? null : SpecialCodec.parse(text);
        if (content instanceof Content.Symlink link) {
            content = new Content.Symlink(connection.names().fromUnicode(link.target()));
        } else if (content == null) {
            connection
                    .monitor()
                    .warn(
                            Warning.META_EXTENDED,
                            "\"" + path.dotted()
                                    + "\" is marked special but is no link or device; it is taken as a file.");
            content = new Content.File(stored);
        }
        return content;
    }
}
