package fsvs.repository;

import fsvs.spool.Decoder;
import fsvs.spool.EncodedPacking;
import fsvs.spool.Encoder;
import fsvs.tree.Content;
import fsvs.tree.Entry;
import fsvs.tree.Md5;
import fsvs.tree.TreePath;

/** Packs the nodes of a listing. Internal. */
public final class NodePacking extends EncodedPacking<Node> {
    @Override
    public Encoder write(Encoder out, Node node) {
        Content content = node.entry().content();
        boolean storedAsIs = content instanceof Content.File file && file.md5().equals(node.stored());
        out.content(content).metadata(node.entry().metadata()).flag(node.bare()).flag(storedAsIs);
        return storedAsIs ? out : out.optional(node.stored(), Encoder::md5);
    }

    @Override
    public Node read(TreePath path, Decoder in) {
        Entry entry = new Entry(path, in.content(), in.metadata());
        boolean bare = in.flag();
        Md5 stored = in.flag() && entry.content() instanceof Content.File file ? file.md5() : in.optional(Decoder::md5);
        return new Node(entry, stored, bare);
    }
}
