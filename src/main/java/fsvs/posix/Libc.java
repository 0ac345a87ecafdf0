package fsvs.posix;

import fsvs.tree.Failure;
import fsvs.tree.OsText;
import java.nio.ByteBuffer;

/** The C library, through the quickest {@link NativeCalls} that there is. */
final class Libc {
    static final boolean X86 = isX86();

    private static final NativeCalls CALLS = quickest();
    private static final long SYSCALL = function("syscall");

    private Libc() {}

    private static boolean isX86() {
        String processor = System.getProperty("os.arch", "");
        if (!processor.equals("amd64") && !processor.equals("aarch64")) {
            throw new Failure("fsvs runs on Linux for x86-64 and arm64, not on " + processor + ".");
        }
        return processor.equals("amd64");
    }

    private static NativeCalls quickest() {
        NativeCalls quick = JniCalls.load();
        return quick == null ? new ForeignCalls() : quick;
    }

    private static long function(String name) {
        long address = CALLS.function(name);
        if (address == 0) {
            throw new Failure("The C library lacks " + name + "; fsvs needs glibc.");
        }
        return address;
    }

    static long syscall(Scratch scratch, long number, long a, long b, long c, long d, long e, long f) {
        return CALLS.call(SYSCALL, scratch.address(Scratch.ERRNO), number, a, b, c, d, e, f);
    }

    static long call(String name, long a, long b, long c, long d, long e) {
        return CALLS.call(function(name), Scratch.get().address(Scratch.ERRNO), a, b, c, d, e, 0, 0);
    }

    static String describe(int errno) {
        return string(call("strerror", errno, 0, 0, 0, 0));
    }

    /** The NUL-terminated string at an address. */
    static String string(long address) {
        byte[] bytes = new byte[(int) call("strlen", address, 0, 0, 0, 0)];
        memory(address, bytes.length).get(bytes);
        return OsText.decode(bytes);
    }

    static long address(ByteBuffer direct) {
        return CALLS.address(direct);
    }

    static ByteBuffer memory(long address, long length) {
        return CALLS.memory(address, length);
    }
}
