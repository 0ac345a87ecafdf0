package fsvs.internal.svn.encoding;

import fsvs.posix.Accounts;
import fsvs.tree.Bytes;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Comparator;
import java.util.List;
import java.util.Set;
import java.util.StringJoiner;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/**
 * POSIX ACLs between the kernel's binary form and text such as {@code user::6,user:1000 alice:4,mask::4}, in which
 * users and groups are written as owners are, so that the name wins where it exists.
 */
public final class AclCodec {
    private static final List<String> TAGS = List.of("user", "user", "group", "group", "mask", "other");
    private static final int NAMED_USER = 1;
    private static final int NAMED_GROUP = 3;
    private static final int VERSION = 2;

    private record Rule(int tag, int id, int rights) {}

    private AclCodec() {}

    public static String encode(Bytes binary, Accounts accounts) {
        ByteBuffer in = ByteBuffer.wrap(binary.toArray()).order(ByteOrder.LITTLE_ENDIAN);
        StringJoiner text = new StringJoiner(",");
        for (int at = 4; at + 8 <= in.limit(); at += 8) {
            int tag = Integer.numberOfTrailingZeros(in.getShort(at));
            String who = tag == NAMED_USER || tag == NAMED_GROUP
                    ? OwnerText.encode(in.getInt(at + 4), tag == NAMED_USER ? accounts.users() : accounts.groups())
                    : "";
            text.add(TAGS.get(tag) + ":" + who + ":" + in.getShort(at + 2));
        }
        return text.toString();
    }

    /** Null if the text is garbled. */
    public static @Nullable Bytes decode(String text, Accounts accounts) {
        // The kernel wants the rules sorted, and names may map to ids in another order.
        Set<Rule> rules =
                new TreeSet<>(Comparator.comparingInt(Rule::tag).thenComparing(Rule::id, Integer::compareUnsigned));
        for (String rule : text.split(",", -1)) {
            String[] fields = rule.split(":", -1);
            if (fields.length != 3 || !TAGS.contains(fields[0]) || !fields[2].matches("[0-7]")) {
                return null;
            }
            int tag = fields[1].isEmpty() ? TAGS.indexOf(fields[0]) : TAGS.lastIndexOf(fields[0]);
            Integer id = fields[1].isEmpty()
                    ? Integer.valueOf(-1)
                    : OwnerText.decode(fields[1], tag == NAMED_USER ? accounts.users() : accounts.groups());
            if (id == null) {
                return null;
            }
            rules.add(new Rule(tag, id, Integer.parseInt(fields[2])));
        }
        ByteBuffer out = ByteBuffer.allocate(4 + 8 * rules.size())
                .order(ByteOrder.LITTLE_ENDIAN)
                .putInt(VERSION);
        rules.forEach(rule -> out.putShort((short) (1 << rule.tag()))
                .putShort((short) rule.rights())
                .putInt(rule.id()));
        return Bytes.of(out.array());
    }
}
