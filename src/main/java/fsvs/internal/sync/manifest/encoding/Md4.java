package fsvs.internal.sync.manifest.encoding;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;

/** The digest of RFC 1320, which the dsync program takes of blocks. The runtime does not offer it. */
public final class Md4 {
    private static final int CHUNK = 64;
    private static final VarHandle WORD = MethodHandles.byteArrayViewVarHandle(int[].class, ByteOrder.LITTLE_ENDIAN);

    private Md4() {}

    public static byte[] of(byte[] bytes, int offset, int length) {
        int[] state = {0x67452301, 0xefcdab89, 0x98badcfe, 0x10325476};
        int rest = length % CHUNK;
        for (int at = offset; at < offset + length - rest; at += CHUNK) {
            mix(state, bytes, at);
        }
        ByteBuffer last = ByteBuffer.allocate(rest < CHUNK - Long.BYTES ? CHUNK : 2 * CHUNK)
                .order(ByteOrder.LITTLE_ENDIAN);
        last.put(bytes, offset + length - rest, rest).put((byte) 0x80).putLong(last.limit() - Long.BYTES, 8L * length);
        for (int at = 0; at < last.limit(); at += CHUNK) {
            mix(state, last.array(), at);
        }
        byte[] digest = new byte[16];
        ByteBuffer.wrap(digest).order(ByteOrder.LITTLE_ENDIAN).asIntBuffer().put(state);
        return digest;
    }

    private static void mix(int[] state, byte[] bytes, int at) {
        int a = state[0];
        int b = state[1];
        int c = state[2];
        int d = state[3];
        for (int i = at; i < at + CHUNK; i += 16) {
            a = Integer.rotateLeft(a + choose(b, c, d) + (int) WORD.get(bytes, i), 3);
            d = Integer.rotateLeft(d + choose(a, b, c) + (int) WORD.get(bytes, i + 4), 7);
            c = Integer.rotateLeft(c + choose(d, a, b) + (int) WORD.get(bytes, i + 8), 11);
            b = Integer.rotateLeft(b + choose(c, d, a) + (int) WORD.get(bytes, i + 12), 19);
        }
        for (int i = at; i < at + 16; i += 4) {
            a = Integer.rotateLeft(a + majority(b, c, d) + (int) WORD.get(bytes, i) + 0x5a827999, 3);
            d = Integer.rotateLeft(d + majority(a, b, c) + (int) WORD.get(bytes, i + 16) + 0x5a827999, 5);
            c = Integer.rotateLeft(c + majority(d, a, b) + (int) WORD.get(bytes, i + 32) + 0x5a827999, 9);
            b = Integer.rotateLeft(b + majority(c, d, a) + (int) WORD.get(bytes, i + 48) + 0x5a827999, 13);
        }
        for (int step = 0; step < 4; step++) {
            int i = at + 4 * (Integer.reverse(step) >>> 30);
            a = Integer.rotateLeft(a + (b ^ c ^ d) + (int) WORD.get(bytes, i) + 0x6ed9eba1, 3);
            d = Integer.rotateLeft(d + (a ^ b ^ c) + (int) WORD.get(bytes, i + 32) + 0x6ed9eba1, 9);
            c = Integer.rotateLeft(c + (d ^ a ^ b) + (int) WORD.get(bytes, i + 16) + 0x6ed9eba1, 11);
            b = Integer.rotateLeft(b + (c ^ d ^ a) + (int) WORD.get(bytes, i + 48) + 0x6ed9eba1, 15);
        }
        state[0] += a;
        state[1] += b;
        state[2] += c;
        state[3] += d;
    }

    private static int choose(int x, int y, int z) {
        return (x & y) | (~x & z);
    }

    private static int majority(int x, int y, int z) {
        return (x & y) | (x & z) | (y & z);
    }
}
