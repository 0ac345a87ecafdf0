package fsvs.internal.sync.peer.archive;

import static java.util.Objects.requireNonNull;

import fsvs.content.ByteSink;
import fsvs.internal.sync.peer.exchange.PeerOffer;
import fsvs.internal.sync.peer.history.OwnerNamePair;
import fsvs.internal.sync.peer.history.PeerFormat;
import fsvs.internal.sync.peer.history.PeerReport;
import fsvs.internal.sync.peer.history.PeerVersion;
import fsvs.spool.Decoder;
import fsvs.spool.Encoder;
import fsvs.tree.Content;
import fsvs.tree.Entry;
import fsvs.tree.Failure;
import fsvs.tree.Kind;
import fsvs.tree.Md5;
import fsvs.tree.Metadata;
import fsvs.tree.OsText;
import fsvs.tree.TreePath;
import java.nio.ByteBuffer;
import java.time.DateTimeException;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.function.Supplier;
import java.util.stream.Stream;

/**
 * All that a package says: who sends it to whom, every version that the sender holds, and which contents come along.
 *
 * @param reports the sender's report, then those that it passes on
 * @param carried the whole size of each content
 * @param patches the contents that come only in part
 */
public record PackageIndex(
        PeerFormat format,
        List<PeerReport> reports,
        PackageAddress receivers,
        Purpose purpose,
        NavigableMap<TreePath, PeerVersion> versions,
        Map<Md5, Long> carried,
        Map<Md5, PartialContent> patches) {

    /** The names in the archive, in their order. */
    static final String TEXT = "orders.txt";

    static final String HISTORY = "history";
    private static final String CONTENT = "content/";
    private static final String BLOCKS = "blocks/";

    /** The most bytes of the history, which is read into memory. */
    static final int HISTORY_LIMIT = 128 << 20;

    static final String FORMAT = "fsvs-java package ";

    /** Why a package was written. */
    public enum Purpose {
        /** To bring its receivers up to date. */
        DELIVERY,
        /** Only to say what the sender holds. */
        LIST
    }

    public PeerReport sender() {
        return reports.getFirst();
    }

    public long carriedBytes() {
        return carried.values().stream().reduce(0L, Math::addExact);
    }

    static String firstLine(PeerFormat format) {
        return FORMAT + format.number() + "\n";
    }

    /** The member of the archive that holds a content. */
    String memberOf(Md5 md5) {
        return (patches.containsKey(md5) ? BLOCKS : CONTENT) + md5;
    }

    /** The size of the archive member that holds a content. */
    public long packedBytes(Md5 md5) {
        PartialContent patch = patches.get(md5);
        return patch == null ? requireNonNull(carried.get(md5)) : patch.carriedBytes();
    }

    /** A sink for the bytes of a content's archive member. It throws the failure if they are the wrong ones. */
    ByteSink verifier(Md5 md5, Supplier<Failure> failure) {
        PartialContent patch = patches.get(md5);
        Stream<PieceVerifier.Piece> pieces = patch == null
                ? Stream.of(new PieceVerifier.Piece(md5, packedBytes(md5)))
                : patch.carried().stream().map(block -> new PieceVerifier.Piece(block.md5(), block.length()));
        return new PieceVerifier(pieces.toList(), failure);
    }

    /** Encodes the index in the latest format. */
    public byte[] encode() {
        Encoder out = new Encoder()
                .list(reports, (to, member) -> member.encode(to))
                .list(receivers.names(), Encoder::text)
                .flag(receivers.everyone())
                .flag(purpose == Purpose.LIST);
        PeerVersion.encodeAll(out, versions).list(carried.entrySet(), (to, one) -> {
            to.md5(one.getKey()).number(one.getValue());
            return to.optional(patches.get(one.getKey()), (same, patch) -> patch.encode(same));
        });
        return out.toArray();
    }

    /** Decodes and checks an index from an untrusted sender. */
    public static PackageIndex decode(byte[] history, PeerFormat format) {
        try {
            Decoder in = new Decoder(ByteBuffer.wrap(history), 0);
            PackageIndex index = new PackageIndex(
                    format,
                    in.list(PeerReport::decode),
                    new PackageAddress(
                            in.list(from -> PeerReport.checkedName(from.text())),
                            format != PeerFormat.FIRST && in.flag()),
                    in.flag() ? Purpose.LIST : Purpose.DELIVERY,
                    PeerVersion.decodeAll(in, format),
                    new LinkedHashMap<>(),
                    new HashMap<>());
            for (int left = in.integer(); left > 0; left--) {
                Md5 md5 = in.md5();
                long size = in.number();
                PeerOffer.require(index.carried.put(md5, size) == null && size >= 0);
                if (format != PeerFormat.FIRST && in.flag()) {
                    PartialContent patch = PartialContent.decode(in);
                    PeerOffer.require(patch.blockList().size() == size);
                    index.patches.put(md5, patch);
                }
            }
            PeerOffer.require(!index.reports.isEmpty() && index.carriedBytes() >= 0);
            PeerOffer.check(index.sender(), index.versions);
            return index;
        } catch (IllegalArgumentException | IndexOutOfBoundsException | ArithmeticException | DateTimeException e) {
            throw new Failure("Its history is damaged.", e);
        }
    }

    /** The index as text for people. A reader makes this text again and compares, so it cannot mislead. */
    byte[] text(byte[] history) {
        StringBuilder text = new StringBuilder(firstLine(format))
                .append("from " + sender().name() + " " + sender().eventMarks().serial() + "\n")
                .append("for " + receivers.text(" ") + "\n")
                .append("history " + Md5.of(history) + "\n")
                .append("content " + carried.size() + " " + carriedBytes() + "\n\n");
        versions.forEach((path, version) -> {
            Entry entry = version.entry();
            OwnerNamePair names = version.ownerNames();
            text.append(verb(version) + " " + PeerOffer.quoted(path.dotted()));
            text.append(entry == null ? "" : " " + described(entry));
            if (!names.equals(OwnerNamePair.UNNAMED)) {
                text.append(" of " + PeerOffer.quoted(names.user()) + ":" + PeerOffer.quoted(names.group()));
            }
            text.append('\n');
        });
        return OsText.encode(text.toString());
    }

    private String verb(PeerVersion version) {
        if (!version.isLive()) {
            return "gone";
        }
        Md5 md5 = version.md5();
        return md5 != null && carried.containsKey(md5) ? "send" : "have";
    }

    private static String described(Entry entry) {
        Metadata metadata = entry.metadata();
        return Integer.toOctalString(metadata.mode()) + " " + Integer.toUnsignedString(metadata.uid()) + ":"
                + Integer.toUnsignedString(metadata.gid()) + " "
                + switch (entry.content()) {
                    case Content.File file -> "file " + file.md5();
                    case Content.Directory _ -> "directory";
                    case Content.Symlink link ->
                        "link " + PeerOffer.quoted(link.target().toString());
                    case Content.Device device ->
                        (device.kind() == Kind.CHAR_DEVICE ? "char " : "block ") + device.major() + ":"
                                + device.minor();
                    case Content.Fifo _ -> "fifo";
                };
    }
}
