package fsvs.posix;

import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.Linker;
import java.lang.foreign.MemoryLayout;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;
import java.lang.invoke.MethodHandle;
import java.nio.ByteBuffer;
import java.util.Arrays;

/** Calls C through {@code java.lang.foreign}. It needs no library, but generates code at every start. */
@SuppressWarnings("restricted")
final class ForeignCalls implements NativeCalls {
    private static final long CALL_STATE_SIZE =
            Linker.Option.captureStateLayout().byteSize();
    private static final MethodHandle CALL = link();

    private static MethodHandle link() {
        MemoryLayout[] arguments = new MemoryLayout[7];
        Arrays.fill(arguments, ValueLayout.JAVA_LONG);
        return Linker.nativeLinker()
                .downcallHandle(
                        FunctionDescriptor.of(ValueLayout.JAVA_LONG, arguments),
                        Linker.Option.captureCallState("errno"));
    }

    @Override
    public long function(String name) {
        return Linker.nativeLinker()
                .defaultLookup()
                .find(name)
                .orElse(MemorySegment.NULL)
                .address();
    }

    @Override
    public long call(long function, long error, long a, long b, long c, long d, long e, long f, long g) {
        MemorySegment state = MemorySegment.ofAddress(error).reinterpret(CALL_STATE_SIZE);
        try {
            return (long) CALL.invokeExact(MemorySegment.ofAddress(function), state, a, b, c, d, e, f, g);
        } catch (RuntimeException | Error unchecked) {
            throw unchecked;
        } catch (Throwable impossible) {
            throw new IllegalStateException(impossible);
        }
    }

    @Override
    public long address(ByteBuffer buffer) {
        return MemorySegment.ofBuffer(buffer).address();
    }

    @Override
    public ByteBuffer memory(long address, long length) {
        return MemorySegment.ofAddress(address).reinterpret(length).asByteBuffer();
    }
}
