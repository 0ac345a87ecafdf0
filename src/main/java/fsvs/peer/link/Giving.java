package fsvs.peer.link;

import fsvs.content.Blocks;
import fsvs.interchange.Stretches;
import fsvs.peer.exchange.Offer;
import fsvs.peer.history.Version;
import fsvs.peer.store.Peer;
import fsvs.peer.transfer.Outline;
import fsvs.peer.transfer.Supply;
import fsvs.peer.transfer.Wish;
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
public final class Giving {
    private static final int PIECE = 128 * 1024;

    private final Wire wire;
    private final Peer peer;
    private final byte[] buffer = new byte[PIECE];

    public Giving(Wire wire, Peer peer) {
        this.wire = wire;
        this.peer = peer;
    }

    /** Answers a message if it is a taker's question. */
    public boolean answers(Wire.Message message) {
        Word word = message.word();
        if (word == Word.VERSIONS) {
            versions(message.read(word, in -> {
                List<Md5> digests = in.list(Decoder::md5);
                Offer.require(!digests.isEmpty() && digests.size() <= Buckets.MOST);
                return digests;
            }));
        } else if (word == Word.OUTLINES && !peer.isInspected()) {
            wire.send(word, new Encoder().list(message.read(word, in -> in.list(Decoder::path)), this::outline));
        } else if (word == Word.FILES && !peer.isInspected()) {
            message.read(word, in -> in.list(Giving::readWish)).forEach(this::give);
            wire.flush();
        } else {
            return false;
        }
        return true;
    }

    private void versions(List<Md5> theirs) {
        NavigableMap<TreePath, Version> all = peer.catalog().versions();
        List<Md5> ours = Buckets.digests(all, theirs.size());
        Set<Integer> differing = IntStream.range(0, ours.size())
                .filter(i -> !ours.get(i).equals(theirs.get(i)))
                .boxed()
                .collect(Collectors.toSet());
        Map<TreePath, Version> sent = new TreeMap<>(all);
        sent.keySet().removeIf(path -> !differing.contains(Buckets.of(path, ours.size())));
        wire.send(
                Word.VERSIONS,
                Version.encodeAll(new Encoder().list(differing, (to, bucket) -> to.number(bucket)), sent));
    }

    private Encoder outline(Encoder out, TreePath path) {
        Version version = peer.catalog().get(path);
        boolean given = version.md5() != null && !peer.roster().self().ignores(path);
        return Outline.encode(
                out.number(given ? peer.sizeOf(path) : 0),
                given ? peer.outlines().of(version.live()) : Blocks.NONE);
    }

    private static Wish readWish(Decoder in) {
        Wish wish = new Wish(
                new Entry(in.path(), new Content.File(in.md5()), Metadata.BLANK),
                in.list(from -> new Stretches.Span(from.number(), from.number())));
        Offer.require(wish.spans().stream().allMatch(span -> span.start() >= 0 && span.length() >= 0));
        return wish;
    }

    private void give(Wish wish) {
        AtomicBoolean given = new AtomicBoolean();
        Supply.of(peer).read(List.of(wish), (same, bytes) -> {
            given.set(true);
            announce(true);
            try {
                for (int count = bytes.read(buffer); count > 0; count = bytes.read(buffer)) {
                    wire.write(Word.DATA, buffer, count);
                    peer.monitor().advance(0, count);
                }
            } catch (IOException e) {
                throw new Failure("Cannot read \"" + wish.file().path().dotted() + "\": " + e.getMessage(), e);
            }
            wire.write(Word.END, buffer, 0);
        });
        if (!given.get()) {
            announce(false);
        }
    }

    private void announce(boolean follows) {
        byte[] body = new Encoder().flag(follows).toArray();
        wire.write(Word.FILE, body, body.length);
    }
}
