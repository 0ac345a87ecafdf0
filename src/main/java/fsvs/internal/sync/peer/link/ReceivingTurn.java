package fsvs.internal.sync.peer.link;

import static java.util.Objects.requireNonNull;

import fsvs.content.Blocks;
import fsvs.internal.base.io.ByteSource;
import fsvs.internal.sync.peer.exchange.PeerOffer;
import fsvs.internal.sync.peer.history.PeerFormat;
import fsvs.internal.sync.peer.history.PeerReport;
import fsvs.internal.sync.peer.history.PeerVersion;
import fsvs.internal.sync.peer.store.Peer;
import fsvs.internal.sync.peer.transfer.BlockList;
import fsvs.internal.sync.peer.transfer.ContentSupplier;
import fsvs.internal.sync.peer.transfer.RangeRequest;
import fsvs.spool.Decoder;
import fsvs.spool.Encoder;
import fsvs.tree.Entry;
import fsvs.tree.Md5;
import fsvs.tree.TreePath;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.BiConsumer;

/** The taker's side of one turn of a remote sync. It checks what it receives as strictly as a package. */
public final class ReceivingTurn implements ContentSupplier {
    private final MessageChannel channel;
    private final TransferLimit limit;

    /** The size that the giver has announced for each file. */
    private final Map<TreePath, Long> sizes = new HashMap<>();

    private ReceivingTurn(MessageChannel channel, TransferLimit limit) {
        this.channel = channel;
        this.limit = limit;
    }

    /** Asks for the giver's versions. Only the buckets that differ from the taker's own are transferred. */
    public static PeerOffer offer(MessageChannel channel, PeerReport giver, Peer taker, TransferLimit limit) {
        NavigableMap<TreePath, PeerVersion> own = taker.catalog().versions();
        int count = VersionBuckets.countFor(own);
        channel.send(MessageType.VERSIONS, new Encoder().list(VersionBuckets.digests(own, count), Encoder::md5));
        return channel.receive().read(MessageType.VERSIONS, in -> {
            Set<Integer> differing = new HashSet<>(in.list(Decoder::integer));
            NavigableMap<TreePath, PeerVersion> versions = new TreeMap<>(own);
            versions.keySet().removeIf(path -> differing.contains(VersionBuckets.of(path, count)));
            versions.putAll(PeerVersion.decodeAll(in, PeerFormat.SECOND));
            PeerOffer.check(giver, versions);
            return new PeerOffer(giver, versions, new ReceivingTurn(channel, limit));
        });
    }

    @Override
    public boolean has(Md5 md5) {
        return true;
    }

    private record Announced(long size, Blocks blockList) {}

    @Override
    public Map<TreePath, Blocks> blockLists(List<Entry> files) {
        Map<TreePath, Blocks> blockLists = new HashMap<>();
        if (files.isEmpty()) {
            return blockLists;
        }
        channel.send(MessageType.BLOCK_LISTS, new Encoder().list(files, (to, file) -> to.path(file.path())));
        List<Announced> answers = channel.receive().read(MessageType.BLOCK_LISTS, in -> {
            List<Announced> all = in.list(from -> new Announced(from.number(), BlockList.decode(from)));
            PeerOffer.require(all.size() == files.size()
                    && all.stream()
                            .allMatch(one ->
                                    one.size >= 0 && (one.blockList.isEmpty() || one.blockList.size() == one.size)));
            return all;
        });
        for (int i = 0; i < files.size(); i++) {
            Announced answer = answers.get(i);
            limit.spend(answer.size);
            sizes.put(files.get(i).path(), answer.size);
            if (!answer.blockList.isEmpty()) {
                blockLists.put(files.get(i).path(), answer.blockList);
            }
        }
        return blockLists;
    }

    @Override
    public long sizeOf(Entry file) {
        return sizes.getOrDefault(file.path(), 0L);
    }

    @Override
    public void read(List<RangeRequest> requests, BiConsumer<RangeRequest, InputStream> receiver) {
        if (requests.isEmpty()) {
            return;
        }
        blockLists(requests.stream()
                .map(RangeRequest::file)
                .filter(file -> !sizes.containsKey(file.path()))
                .toList());
        List<RangeRequest> exact = requests.stream()
                .map(request ->
                        request.within(requireNonNull(sizes.get(request.file().path()))))
                .toList();
        channel.send(MessageType.FILES, new Encoder().list(exact, (to, request) -> request.encode(to)));
        for (RangeRequest request : exact) {
            if (channel.receive().read(MessageType.FILE, Decoder::flag)) {
                Incoming bytes = new Incoming(request.length());
                receiver.accept(request, bytes);
                bytes.skipRest();
            }
        }
    }

    /** The bytes of one file, and no more than were asked for. */
    private final class Incoming extends ByteSource {
        private ByteBuffer piece = ByteBuffer.allocate(0);
        private long allowed;
        private boolean ended;

        Incoming(long allowed) {
            this.allowed = allowed;
        }

        private void next() {
            MessageChannel.Message message = channel.receive();
            ended = message.type() == MessageType.END;
            piece = ByteBuffer.wrap(ended ? new byte[0] : message.read(MessageType.DATA, in -> message.body()));
            allowed -= piece.limit();
            if (allowed < 0 || (!ended && piece.limit() == 0)) {
                throw channel.refusal("It sent other data than was asked for.");
            }
        }

        void skipRest() {
            while (!ended) {
                next();
            }
        }

        @Override
        public int read(byte[] into, int offset, int length) {
            if (!piece.hasRemaining() && !ended) {
                next();
            }
            int count = Math.min(length, piece.remaining());
            piece.get(into, offset, count);
            return ended ? -1 : count;
        }
    }
}
