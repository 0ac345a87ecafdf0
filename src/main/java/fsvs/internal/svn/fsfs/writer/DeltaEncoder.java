package fsvs.internal.svn.fsfs.writer;

import java.io.ByteArrayOutputStream;
import java.nio.ByteBuffer;
import java.util.Arrays;
import org.tmatesoft.svn.core.io.diff.SVNDiffInstruction;
import org.tmatesoft.svn.core.io.diff.SVNDiffWindow;

/**
 * Describes one window of a text as parts of an older window and new bytes. SVNKit's encoder finds no match under 64
 * bytes, which is most of what two versions of a node's properties share.
 */
final class DeltaEncoder {
    /** The shortest match that is looked for between the common start and the common end. */
    private static final int BLOCK = 16;
    /** A shorter match costs more as an instruction than as new bytes. */
    private static final int WORTH_COPYING = 5;

    private static final int MULTIPLIER = 0x01000193;
    private static final int MIXER = 0x9e3779b1;

    private final byte[] source;
    private final byte[] target;
    private final ByteArrayOutputStream instructions = new ByteArrayOutputStream();
    private final ByteArrayOutputStream fresh = new ByteArrayOutputStream();
    private final ByteBuffer instruction = ByteBuffer.allocate(16);
    /** How much of the target the instructions yield. */
    private int done;

    private DeltaEncoder(byte[] source, byte[] target) {
        this.source = source;
        this.target = target;
    }

    /** The window that yields the first {@code length} bytes of {@code target}. The source may be empty. */
    static SVNDiffWindow encode(long sourceStart, byte[] source, byte[] target, int length) {
        DeltaEncoder encoder = new DeltaEncoder(source, target);
        encoder.describe(length);
        SVNDiffWindow window = new SVNDiffWindow(
                sourceStart, source.length, length, encoder.instructions.size(), encoder.fresh.size());
        window.setData(ByteBuffer.allocate(encoder.instructions.size() + encoder.fresh.size())
                .put(encoder.instructions.toByteArray())
                .put(encoder.fresh.toByteArray())
                .flip());
        return window;
    }

    private void describe(int length) {
        copy(0, 0, forward(0, 0, length));
        int tail = backward(source.length, length);
        if (source.length >= BLOCK) {
            search(length - tail);
        }
        copy(source.length - tail, length - tail, tail);
        literalUpTo(length);
    }

    /** Slides over the target up to {@code end}, looking for the source's blocks. */
    private void search(int end) {
        if (end - done < BLOCK) {
            return;
        }
        int bits = 34 - Integer.numberOfLeadingZeros(source.length / BLOCK);
        int[] blockEnds = new int[1 << bits];
        for (int at = source.length / BLOCK * BLOCK; at > 0; at -= BLOCK) {
            blockEnds[(hash(source, at - BLOCK) * MIXER) >>> (32 - bits)] = at;
        }
        int weightOfFirst = 1;
        for (int i = 1; i < BLOCK; i++) {
            weightOfFirst *= MULTIPLIER;
        }
        int at = done;
        int hash = hash(target, at);
        while (end - at >= BLOCK) {
            int from = blockEnds[(hash * MIXER) >>> (32 - bits)] - BLOCK;
            int ahead = from < 0 || source[from] != target[at] ? 0 : forward(from, at, end);
            if (ahead >= BLOCK) {
                int behind = backward(from, at);
                copy(from - behind, at - behind, behind + ahead);
                at = done;
                hash = end - at >= BLOCK ? hash(target, at) : 0;
            } else {
                hash = end - at > BLOCK ? (hash - target[at] * weightOfFirst) * MULTIPLIER + target[at + BLOCK] : 0;
                at++;
            }
        }
    }

    private static int hash(byte[] bytes, int from) {
        int hash = 0;
        for (int at = from; at < from + BLOCK; at++) {
            hash = hash * MULTIPLIER + bytes[at];
        }
        return hash;
    }

    /** How many bytes agree from these positions on. */
    private int forward(int inSource, int inTarget, int targetEnd) {
        int agreeing = Arrays.mismatch(source, inSource, source.length, target, inTarget, targetEnd);
        return agreeing < 0 ? targetEnd - inTarget : agreeing;
    }

    /** How many bytes agree before these positions, and are not yet described. */
    private int backward(int inSource, int inTarget) {
        int count = 0;
        while (count < inSource
                && count < inTarget - done
                && source[inSource - count - 1] == target[inTarget - count - 1]) {
            count++;
        }
        return count;
    }

    private void copy(int inSource, int inTarget, int length) {
        if (length >= WORTH_COPYING) {
            literalUpTo(inTarget);
            emit(SVNDiffInstruction.COPY_FROM_SOURCE, length, inSource);
        }
    }

    private void literalUpTo(int end) {
        if (end > done) {
            fresh.write(target, done, end - done);
            emit(SVNDiffInstruction.COPY_FROM_NEW_DATA, end - done, 0);
        }
    }

    private void emit(int type, int length, int offset) {
        new SVNDiffInstruction(type, length, offset).writeTo(instruction.clear());
        instructions.write(instruction.array(), 0, instruction.position());
        done += length;
    }
}
