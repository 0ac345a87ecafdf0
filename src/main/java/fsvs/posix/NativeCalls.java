package fsvs.posix;

import java.nio.ByteBuffer;

/**
 * A way to call C functions. There is one signature for all: seven integer arguments and an integer result. On the
 * supported processors a function ignores the arguments it does not take.
 */
sealed interface NativeCalls permits JniCalls, ForeignCalls {
    /** The address of a function of the C library; 0 if there is none. */
    long function(String name);

    /** Calls a function, and stores {@code errno} as an int at the address {@code error}. */
    long call(long function, long error, long a, long b, long c, long d, long e, long f, long g);

    /** Where a direct buffer lies. */
    long address(ByteBuffer buffer);

    /** A view of native memory. */
    ByteBuffer memory(long address, long length);
}
