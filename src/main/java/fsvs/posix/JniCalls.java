package fsvs.posix;

import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/** Calls C through {@code src/main/c/gate.c}, which the image holds if the build found a C compiler. It is ready at once. */
final class JniCalls implements NativeCalls {
    private JniCalls() {}

    /** Null if the library is missing or does not suit this machine. */
    @SuppressWarnings("restricted")
    static @Nullable NativeCalls load() {
        try {
            System.load(System.getProperty("java.home") + "/lib/libfsvs-gate.so");
            return new JniCalls();
        } catch (UnsatisfiedLinkError e) {
            return null;
        }
    }

    @Override
    public native long function(String name);

    @Override
    public native long call(long function, long error, long a, long b, long c, long d, long e, long f, long g);

    @Override
    public native long address(ByteBuffer buffer);

    @Override
    public native ByteBuffer memory(long address, long length);
}
