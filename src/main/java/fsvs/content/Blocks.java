package fsvs.content;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.util.Objects.requireNonNull;

import fsvs.posix.OpenFile;
import fsvs.tree.Md5;
import fsvs.tree.Monitor;
import fsvs.tree.Parallel;
import java.security.MessageDigest;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** The content-defined (manber) blocks of one large file, as the spool's {@code md5s} file holds them. */
public record Blocks(List<Block> list) {
    /** Smaller files are not cut into blocks. */
    public static final long MINIMUM_FILE_SIZE = 256 * 1024;

    public static final Blocks NONE = new Blocks(List.of());

    /** How many blocks a thread reads in a row: about 16 MiB, so that a disk need not seek much. */
    private static final int RUN = 128;

    /** @param state the rolling hash at the end of the block */
    public record Block(Md5 md5, int state, long start, int length) {}

    public boolean isEmpty() {
        return list.isEmpty();
    }

    public long size() {
        return isEmpty() ? 0 : list.getLast().start() + list.getLast().length();
    }

    public byte[] toText() {
        StringBuilder text = new StringBuilder();
        for (Block block : list) {
            text.append(block.md5()).append(' ').append(HexFormat.of().toHexDigits(block.state()));
            for (String number : List.of(Long.toString(block.start()), Integer.toString(block.length()))) {
                text.repeat(' ', Math.max(1, 11 - number.length())).append(number);
            }
            text.append('\n');
        }
        return text.toString().getBytes(US_ASCII);
    }

    /** Null unless the text is a list of blocks that follow each other from offset 0. */
    public static @Nullable Blocks parse(byte[] text) {
        List<Block> blocks = new ArrayList<>();
        Pattern form = Pattern.compile("([0-9a-f]{32}) ([0-9a-f]{8}) +([0-9]{1,18}) +([1-9][0-9]{0,8})");
        long next = 0;
        for (String line : new String(text, ISO_8859_1).lines().toList()) {
            Matcher fields = form.matcher(line);
            if (!fields.matches() || Long.parseLong(fields.group(3)) != next) {
                return null;
            }
            Md5 md5 = requireNonNull(Md5.parse(fields.group(1)));
            int state = HexFormat.fromHexDigits(fields.group(2));
            blocks.add(new Block(md5, state, next, Integer.parseInt(fields.group(4))));
            next += blocks.getLast().length();
        }
        return new Blocks(blocks);
    }

    /** A number that ties this list to the record of its file; 0 only for no blocks. */
    public long fingerprint() {
        return isEmpty() ? 0 : Md5.of(toText()).high() | 1;
    }

    /**
     * Whether a file of {@link #size} bytes holds exactly these blocks. After the first run of blocks all cores read,
     * and none starts another run once a block has differed.
     */
    public boolean match(OpenFile file, Monitor monitor) {
        AtomicBoolean same = new AtomicBoolean(matchRun(0, file, monitor));
        AtomicInteger next = new AtomicInteger(RUN);
        Parallel.run(same.get() ? list.size() / RUN : 0, () -> {
            for (int from = next.getAndAdd(RUN); from < list.size() && same.get(); from = next.getAndAdd(RUN)) {
                if (!matchRun(from, file, monitor)) {
                    same.set(false);
                }
            }
        });
        return same.get();
    }

    private boolean matchRun(int from, OpenFile file, Monitor monitor) {
        MessageDigest digest = Md5.newDigest();
        byte[] buffer = new byte[128 * 1024];
        for (Block block : list.subList(from, Math.min(from + RUN, list.size()))) {
            int done = 0;
            while (done < block.length()) {
                int count =
                        file.readAt(block.start() + done, buffer, 0, Math.min(buffer.length, block.length() - done));
                if (count == 0) {
                    return false;
                }
                digest.update(buffer, 0, count);
                done += count;
            }
            monitor.advance(0, done);
            if (!Md5.ofDigest(digest.digest()).equals(block.md5())) {
                return false;
            }
        }
        return true;
    }
}
