package fsvs.posix;

import fsvs.tree.Failure;
import fsvs.tree.OsText;
import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.Linker;
import java.lang.foreign.MemoryLayout;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;
import java.lang.invoke.MethodHandle;
import java.nio.ByteBuffer;
import java.util.Arrays;

/**
 * The door to C. Linking a foreign signature costs tens of milliseconds, so there is only one: seven integer arguments
 * and an integer result. On the supported processors a function ignores the arguments it does not take.
 */
final class Libc {
    static final boolean X86 = isX86();

    private static final MethodHandle CALL = link();
    private static final MemorySegment SYSCALL = function("syscall");

    private Libc() {}

    private static boolean isX86() {
        String processor = System.getProperty("os.arch", "");
        if (!processor.equals("amd64") && !processor.equals("aarch64")) {
            throw new Failure("fsvs runs on Linux for x86-64 and arm64, not on " + processor + ".");
        }
        return processor.equals("amd64");
    }

    @SuppressWarnings("restricted")
    private static MethodHandle link() {
        MemoryLayout[] arguments = new MemoryLayout[7];
        Arrays.fill(arguments, ValueLayout.JAVA_LONG);
        return Linker.nativeLinker()
                .downcallHandle(
                        FunctionDescriptor.of(ValueLayout.JAVA_LONG, arguments),
                        Linker.Option.captureCallState("errno"));
    }

    private static MemorySegment function(String name) {
        return Linker.nativeLinker().defaultLookup().findOrThrow(name);
    }

    static long syscall(Scratch scratch, long number, long a, long b, long c, long d, long e, long f) {
        return invoke(SYSCALL, scratch, number, a, b, c, d, e, f);
    }

    static long call(String name, long a, long b, long c, long d, long e) {
        return invoke(function(name), Scratch.get(), a, b, c, d, e, 0, 0);
    }

    private static long invoke(
            MemorySegment function, Scratch scratch, long a, long b, long c, long d, long e, long f, long g) {
        try {
            return (long) CALL.invokeExact(function, scratch.callState(), a, b, c, d, e, f, g);
        } catch (RuntimeException | Error unchecked) {
            throw unchecked;
        } catch (Throwable impossible) {
            throw new IllegalStateException(impossible);
        }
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

    @SuppressWarnings("restricted")
    static ByteBuffer memory(long address, long length) {
        return MemorySegment.ofAddress(address).reinterpret(length).asByteBuffer();
    }
}
