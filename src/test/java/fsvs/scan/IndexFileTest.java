package fsvs.scan;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;

import fsvs.posix.HostFiles;
import fsvs.posix.OpenFile;
import fsvs.posix.TemporaryFolder;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class IndexFileTest {
    private static final byte[] HEADING = "fsvs-java fino 1\n".getBytes(US_ASCII);

    @Property(seed = "16", tries = 60)
    void anyNumbersComeOutSortedWhateverTheSizeOfABatch(
            @ForAll List<Long> numbers, @ForAll @IntRange(min = 1, max = 40) int batch) {
        List<Long> sorted = new ArrayList<>();
        try (TemporaryFolder folder = new TemporaryFolder();
                OpenFile scratch = HostFiles.openOrCreate(folder.path() + "/runs")) {
            LongSorter sorter = new LongSorter(scratch, batch);
            numbers.forEach(sorter::accept);
            sorter.drain(sorted::add);
        }
        assertThat(sorted).isEqualTo(numbers.stream().sorted().toList());
    }

    @ParameterizedTest
    @ValueSource(ints = {0, 1, 2049, 4096, 140_000})
    void everyNumberAndEveryGapIsFound(int count, @TempDir Path folder) {
        long[] numbers = new Random(count).longs(count).toArray();
        String path = folder + "/fino";
        IndexFile.write(path, HEADING, to -> LongStream.of(numbers).forEach(to));
        Arrays.sort(numbers);
        try (SortedLongs index = IndexFile.open(path, HEADING).orElseThrow()) {
            assertThat(IntStream.range(0, count)
                            .filter(at -> index.ceiling(numbers[at]) != at || index.ceiling(numbers[at] + 1) != at + 1))
                    .isEmpty();
            assertThat(index.ceiling(Long.MIN_VALUE)).isZero();
            assertThat(index.ceiling(Long.MAX_VALUE)).isEqualTo(count);
        }
        assertThat(HostFiles.list(folder.toString())).containsExactly("fino");
    }

    @Property(seed = "16", tries = 200)
    void noDamageGoesUnnoticed(@ForAll long seed, @ForAll boolean cut) throws IOException {
        Random random = new Random(seed);
        try (TemporaryFolder folder = new TemporaryFolder()) {
            Path path = Path.of(folder.path(), "fino");
            IndexFile.write(path.toString(), HEADING, to -> random.longs(9).forEach(to));
            byte[] bytes = Files.readAllBytes(path);
            int at = random.nextInt(bytes.length);
            bytes[at] = (byte) (bytes[at] + random.nextInt(1, 256));
            Files.write(path, cut ? Arrays.copyOf(bytes, at) : bytes);
            assertThat(IndexFile.open(path.toString(), HEADING)).isEmpty();
        }
    }
}
