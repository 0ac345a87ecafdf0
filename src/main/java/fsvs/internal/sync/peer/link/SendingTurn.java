package fsvs.internal.sync.peer.link;

import fsvs.content.Blocks;
import fsvs.internal.sync.interchange.FileRangeStream;
import fsvs.internal.sync.peer.exchange.PeerOffer;
import fsvs.internal.sync.peer.history.PeerVersion;
import fsvs.internal.sync.peer.store.Peer;
import fsvs.internal.sync.peer.transfer.BlockList;
import fsvs.internal.sync.peer.transfer.ContentSupplier;
import fsvs.internal.sync.peer.transfer.RangeRequest;
import fsvs.spool.Decoder;
import fsvs.spool.Encoder;
import fsvs.tree.Content;
import fsvs.tree.Entry;
import fsvs.tree.Failure;
import fsvs.tree.Md5;
import fsvs.tree.Metadata;
import fsvs.tree.TreePath;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** The giver's half of a turn over a wire. It gives out only files of its catalog that it does not ignore, and none in a dry run. */
public final class SendingTurn {
    private static final int PIECE = 128 * 1024;

    private final MessageChannel wire;
    private final Peer peer;
    private final byte[] buffer = new byte[PIECE];

    public SendingTurn(MessageChannel wire, Peer peer) {
        this.wire = wire;
        this.peer = peer;
    }

    /** Answers a message if it is a taker's question. */
    public boolean answers(MessageChannel.Message message) {
        MessageType word = message.word();
        if (word == MessageType.VERSIONS) {
            versions(message.read(word, in -> {
                List<Md5> digests = in.list(Decoder::md5);
                PeerOffer.require(!digests.isEmpty() && digests.size() <= VersionBuckets.MOST);
                return digests;
            }));
        } else if (word == MessageType.OUTLINES && !peer.isInspected()) {
            wire.send(word, new Encoder().list(message.read(word, in -> in.list(Decoder::path)), this::outline));
        } else if (word == MessageType.FILES && !peer.isInspected()) {
            message.read(word, in -> in.list(SendingTurn::readWish)).forEach(this::give);
            wire.flush();
        } else {
            return false;
        }
        return true;
    }

    private void versions(List<Md5> theirs) {
        NavigableMap<TreePath, PeerVersion> all = peer.catalog().versions();
        List<Md5> ours = VersionBuckets.digests(all, theirs.size());
        Set<Integer> differing = IntStream.range(0, ours.size())
                .filter(i -> !ours.get(i).equals(theirs.get(i)))
                .boxed()
                .collect(Collectors.toSet());
        Map<TreePath, PeerVersion> sent = new TreeMap<>(all);
        sent.keySet().removeIf(path -> !differing.contains(VersionBuckets.of(path, ours.size())));
        wire.send(
                MessageType.VERSIONS,
                PeerVersion.encodeAll(new Encoder().list(differing, (to, bucket) -> to.number(bucket)), sent));
    }

    private Encoder outline(Encoder out, TreePath path) {
        PeerVersion version = peer.catalog().get(path);
        boolean given = version.md5() != null && !peer.roster().self().ignores(path);
        return BlockList.encode(
                out.number(given ? peer.sizeOf(path) : 0),
                given ? peer.outlines().of(version.live()) : Blocks.NONE);
    }

    private static RangeRequest readWish(Decoder in) {
        RangeRequest wish = new RangeRequest(
                new Entry(in.path(), new Content.File(in.md5()), Metadata.BLANK),
                in.list(from -> new FileRangeStream.Span(from.number(), from.number())));
        PeerOffer.require(wish.spans().stream().allMatch(span -> span.start() >= 0 && span.length() >= 0));
        return wish;
    }

    private void give(RangeRequest wish) {
        AtomicBoolean given = new AtomicBoolean();
        ContentSupplier.of(peer).read(List.of(wish), (same, bytes) -> {
            given.set(true);
            announce(true);
            try {
                for (int count = bytes.read(buffer); count > 0; count = bytes.read(buffer)) {
                    wire.write(MessageType.DATA, buffer, count);
                    peer.monitor().advance(0, count);
                }
            } catch (IOException e) {
                throw new Failure("Cannot read \"" + wish.file().path().dotted() + "\": " + e.getMessage(), e);
            }
            wire.write(MessageType.END, buffer, 0);
        });
        if (!given.get()) {
            announce(false);
        }
    }

    private void announce(boolean follows) {
        byte[] body = new Encoder().flag(follows).toArray();
        wire.write(MessageType.FILE, body, body.length);
    }
}
