package fsvs.manifest;

import static java.util.Objects.requireNonNull;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import fsvs.internal.sync.manifest.encoding.Md4;
import fsvs.tree.Bytes;
import fsvs.tree.Content;
import fsvs.tree.Failure;
import fsvs.tree.Kind;
import fsvs.tree.Md5;
import fsvs.tree.OsText;
import fsvs.tree.TreePath;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;

/** The byte fixtures here are spelled out from the format's description, not taken from the writer. */
class ManifestFormatTest {
    private static final String MD5_OF_ABC = "900150983cd24fb0d6963f7d28e17f72";

    /** No optional fields, the epoch 1000, and so the first record at offset 12. */
    private static final String BARE_HEADER = "00 ab787e09 0000 0100 e807 00";

    private static final String ROOT = "02 00000000 00";
    private static final String END = "03 0c 797ea80b";

    /** All 16 record types. Braces hold a fixed-size integer, most significant byte first. */
    private static final String EVERY_RECORD = """
            00 {097e78ab} {0000} {0000} e807 0c
               {00000000} {00000001} {00000003} {00000000} {00000007} {00000001}
               {00000001} {00000000} {00000000} {00000001} {00000000} {00000004}
            08 02 03 2a2e6f
            09 05 e907 03 616e6e
            0a 00 03 646576
            01 {ffffffff} {01c0} 02 642f
            02 {00000002} {01ed} 05 00 00
            0d 02 03 SUMS
            04 {00000003} {09a4} 05 00 01 66 03 MD5
            0e 03 642f70
            0f
            05 {00000004} 05 00 01 6c 80 05 2f6c69622f
            05 {00000004} 05 00 01 6d 04 01 78
            06 {00000005} {21b6} 05 00 8302 01 6e
            07 {00000006} 01 64
            0b {00000007} ac02 01 68 03 MD5
            03
            0c {0ba87e79}
            """;

    private static byte[] hex(String text) {
        return HexFormat.of().parseHex(text.replaceAll("\\s", ""));
    }

    private static byte[] everyRecord(boolean networkOrder) {
        String sum = networkOrder ? "MD5 {012400c3}" : "{012400c3} MD5";
        String text = EVERY_RECORD.replace("SUMS", sum + sum).replace("MD5", MD5_OF_ABC);
        return hex(Pattern.compile("\\{(\\w+)}").matcher(text).replaceAll(field -> {
            List<String> bytes = List.of(field.group(1).split("(?<=\\G..)", -1));
            return String.join("", networkOrder ? bytes : bytes.reversed());
        }));
    }

    private static List<Item> read(byte[] bytes) {
        List<Item> items = new ArrayList<>();
        new ManifestReader("list", new ByteArrayInputStream(bytes)).forEach(items::add);
        return items;
    }

    @Test
    void everyRecordTypeIsReadInBothByteOrders() {
        Owner ann = new Owner(1001, "ann");
        Owner dev = new Owner(null, "dev");
        Content abc = new Content.File(Md5.of(Bytes.of("abc").toArray()));
        for (boolean networkOrder : List.of(true, false)) {
            List<Item> items = read(everyRecord(networkOrder));
            assertThat(items.get(1))
                    .isInstanceOfSatisfying(
                            Rule.class,
                            rule -> assertThat(rule.includes() + " " + rule.pattern())
                                    .isEqualTo("false *.o"));
            assertThat(items.get(6)).isInstanceOfSatisfying(Checksums.class, sums -> {
                assertThat(List.of(sums.blockSize(), sums.count(), sums.weak(1)))
                        .containsExactly(2, 2, 0x012400c3);
                assertThat(sums.strong(1)).hasToString(MD5_OF_ABC);
            });
            assertThat(items.stream().skip(2).filter(item -> !(item instanceof Checksums)))
                    .containsExactly(
                            new Item.Name(false, 5, ann),
                            new Item.Name(true, 0, dev),
                            new Item.Marker(new Listed(
                                    TreePath.of("d"),
                                    Kind.DIRECTORY,
                                    999,
                                    0700,
                                    null,
                                    null,
                                    0,
                                    Content.DIRECTORY,
                                    null)),
                            new Item.Start(new Listed(
                                    TreePath.ROOT, Kind.DIRECTORY, 1002, 0755, ann, dev, 0, Content.DIRECTORY, null)),
                            new Listed(TreePath.of("f"), Kind.FILE, 1003, 04644, ann, dev, 3, abc, null),
                            new Item.Aggregate(TreePath.of("d/p")),
                            new Item.ChecksumsEnd(),
                            new Listed(
                                    TreePath.of("l"),
                                    Kind.SYMLINK,
                                    1004,
                                    null,
                                    ann,
                                    dev,
                                    0,
                                    new Content.Symlink(Bytes.of("/lib/l")),
                                    null),
                            new Listed(
                                    TreePath.of("m"),
                                    Kind.SYMLINK,
                                    1004,
                                    null,
                                    ann,
                                    dev,
                                    0,
                                    new Content.Symlink(Bytes.of("/libx")),
                                    null),
                            new Listed(
                                    TreePath.of("n"),
                                    Kind.CHAR_DEVICE,
                                    1005,
                                    0666,
                                    ann,
                                    dev,
                                    0,
                                    new Content.Device(Kind.CHAR_DEVICE, 1, 3),
                                    null),
                            new Listed(
                                    TreePath.of("d"),
                                    Kind.DIRECTORY,
                                    1006,
                                    null,
                                    null,
                                    null,
                                    0,
                                    Content.DIRECTORY,
                                    null),
                            new Listed(TreePath.of("h"), Kind.FILE, 1007, null, null, null, 3, abc, 300L),
                            new Item.End(),
                            new Item.Trailer());
        }
    }

