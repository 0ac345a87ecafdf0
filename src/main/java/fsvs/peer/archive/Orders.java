package fsvs.peer.archive;

import fsvs.peer.history.Member;
import fsvs.peer.history.Version;
import fsvs.peer.store.PeerFolder;
import fsvs.spool.Decoder;
import fsvs.spool.Encoder;
import fsvs.tree.Bytes;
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
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;

/**
 * All that a package says: who sends it to whom, every version that the sender holds, and which contents come along.
 *
 * @param members the sender's report, then those that it passes on
 * @param carried the size of each content
 */
public record Orders(
        List<Member> members,
        List<String> receivers,
        Purpose purpose,
        NavigableMap<TreePath, Version> versions,
        Map<Md5, Long> carried) {

    /** The names in the archive, in their order. */
    static final String TEXT = "orders.txt";

    static final String HISTORY = "history";
    static final String CONTENT = "content/";

    /** The most bytes of the history, which is read into memory. */
    static final int HISTORY_LIMIT = 128 << 20;

    static final String FORMAT = "fsvs-java package ";
    static final String FIRST_LINE = FORMAT + "1\n";

    private static final int NAME_LIMIT = 255;
    private static final int TARGET_LIMIT = 4095;
    private static final int MODE_LIMIT = 07777;

    /** Why a package was written. */
    public enum Purpose {
        /** To bring its receivers up to date. */
        DELIVERY,
        /** Only to say what the sender holds. */
        LIST
    }

    public Member sender() {
        return members.getFirst();
    }

    public long carriedBytes() {
        return carried.values().stream().reduce(0L, Math::addExact);
    }

    public byte[] encode() {
        Encoder out = new Encoder()
                .list(members, (to, member) -> member.encode(to))
                .list(receivers, Encoder::text)
                .flag(purpose == Purpose.LIST);
        return Version.encodeAll(out, versions)
                .list(carried.entrySet(), (to, one) -> to.md5(one.getKey()).number(one.getValue()))
                .toArray();
    }

    /** Reads a history that anyone may have written. */
    public static Orders decode(byte[] history) {
        try {
            Decoder in = new Decoder(ByteBuffer.wrap(history), 0);
            Orders orders = new Orders(
                    in.list(Member::decode),
                    in.list(from -> Member.checkedName(from.text())),
                    in.flag() ? Purpose.LIST : Purpose.DELIVERY,
                    Version.decodeAll(in),
                    new LinkedHashMap<>());
            for (int left = in.integer(); left > 0; left--) {
                orders.carried.put(in.md5(), in.number());
            }
            require(!orders.members.isEmpty() && orders.carriedBytes() >= 0);
            require(orders.carried.values().stream().allMatch(size -> size >= 0));
            orders.versions.forEach(orders::check);
            return orders;
        } catch (IllegalArgumentException | IndexOutOfBoundsException | ArithmeticException | DateTimeException e) {
            throw new Failure("Its history is damaged.", e);
        }
    }

    private void check(TreePath path, Version version) {
        require(!path.isRoot() && version.seenBy(sender().knowledge().of(path)) == Version.Seen.WHOLLY);
        if (PeerFolder.isReserved(path)) {
            throw new Failure(quoted(path.dotted()) + " has a name that is fsvs's own.");
        }
        Entry entry = version.entry();
        if (entry == null) {
            return;
        }
        if (!path.parent().isRoot()
                && !versions.getOrDefault(path.parent(), Version.NONE).isDirectory()) {
            throw new Failure(
                    quoted(path.dotted()) + " lies below a link, or below something else that is no directory.");
        }
        require(path.name().length() <= NAME_LIMIT
                && Integer.compareUnsigned(entry.metadata().mode(), MODE_LIMIT) <= 0
                && entry.metadata().attributes().keySet().stream()
                        .noneMatch(name -> name.isProperty() || name.name().indexOf(0) >= 0));
        if (entry.content() instanceof Content.Symlink(Bytes target)) {
            require(target.length() > 0
                    && target.length() <= TARGET_LIMIT
                    && target.toString().indexOf(0) < 0);
        }
    }

    private static void require(boolean sound) {
        if (!sound) {
            throw new IllegalArgumentException("impossible value");
        }
    }

    /** The same orders for people. A reader makes this text again and compares, so it cannot mislead. */
    byte[] text(byte[] history) {
        StringBuilder text = new StringBuilder(FIRST_LINE)
                .append("from " + sender().name() + " " + sender().lineage().serial() + "\n")
                .append("for " + String.join(" ", receivers) + "\n")
                .append("history " + Md5.of(history) + "\n")
                .append("content " + carried.size() + " " + carriedBytes() + "\n\n");
        versions.forEach((path, version) -> {
            Entry entry = version.entry();
            text.append(verb(version))
                    .append(' ')
                    .append(quoted(path.dotted()))
                    .append(entry == null ? "" : " " + described(entry))
                    .append('\n');
        });
        return OsText.encode(text.toString());
    }

    private String verb(Version version) {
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
                    case Content.Symlink link -> "link " + quoted(link.target().toString());
                    case Content.Device device ->
                        (device.kind() == Kind.CHAR_DEVICE ? "char " : "block ") + device.major() + ":"
                                + device.minor();
                    case Content.Fifo _ -> "fifo";
                };
    }

    private static String quoted(String text) {
        return '"' + OsText.printable(text.replace("\\", "\\\\").replace("\"", "\\\""), "") + '"';
    }
}
