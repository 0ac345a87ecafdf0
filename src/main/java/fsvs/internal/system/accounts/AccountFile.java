package fsvs.internal.system.accounts;

import fsvs.disk.Disk;
import fsvs.posix.HostFiles;
import fsvs.posix.OpenFile;
import fsvs.tree.Fidelity;
import fsvs.tree.OsText;
import fsvs.tree.TreePath;
import java.util.ArrayList;
import java.util.List;

/** The text of a {@code passwd} or {@code group} file. Each line has the name in its first field and the number in its third. */
public final class AccountFile {
    private static final int NUMBER_FIELD = 2;
    private static final long NO_ID = 0xffff_ffffL;

    private AccountFile() {}

    /** One account, with all the fields of its line. */
    public record Line(String name, int id, List<String> fields) {}

    /** The lines that the C library takes for accounts, in their order. Comments, NIS lines and garbled ones are passed over. */
    public static List<Line> parse(byte[] text) {
        List<Line> lines = new ArrayList<>();
        for (String line : OsText.decode(text).split("\n", -1)) {
            List<String> fields = List.of(line.stripLeading().split(":", -1));
            String name = fields.getFirst();
            long id = fields.size() > NUMBER_FIELD ? number(fields.get(NUMBER_FIELD)) : NO_ID;
            if (id < NO_ID && !name.isEmpty() && "#+-".indexOf(name.charAt(0)) < 0) {
                lines.add(new Line(name, (int) id, fields));
            }
        }
        return lines;
    }

    private static long number(String field) {
        try {
            return Integer.toUnsignedLong(Integer.parseUnsignedInt(field));
        } catch (NumberFormatException garbled) {
            return NO_ID;
        }
    }

    /** The path of an account file in the system at a root, which is empty for the running one. */
    public static String pathOf(String systemRoot, String name) {
        return systemRoot + "/etc/" + name;
    }

    /** The text of {@code etc/NAME}; empty if there is none. Links are not followed, since they could lead into a rescue system. */
    public static byte[] read(String systemRoot, String name) {
        String etc = pathOf(systemRoot, "");
        if (!HostFiles.isDirectory(etc)) {
            return new byte[0];
        }
        try (Disk system = new Disk(systemRoot.isEmpty() ? "/" : systemRoot, Fidelity.BASIC);
                OpenFile file = system.openFile(TreePath.of("etc/" + name))) {
            return file == null ? new byte[0] : HostFiles.readAll(file);
        }
    }
}
