package fsvs.posix;

import static java.util.Objects.requireNonNull;

import fsvs.tree.Bytes;
import fsvs.tree.OsText;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.time.Instant;
import java.time.LocalDateTime;
import java.time.ZoneOffset;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Facts about this process and machine. */
public final class Host {
    private static final int CLOCK_REALTIME_COARSE = 5;
    private static final long TCGETS = 0x5401;
    private static final long TCSETS = 0x5402;
    private static final int ECHO = 010;
    private static final int ECHO_NEWLINE = 0100;
    /** This asks Java, not the kernel: that needs no linking, and leaves the caller's {@link Scratch} alone. */
    private static final boolean HAS_PROC = new java.io.File("/proc/self/fd").isDirectory();

    private Host() {}

    static boolean hasProc() {
        return HAS_PROC;
    }

    public static int uid() {
        return (int) Syscall.GETEUID.call(0, 0, 0);
    }

    public static int gid() {
        return (int) Syscall.GETEGID.call(0, 0, 0);
    }

    public static long pid() {
        return Syscall.GETPID.call(0, 0, 0);
    }

    /** Ends the process at once. A status of 1 that goes through the runtime is taken for its failure, and becomes 2. */
    public static void exit(int status) {
        if (status == 1) {
            Syscall.EXIT_GROUP.call(status, 0, 0);
        }
        Runtime.getRuntime().halt(status);
    }

    public static boolean isTerminal(int fd) {
        return Syscall.IOCTL.call(fd, TCGETS, Scratch.get().address(Scratch.STRUCT)) == 0;
    }

    /** Whether a descriptor is a pipe or socket that nobody reads any more. */
    public static boolean hasNoReader(int fd) {
        int errorOrHangUp = 0x18;
        Scratch scratch = Scratch.get();
        int noWait = Scratch.STRUCT + Long.BYTES;
        scratch.memory().put(Scratch.STRUCT, new byte[3 * Long.BYTES]).putInt(Scratch.STRUCT, fd);
        return Syscall.POLL.call(scratch.address(Scratch.STRUCT), 1, scratch.address(noWait)) > 0
                && (scratch.memory().getShort(Scratch.STRUCT + 6) & errorOrHangUp) != 0;
    }

    /** Asks a question on standard error and reads a line from the terminal on standard input; null at its end. */
    public static @Nullable String readTerminalLine(String question, boolean echo) {
        Scratch scratch = Scratch.get();
        int localModes = Scratch.STRUCT + 12;
        Syscall.IOCTL.call(0, TCGETS, scratch.address(Scratch.STRUCT));
        int modes = scratch.memory().getInt(localModes);
        scratch.memory().putInt(localModes, echo ? modes : (modes & ~ECHO) | ECHO_NEWLINE);
        Syscall.IOCTL.call(0, TCSETS, scratch.address(Scratch.STRUCT));
        try {
            byte[] prompt = OsText.encode(question);
            writeFully(2, prompt, 0, prompt.length);
            byte[] line = new byte[4096];
            int length = OpenFile.standardInput().read(line, 0, line.length);
            return length == 0
                    ? null
                    : OsText.decode(Arrays.copyOf(line, line[length - 1] == '\n' ? length - 1 : length));
        } finally {
            Syscall.IOCTL.call(0, TCGETS, scratch.address(Scratch.STRUCT));
            scratch.memory().putInt(localModes, modes);
            Syscall.IOCTL.call(0, TCSETS, scratch.address(Scratch.STRUCT));
        }
    }

    /** The clock that file timestamps are taken from. It lags the precise one by up to a tick. */
    public static Instant fileClock() {
        Scratch scratch = Scratch.get();
        Syscall.CLOCK_GETTIME.call(CLOCK_REALTIME_COARSE, scratch.address(Scratch.STRUCT), 0);
        return Instant.ofEpochSecond(
                scratch.memory().getLong(Scratch.STRUCT), scratch.memory().getLong(Scratch.STRUCT + 8));
    }

    public static String workingDirectory() {
        Scratch scratch = Scratch.get();
        long result = Syscall.GETCWD.call(scratch.address(Scratch.DATA), Scratch.DATA_LIMIT, 0);
        if (result < 0) {
            throw new SystemFailure("find", "the current directory", (int) -result);
        }
        return scratch.string(Scratch.DATA).toString();
    }

