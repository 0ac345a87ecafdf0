package fsvs.internal.svn.fsfs.writer;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import fsvs.internal.svn.fsfs.HashFormat;
import fsvs.tree.Bytes;
import java.io.ByteArrayOutputStream;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;

class FormatsTest {
    /** A target that is made of pieces of the source and of new bytes, as an edit makes it. */
    @Property(seed = "13")
    void aDeltaYieldsItsTarget(@ForAll long seed) {
        Random random = new Random(seed);
        byte[] source = new byte[random.nextInt(random.nextBoolean() ? 40 : 5000)];
        int alphabet = 1 + random.nextInt(random.nextBoolean() ? 3 : 256);
        IntStream.range(0, source.length).forEach(at -> source[at] = (byte) random.nextInt(alphabet));
        ByteArrayOutputStream edited = new ByteArrayOutputStream();
        for (int piece = random.nextInt(6); piece >= 0; piece--) {
            int from = random.nextBoolean() ? 0 : random.nextInt(source.length + 1);
            edited.write(
                    source,
                    from,
                    random.nextBoolean() ? source.length - from : random.nextInt(source.length - from + 1));
            random.ints(random.nextInt(3) * random.nextInt(30)).forEach(edited::write);
        }
        byte[] target = edited.toByteArray();
        byte[] result = new byte[target.length];
        DeltaEncoder.encode(0, source, Arrays.copyOf(target, target.length + 7), target.length)
                .apply(source, result);
        assertThat(result).isEqualTo(target);
    }

    @Test
    void aDeltaHoldsOnlyWhatIsNew() {
        byte[] source = new byte[50_000];
        new Random(1).nextBytes(source);
        byte[] target = ByteBuffer.allocate(50_003)
                .put(source, 30_000, 20_000)
                .put(new byte[] {1, 2, 3})
                .put(source, 0, 30_000)
                .array();
        assertThat(DeltaEncoder.encode(0, source, target, target.length).getNewDataLength())
                .isEqualTo(3);
    }

    @Property(seed = "13")
    void pairsComeBack(@ForAll Map<Integer, byte[]> values) {
        Map<String, Bytes> pairs = new TreeMap<>();
        values.forEach((name, value) -> pairs.put("END\né " + name, Bytes.of(value)));
        assertThat(HashFormat.parse(HashFormat.format(pairs))).isEqualTo(pairs);
    }

    @Property(seed = "13")
    void theHookEnvironmentReadsTheSameHoweverItIsSaved(@ForAll Map<Short, Integer> values, @ForAll long seed) {
        Random random = new Random(seed);
        String end = random.nextBoolean() ? "\n" : "\r\n";
        StringBuilder text = new StringBuilder((random.nextBoolean() ? "\ufeff" : "") + "[default]" + end);
        Map<String, String> expected = new HashMap<>();
        values.forEach((name, value) -> {
            expected.put("V" + name, "a=b:" + value);
            text.append("V" + name + List.of("=", " = ", ": ").get(random.nextInt(3)) + "a=b:" + value + " " + end)
                    .append(List.of("", end, "# note" + end).get(random.nextInt(3)));
        });
        byte[] saved = text.toString().getBytes(random.nextBoolean() ? UTF_8 : StandardCharsets.UTF_16LE);
        assertThat(new HookEnvironment("hooks-env", saved).of("pre-commit")).isEqualTo(expected);
    }
}