    private static Listed listed(String path, Content content, long size) {
        Owner root = new Owner(0, "root");
        return new Listed(
                TreePath.of(path),
                content.kind(),
                1_999_999_999,
                content.kind() == Kind.SYMLINK ? null : 0755,
                root,
                root,
                size,
                content,
                null);
    }

    @Test
    void theWriterMakesTheDescribedBytes() {
        ByteArrayOutputStream out = new ByteArrayOutputStream();
        ManifestWriter writer = new ManifestWriter(out, List.of(new Rule(true, "a")), Form.FULL);
        writer.start(listed("d", Content.DIRECTORY, 0));
        writer.entry(listed("d/f", new Content.File(requireNonNull(Md5.parse(MD5_OF_ABC))), 3));
        Checksums.Maker sums = new Checksums.Maker(128, 3);
        sums.write(Bytes.of("abc").toArray());
        writer.checksums(sums.finish());
        writer.entry(listed("l", new Content.Symlink(Bytes.of("/lib/l")), 0));
        writer.entry(listed("m", new Content.Symlink(Bytes.of("/lib/m")), 0));
        writer.entry(listed("n", new Content.Device(Kind.BLOCK_DEVICE, 7, 1), 0));
        writer.finish(List.of(TreePath.of("p")));
        assertThat(out.toByteArray()).isEqualTo(hex("""
                00 ab787e09 0000 0100 80a8d6b907 0f
                00000000 03000000 03000000 00000000 07000000 02000000 02000000 03000000
                00000000 00000000 00000000 07000000 01000000 00000000 00000000
                02 ffffffff ed01 00 00 02 642f
                04 ffffffff ed01 00 00 01 66 03 MD5
                0d 8001 03 deadbeef a448017aaf21d8525fc10ae87aa6729d
                05 ffffffff 00 00 01 6c 80 05 2f6c69622f
                05 ffffffff 00 00 01 6d 85 00
                06 ffffffff ed61 00 00 810e 01 6e
                0c 797ea80b
                01 08 01 01 61 09 00 04 726f6f74 0a 00 04 726f6f74 0e 01 70
                b800000000000000 0c 797ea80b
                """.replace("MD5", MD5_OF_ABC)));
        byte[] whole = out.toByteArray();
        for (int length = 1; length < whole.length; length++) {
            byte[] cut = Arrays.copyOf(whole, length);
            assertThatThrownBy(() -> read(cut)).hasMessageContaining("offset " + length + ": The manifest is cut off");
        }
    }

    @Test
    void md4GivesTheDigestsOfItsRfc() {
        Map.of(
                        "",
                        "31d6cfe0d16ae931b73c59d7e0c089c0",
                        "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789",
                        "043f8582f241db351ce627e153e7f0e4",
                        "1234567890".repeat(8),
                        "e33b4ddc9c38f2199c3e7b164fcc0536")
                .forEach((text, digest) -> assertThat(Md4.of(OsText.encode("x" + text), 1, text.length()))
                        .isEqualTo(hex(digest)));
    }

    private static byte[] written(Random random) {
        ByteArrayOutputStream out = new ByteArrayOutputStream();
        ManifestWriter writer = new ManifestWriter(out, List.of(new Rule(false, "*.o")), Form.FULL);
        writer.start(listed("", Content.DIRECTORY, 0));
        Stream.generate(() -> randomEntry(random, 0)).limit(3).forEach(writer::entry);
        writer.finish(List.of(TreePath.of("p")));
        return out.toByteArray();
    }

