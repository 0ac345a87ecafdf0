package fsvs.internal.base.io;

import java.io.IOException;
import java.io.InputStream;

/** An input stream for which only the reading of a range has to be written. */
public abstract class ByteSource extends InputStream {
    @Override
    public final int read() throws IOException {
        byte[] one = new byte[1];
        return read(one, 0, 1) < 0 ? -1 : Byte.toUnsignedInt(one[0]);
    }

    @Override
    public abstract int read(byte[] into, int offset, int length) throws IOException;
}
