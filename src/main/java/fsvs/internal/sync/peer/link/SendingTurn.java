package fsvs.internal.sync.peer.link;

import fsvs.content.Blocks;
import fsvs.internal.sync.peer.exchange.PeerOffer;
import fsvs.internal.sync.peer.history.PeerVersion;
import fsvs.internal.sync.peer.store.Peer;
import fsvs.internal.sync.peer.transfer.BlockList;
import fsvs.internal.sync.peer.transfer.ContentSupplier;
import fsvs.internal.sync.peer.transfer.RangeRequest;
import fsvs.spool.Decoder;
import fsvs.spool.Encoder;
import fsvs.tree.Failure;
import fsvs.tree.Md5;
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

/**
 * The giver's side of one turn of a remote sync. It sends only files of its catalog that it does not ignore, and none
 * in a dry run.
 */
public final class SendingTurn {
    private static final int PIECE = 128 * 1024;

    private final MessageChannel channel;
    private final Peer peer;
    private final byte[] buffer = new byte[PIECE];

    public SendingTurn(MessageChannel channel, Peer peer) {
        this.channel = channel;
        this.peer = peer;
    }

    /** Answers a message if it is a taker's question. */
    public boolean answers(MessageChannel.Message message) {
        MessageType type = message.type();
        if (type == MessageType.VERSIONS) {
            versions(message.read(type, in -> {
                List<Md5> digests = in.list(Decoder::md5);
                PeerOffer.require(!digests.isEmpty() && digests.size() <= VersionBuckets.MOST);
                return digests;
            }));
        } else if (type == MessageType.BLOCK_LISTS && !peer.isInspected()) {
            channel.send(type, new Encoder().list(message.read(type, in -> in.list(Decoder::path)), this::blockList));
        } else if (type == MessageType.FILES && !peer.isInspected()) {
            message.read(type, in -> in.list(RangeRequest::decode)).forEach(this::give);
            channel.flush();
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
        Encoder buckets = new Encoder().list(differing, (to, bucket) -> to.number(bucket));
        channel.send(MessageType.VERSIONS, PeerVersion.encodeAll(buckets, sent));
    }

    private Encoder blockList(Encoder out, TreePath path) {
        PeerVersion version = peer.catalog().get(path);
        boolean given = version.md5() != null && !peer.knownPeers().self().ignores(path);
        out.number(given ? peer.sizeOf(path) : 0);
        return BlockList.encode(out, given ? peer.blockLists().of(version.live()) : Blocks.NONE);
    }

    private void give(RangeRequest request) {
        AtomicBoolean given = new AtomicBoolean();
        ContentSupplier.of(peer).read(List.of(request), (same, bytes) -> {
            given.set(true);
            announce(true);
            try {
                for (int count = bytes.read(buffer); count > 0; count = bytes.read(buffer)) {
                    channel.write(MessageType.DATA, buffer, count);
                    peer.monitor().advance(0, count);
                }
            } catch (IOException e) {
                throw new Failure("Cannot read \"" + request.file().path().dotted() + "\": " + e.getMessage(), e);
            }
            channel.write(MessageType.END, buffer, 0);
        });
        if (!given.get()) {
            announce(false);
        }
    }

    private void announce(boolean follows) {
        byte[] body = new Encoder().flag(follows).toArray();
        channel.write(MessageType.FILE, body, body.length);
    }
}