    /** A stream to standard output (1) or error (2), whose errors are {@link SystemFailure}s. */
    public static OutputStream standardStream(int fd) {
        return new OutputStream() {
            @Override
            public void write(int b) {
                write(new byte[] {(byte) b}, 0, 1);
            }

            @Override
            public void write(byte[] from, int offset, int length) {
                writeFully(fd, from, offset, length);
            }
        };
    }

    /** Makes what was written to standard output durable, if that is a file. */
    public static void syncStandardOutput() {
        new OpenFile(1, null, Bytes.of("standard output")).sync();
    }

    private static void writeFully(int fd, byte[] from, int offset, int length) {
        Scratch scratch = Scratch.get();
        int done = 0;
        while (done < length) {
            int count = Math.min(length - done, Scratch.DATA_LIMIT);
            scratch.memory().put(Scratch.DATA, from, offset + done, count);
            long written = Syscall.WRITE.call(fd, scratch.address(Scratch.DATA), count);
            if (written == -Errno.EAGAIN) {
                // Another process made the shared descriptor non-blocking.
                short writable = 4;
                scratch.memory().putInt(Scratch.STRUCT, fd).putShort(Scratch.STRUCT + 4, writable);
                Syscall.POLL.call(scratch.address(Scratch.STRUCT), 1, 0);
            } else if (written < 0) {
                throw new SystemFailure("write to", fd == 1 ? "standard output" : "standard error", (int) -written);
            } else {
                done += (int) written;
            }
        }
    }

    /** The arguments with the bytes that the Java launcher could not decode put back. */
    public static List<String> exactArguments(String[] decoded) {
        List<String> arguments = List.of(decoded);
        if (arguments.stream().noneMatch(Host::isDamaged) || !HAS_PROC) {
            return arguments;
        }
        List<String> all = procStrings("cmdline");
        return all.subList(all.size() - decoded.length, all.size());
    }

    /** The environment as the user set it: byte-exact, and with the LC_ALL that the launcher had to override. */
    public static Map<String, String> environment() {
        Map<String, String> variables = new HashMap<>(System.getenv());
        if (variables.values().stream().anyMatch(Host::isDamaged) && HAS_PROC) {
            for (String variable : procStrings("environ")) {
                int equals = variable.indexOf('=');
                if (equals > 0) {
                    variables.put(variable.substring(0, equals), variable.substring(equals + 1));
                }
            }
        }
        restoreLocale(variables);
        return variables;
    }

    static void restoreLocale(Map<String, String> variables) {
        String original = System.getProperty("fsvs.lc_all");
        if (original != null) {
            variables.compute("LC_ALL", (name, forced) -> original.isEmpty() ? null : original);
        }
    }

    /** The character set of a locale; null if that locale is not installed. */
    public static @Nullable String charsetOf(String locale) {
        int ctypeMask = 1;
        int codeset = 14;
        long handle = Libc.call("newlocale", ctypeMask, Scratch.get().first(Bytes.of(locale)), 0, 0, 0);
        if (handle == 0) {
            return null;
        }
        String name = Libc.string(Libc.call("nl_langinfo_l", codeset, handle, 0, 0, 0));
        Libc.call("freelocale", handle, 0, 0, 0, 0);
        return name;
    }

    private static boolean isDamaged(String text) {
        return text.indexOf(0xfffd) >= 0;
    }

    private static List<String> procStrings(String file) {
        String text = OsText.decode(requireNonNull(HostFiles.read("/proc/self/" + file)));
        return List.of(text.substring(0, text.length() - 1).split("\0", -1));
    }

    /**
     * By how many seconds the local clock is ahead of UTC. It is taken from the fields, not
     * from {@code tm_gmtoff}, which leaves out the leap seconds that some zones count.
     */
    public static long zoneOffsetAt(long second) {
        Scratch scratch = Scratch.get();
        int fields = Scratch.STRUCT + Long.BYTES;
        ByteBuffer memory = scratch.memory().putLong(Scratch.STRUCT, second);
        if (Libc.call("localtime_r", scratch.address(Scratch.STRUCT), scratch.address(fields), 0, 0, 0) == 0) {
            return 0;
        }
        LocalDateTime minute = LocalDateTime.of(
                1900 + memory.getInt(fields + 20),
                1 + memory.getInt(fields + 16),
                memory.getInt(fields + 12),
                memory.getInt(fields + 8),
                memory.getInt(fields + 4));
        return minute.toEpochSecond(ZoneOffset.UTC) + memory.getInt(fields) - second;
    }
}
