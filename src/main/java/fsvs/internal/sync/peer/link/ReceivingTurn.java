package fsvs.internal.sync.peer.link;

import static java.util.Objects.requireNonNull;

import fsvs.content.Blocks;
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

/** The taker's half of a turn over a wire. What it is told is checked as a package is. */
public final class ReceivingTurn implements ContentSupplier {
    private final MessageChannel wire;
    private final TransferLimit limit;

    /** The size that the giver has announced for each file. */
    private final Map<TreePath, Long> sizes = new HashMap<>();

    private ReceivingTurn(MessageChannel wire, TransferLimit limit) {
        this.wire = wire;
        this.limit = limit;
    }

    /** All that the giver holds. What the taker holds too does not travel. */
    public static PeerOffer offer(MessageChannel wire, PeerReport giver, Peer taker, TransferLimit limit) {
        NavigableMap<TreePath, PeerVersion> own = taker.catalog().versions();
        int count = VersionBuckets.countFor(own);
        wire.send(MessageType.VERSIONS, new Encoder().list(VersionBuckets.digests(own, count), Encoder::md5));
        return wire.receive().read(MessageType.VERSIONS, in -> {
            Set<Integer> differing = new HashSet<>(in.list(Decoder::integer));
            NavigableMap<TreePath, PeerVersion> versions = new TreeMap<>(own);
            versions.keySet().removeIf(path -> differing.contains(VersionBuckets.of(path, count)));
            versions.putAll(PeerVersion.decodeAll(in, PeerFormat.SECOND));
            PeerOffer.check(giver, versions);
            return new PeerOffer(giver, versions, new ReceivingTurn(wire, limit));
        });
    }

    @Override
    public boolean has(Md5 md5) {
        return true;
    }

    private record Announced(long size, Blocks outline) {}

    @Override
    public Map<TreePath, Blocks> outlines(List<Entry> files) {
        Map<TreePath, Blocks> outlines = new HashMap<>();
        if (files.isEmpty()) {
            return outlines;
        }
        wire.send(MessageType.OUTLINES, new Encoder().list(files, (to, file) -> to.path(file.path())));
        List<Announced> answers = wire.receive().read(MessageType.OUTLINES, in -> {
            List<Announced> all = in.list(from -> new Announced(from.number(), BlockList.decode(from)));
            PeerOffer.require(all.size() == files.size()
                    && all.stream()
                            .allMatch(
                                    one -> one.size >= 0 && (one.outline.isEmpty() || one.outline.size() == one.size)));
            return all;
        });
        for (int i = 0; i < files.size(); i++) {
            Announced answer = answers.get(i);
            limit.spend(answer.size);
            sizes.put(files.get(i).path(), answer.size);
            if (!answer.outline.isEmpty()) {
                outlines.put(files.get(i).path(), answer.outline);
            }
        }
        return outlines;
    }

    @Override
    public long sizeOf(Entry file) {
        return sizes.getOrDefault(file.path(), 0L);
    }

    @Override
    public void read(List<RangeRequest> wishes, BiConsumer<RangeRequest, InputStream> receiver) {
        if (wishes.isEmpty()) {
            return;
        }
        outlines(wishes.stream()
                .map(RangeRequest::file)
                .filter(file -> !sizes.containsKey(file.path()))
                .toList());
        List<RangeRequest> exact = wishes.stream()
                .map(wish -> wish.within(requireNonNull(sizes.get(wish.file().path()))))
                .toList();
        wire.send(
                MessageType.FILES,
                new Encoder()
                        .list(
                                exact,
                                (to, wish) -> to.path(wish.file().path())
                                        .md5(wish.md5())
                                        .list(
                                                wish.spans(),
                                                (same, span) -> same.number(span.start())
                                                        .number(span.length()))));
        for (RangeRequest wish : exact) {
            if (wire.receive().read(MessageType.FILE, Decoder::flag)) {
                Incoming bytes = new Incoming(wish.length());
                receiver.accept(wish, bytes);
                bytes.skipRest();
            }
        }
    }

    /** The bytes of one file, and no more than were asked for. */
    private final class Incoming extends InputStream {
        private ByteBuffer piece = ByteBuffer.allocate(0);
        private long allowed;
        private boolean ended;

        Incoming(long allowed) {
            this.allowed = allowed;
        }

        private void next() {
            MessageChannel.Message message = wire.receive();
            ended = message.word() == MessageType.END;
            piece = ByteBuffer.wrap(ended ? new byte[0] : message.read(MessageType.DATA, in -> message.body()));
            allowed -= piece.limit();
            if (allowed < 0 || (!ended && piece.limit() == 0)) {
                throw wire.refusal("It sent other data than was asked for.");
            }
        }

        void skipRest() {
            while (!ended) {
                next();
            }
        }

        @Override
        public int read() {
            byte[] one = new byte[1];
            return read(one, 0, 1) < 0 ? -1 : Byte.toUnsignedInt(one[0]);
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
