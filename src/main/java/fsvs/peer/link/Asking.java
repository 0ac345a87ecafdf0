package fsvs.peer.link;

import static java.util.Objects.requireNonNull;

import fsvs.content.Blocks;
import fsvs.peer.exchange.Offer;
import fsvs.peer.history.Layout;
import fsvs.peer.history.Member;
import fsvs.peer.history.Version;
import fsvs.peer.store.Peer;
import fsvs.peer.transfer.Outline;
import fsvs.peer.transfer.Supply;
import fsvs.peer.transfer.Wish;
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
public final class Asking implements Supply {
    private final Wire wire;
    private final Allowance allowance;

    /** The size that the giver has announced for each file. */
    private final Map<TreePath, Long> sizes = new HashMap<>();

    private Asking(Wire wire, Allowance allowance) {
        this.wire = wire;
        this.allowance = allowance;
    }

    /** All that the giver holds. What the taker holds too does not travel. */
    public static Offer offer(Wire wire, Member giver, Peer taker, Allowance allowance) {
        NavigableMap<TreePath, Version> own = taker.catalog().versions();
        int count = Buckets.countFor(own);
        wire.send(Word.VERSIONS, new Encoder().list(Buckets.digests(own, count), Encoder::md5));
        return wire.receive().read(Word.VERSIONS, in -> {
            Set<Integer> differing = new HashSet<>(in.list(Decoder::integer));
            NavigableMap<TreePath, Version> versions = new TreeMap<>(own);
            versions.keySet().removeIf(path -> differing.contains(Buckets.of(path, count)));
            versions.putAll(Version.decodeAll(in, Layout.SECOND));
            Offer.check(giver, versions);
            return new Offer(giver, versions, new Asking(wire, allowance));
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
        wire.send(Word.OUTLINES, new Encoder().list(files, (to, file) -> to.path(file.path())));
        List<Announced> answers = wire.receive().read(Word.OUTLINES, in -> {
            List<Announced> all = in.list(from -> new Announced(from.number(), Outline.decode(from)));
            Offer.require(all.size() == files.size()
                    && all.stream()
                            .allMatch(
                                    one -> one.size >= 0 && (one.outline.isEmpty() || one.outline.size() == one.size)));
            return all;
        });
        for (int i = 0; i < files.size(); i++) {
            Announced answer = answers.get(i);
            allowance.spend(answer.size);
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
    public void read(List<Wish> wishes, BiConsumer<Wish, InputStream> receiver) {
        if (wishes.isEmpty()) {
            return;
        }
        outlines(wishes.stream()
                .map(Wish::file)
                .filter(file -> !sizes.containsKey(file.path()))
                .toList());
        List<Wish> exact = wishes.stream()
                .map(wish -> wish.within(requireNonNull(sizes.get(wish.file().path()))))
                .toList();
        wire.send(
                Word.FILES,
                new Encoder()
                        .list(
                                exact,
                                (to, wish) -> to.path(wish.file().path())
                                        .md5(wish.md5())
                                        .list(
                                                wish.spans(),
                                                (same, span) -> same.number(span.start())
                                                        .number(span.length()))));
        for (Wish wish : exact) {
            if (wire.receive().read(Word.FILE, Decoder::flag)) {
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
            Wire.Message message = wire.receive();
            ended = message.word() == Word.END;
            piece = ByteBuffer.wrap(ended ? new byte[0] : message.read(Word.DATA, in -> message.body()));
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
