package fsvs.internal.base.events;

import fsvs.posix.HostPaths;
import fsvs.posix.Scratch;
import fsvs.posix.Syscall;
import fsvs.tree.Bytes;

/**
 * Who has made a change. It holds no command line, which may have a password in it.
 *
 * @param uid the login user, whom sudo and su do not change; without a login, the user that the process ran as
 * @param program its executable; empty if that is not known
 * @param unit its systemd service or scope; empty for none
 */
public record WritingProcess(int uid, boolean loggedIn, String program, String unit) {
    /** What the kernel has for a user that is not set. */
    public static final int NOBODY = -1;

    public static final WritingProcess UNKNOWN = new WritingProcess(NOBODY, false, "", "");

    /** A command of ours that writes into the tree. */
    public static final WritingProcess FSVS = new WritingProcess(NOBODY, false, "fsvs", "");

    private static final int CURRENT_DIRECTORY = -100;
    private static final String REPLACED = " (deleted)";

    public boolean isKnown() {
        return uid != NOBODY;
    }

    /** What /proc says of a process. It may end at any moment, so the most important is asked first. */
    public static WritingProcess of(int pid) {
        String folder = "/proc/" + pid + '/';
        String login = read(folder + "loginuid");
        String program = HostPaths.readLink(folder + "exe");
        String groups = read(folder + "cgroup");
        if (program == null) {
            // One that has ended, but has not been waited for, still has its short name.
            program = read(folder + "comm").strip();
        }
        int uid = login.isEmpty() ? NOBODY : Integer.parseUnsignedInt(login.strip());
        boolean loggedIn = uid != NOBODY;
        if (!loggedIn) {
            uid = realUserIn(read(folder + "status"));
        }
        String name = program.endsWith(REPLACED) ? program.substring(0, program.length() - REPLACED.length()) : program;
        return uid == NOBODY ? UNKNOWN : new WritingProcess(uid, loggedIn, name, unitIn(groups));
    }

    /** Empty if the process is gone. */
    private static String read(String path) {
        Scratch scratch = Scratch.get();
        long fd = Syscall.OPENAT.call(CURRENT_DIRECTORY, scratch.first(Bytes.of(path)), Pollable.CLOSE_ON_EXEC);
        if (fd < 0) {
            return "";
        }
        long length = Syscall.READ.call(fd, scratch.address(Scratch.DATA), Scratch.DATA_LIMIT);
        Syscall.CLOSE.call(fd, 0, 0);
        return scratch.bytes(Scratch.DATA, (int) Math.max(0, length)).toString();
    }

    static int realUserIn(String status) {
        String label = "\nUid:\t";
        int start = status.indexOf(label) + label.length();
        int end = status.indexOf('\t', start);
        return start < label.length() || end < 0 ? NOBODY : Integer.parseUnsignedInt(status, start, end, 10);
    }

    /** The innermost unit in the hierarchy that systemd keeps, which is its own or the unified one. */
    static String unitIn(String groups) {
        String unit = "";
        for (String line : groups.split("\n", -1)) {
            if (line.startsWith("0::") || line.contains(":name=systemd:")) {
                for (String name : line.split("/", -1)) {
                    unit = name.endsWith(".service") || name.endsWith(".scope") ? name : unit;
                }
            }
        }
        return unit;
    }
}