    @Test
    void eachFaultIsNamedWithItsOffset() {
        String open = BARE_HEADER + ROOT;
        Map.ofEntries(
                        Map.entry("", "offset 0: The manifest is empty"),
                        Map.entry("00 ab787e0a", "offset 1: The signature is wrong"),
                        Map.entry("00 ab787e09 0100", "offset 5: The format version 1 is unknown"),
                        Map.entry(
                                "00 ab787e09 0000 0100 00 02 00000000 04000000",
                                "offset 15: The flag 0x4 of record type 1 is unknown"),
                        Map.entry(
                                "00 ab787e09 0000 0100 00 02 00000000 02000000 01 00000000 07",
                                "offset 24: The user 7 is used before"),
                        Map.entry(BARE_HEADER + "10", "offset 12: The record type 16 is unknown"),
                        Map.entry(BARE_HEADER + "04", "offset 12: An entry stands outside"),
                        Map.entry(BARE_HEADER + "08 03", "offset 13: The filter type 3"),
                        Map.entry(BARE_HEADER + "08 01 01 5b", "offset 14: The pattern \"[\" is invalid"),
                        Map.entry(BARE_HEADER + "02 00000000 04 612f2e2e", "offset 17: Refusing the name \"a/..\""),
                        Map.entry(BARE_HEADER + "02 00000000 02 2f61", "offset 17: Refusing the name \"/a\""),
                        Map.entry(open + "07 00000000 03 612f62", "offset 23: Refusing the name \"a/b\""),
                        Map.entry(open + "04 00000000 ffffffff0f", "offset 23: The length of the name is too large"),
                        Map.entry(
                                open + "04 00000000 01 61 ffffffffffffffffff01",
                                "offset 25: The file size is too large"),
                        Map.entry(open + "05 00000000 01 61 01 00", "offset 25: A link takes more"),
                        Map.entry(open + "06 00000000 a481", "offset 23: The mode 0100644 is not that of a device"),
                        Map.entry(open + "0d 00", "offset 19: The block size is 0"),
                        Map.entry(
                                open + "0d 01 ffffffff0f", "offset 20: The file size for this block size is too large"),
                        Map.entry(open + "0d 01 00 03", "offset 21: A checksum block is not closed"),
                        Map.entry(
                                open + "0d 01 00 04 00000000 01 61 05",
                                "offset 28: The file size is not that of its checksums"),
                        Map.entry(open + "08 01 00", "offset 18: A filter comes after"),
                        Map.entry(open + "03 0c 00000000", "offset 20: The signature of the end marker"),
                        Map.entry(open + END + "00", "offset 24: There is data after"))
                .forEach((bytes, message) -> assertThatThrownBy(() -> read(hex(bytes)), bytes)
                        .isInstanceOf(Failure.class)
                        .hasMessageStartingWith("list, " + message));
    }

    @Test
    void everyCutIsNoticedWhereItIs() {
        byte[] whole = everyRecord(false);
        for (int length = 1; length < whole.length; length++) {
            byte[] cut = Arrays.copyOf(whole, length);
            assertThatThrownBy(() -> read(cut)).hasMessageContaining("offset " + length + ": The manifest is cut off");
        }
    }

    @Property(seed = "1", tries = 800)
    void aMutatedManifestIsReadOrRefusedWithAnOffset(@ForAll long seed) {
        Random random = new Random(seed);
        byte[] bytes = random.nextBoolean() ? written(random) : everyRecord(random.nextBoolean());
        for (int left = random.nextInt(3); left >= 0; left--) {
            bytes[random.nextInt(bytes.length)] = (byte) random.nextInt(random.nextBoolean() ? 16 : 256);
        }
        try {
            assertThat(read(bytes).getLast()).isEqualTo(new Item.Trailer());
        } catch (Failure e) {
            assertThat(e.getMessage()).matches("(?s)list, offset \\d+: .+");
        }
    }

    @Property(seed = "2", tries = 100)
    void entriesSurviveARoundTrip(@ForAll long seed) {
        Random random = new Random(seed);
        List<Listed> entries =
                IntStream.range(0, 20).mapToObj(i -> randomEntry(random, i)).toList();
        ByteArrayOutputStream out = new ByteArrayOutputStream();
        ManifestWriter writer = new ManifestWriter(out, List.of(), Form.FULL);
        writer.start(listed("", Content.DIRECTORY, 0));
        entries.forEach(writer::entry);
        writer.finish(List.of());
        assertThat(read(out.toByteArray()).stream().filter(Listed.class::isInstance))
                .containsExactlyElementsOf(entries);
    }

    private static Listed randomEntry(Random random, int number) {
        String name = number + List.of("a", "aa", "ü\n", "\udcff").get(random.nextInt(4));
        Content content = switch (random.nextInt(6)) {
            case 0 -> Content.DIRECTORY;
            case 1 -> Content.FIFO;
            case 2 -> new Content.Device(Kind.CHAR_DEVICE, random.nextInt(1 << 12), random.nextInt(1 << 20));
            case 3 -> new Content.File(new Md5(random.nextLong(), random.nextLong()));
            default ->
                new Content.Symlink(Bytes.of("a".repeat(random.nextInt(200)) + (random.nextBoolean() ? name : "/")));
        };
        boolean file = content.kind() == Kind.FILE;
        return new Listed(
                TreePath.of(name),
                content.kind(),
                2_000_000_000L + random.nextInt(),
                content.kind() == Kind.SYMLINK ? null : random.nextInt(010000),
                new Owner(-2 - random.nextInt(3), name),
                new Owner(random.nextInt(3), ""),
                file ? random.nextLong(Long.MAX_VALUE) : 0,
                content,
                file && random.nextBoolean() ? random.nextLong(1000) : null);
    }
}
