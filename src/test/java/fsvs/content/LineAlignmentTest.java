package fsvs.content;

import static org.assertj.core.api.Assertions.assertThat;

import com.github.difflib.algorithm.myers.MyersDiffWithLinearSpace;
import fsvs.testing.Sandbox;
import fsvs.tree.Bytes;
import java.io.IOException;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.function.IntUnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.junit.jupiter.api.Test;

class LineAlignmentTest {
    private static List<String> text(Random random, int length, int distinct) {
        return random.ints(length, 0, distinct).mapToObj(line -> line + "\n").toList();
    }

    /** With some stretches moved, reversed, shuffled, removed or repeated. */
    private static List<String> edited(Random random, List<String> text) {
        List<String> lines = new ArrayList<>(text);
        for (int edits = random.nextInt(6); edits > 0 && !lines.isEmpty(); edits--) {
            int from = random.nextInt(lines.size());
            List<String> stretch = lines.subList(from, random.nextInt(from, lines.size()) + 1);
            switch (random.nextInt(6)) {
                case 0 -> Collections.rotate(stretch, stretch.size() / 3);
                case 1 -> Collections.reverse(stretch);
                case 2 -> Collections.shuffle(stretch, random);
                case 3 -> stretch.clear();
                case 4 -> stretch.addAll(List.copyOf(stretch));
                default -> stretch.add("new\n");
            }
        }
        return lines;
    }

    private static List<Integer> kept(IntUnaryOperator next, int size) {
        return IntStream.iterate(next.applyAsInt(0), line -> line < size, line -> next.applyAsInt(line + 1))
                .boxed()
                .toList();
    }

    @Property(seed = "17", tries = 150)
    void evenWithoutAnAllowanceOnlyEqualLinesAreKept(
            @ForAll long seed, @ForAll @IntRange(min = 1, max = 12) int variety) {
        Random random = new Random(seed);
        List<String> old = text(random, random.nextInt(1500), 1 << variety);
        List<String> changed = edited(random, old);
        LineAlignment common = LineAlignment.of(old, changed, 0);
        assertThat(kept(common::nextInOld, old.size()).stream().map(old::get).toList())
                .isEqualTo(kept(common::nextInNew, changed.size()).stream()
                        .map(changed::get)
                        .toList());
    }

    /** Which of several shortest diffs is printed is part of the output that scripts have seen. */
    @Property(seed = "17", tries = 300)
    void anOrdinaryDiffIsThatOfMyersOverTheSharedLines(
            @ForAll long seed, @ForAll @IntRange(min = 1, max = 10) int variety) {
        Random random = new Random(seed);
        List<String> old = text(random, random.nextInt(200), 1 << variety);
        List<String> changed = edited(random, old);
        List<Integer> mine = sharedWith(old, changed);
        List<Integer> theirs = sharedWith(changed, old);
        for (var change : new MyersDiffWithLinearSpace<String>()
                .computeDiff(
                        mine.stream().map(old::get).toList(),
                        theirs.stream().map(changed::get).toList(),
                        null)
                .reversed()) {
            mine.subList(change.startOriginal, change.endOriginal).clear();
            theirs.subList(change.startRevised, change.endRevised).clear();
        }
        LineAlignment common = LineAlignment.of(old, changed);
        assertThat(kept(common::nextInOld, old.size())).isEqualTo(mine);
        assertThat(kept(common::nextInNew, changed.size())).isEqualTo(theirs);
    }

    private static List<Integer> sharedWith(List<String> text, List<String> other) {
        return IntStream.range(0, text.size())
                .filter(line -> other.contains(text.get(line)))
                .boxed()
                .collect(Collectors.toCollection(ArrayList::new));
    }

    @Property(seed = "17", tries = 4)
    void patchTakesTheDiffOfALargeReorderedText(@ForAll long seed, @ForAll @IntRange(min = 1, max = 16) int variety)
            throws IOException {
        Random random = new Random(seed);
        List<String> old = text(random, 15_000, 1 << variety);
        List<String> changed = new ArrayList<>(edited(random, old));
        Collections.shuffle(changed.subList(0, changed.size() * 2 / 3), random);
        try (Sandbox box = new Sandbox()) {
            Files.writeString(box.path("f"), String.join("", old));
            Files.write(box.path("hunks"), UnifiedDiff.hunks(new Lines(old), new Lines(changed)));
            assertThat(box.sh("{ printf -- '--- f\\n+++ f\\n'; cat hunks; } | patch -s -F 0 f; cat f"))
                    .isEqualTo(String.join("", changed));
        }
    }

    @Test
    void scatteredEditsInARepetitiveTextStayScattered() {
        Random random = new Random(17);
        List<String> old = text(random, 40_000, 50);
        List<String> changed = new ArrayList<>(old);
        random.ints(4000, 0, old.size()).forEach(line -> changed.set(line, random.nextInt(50) + "\n"));
        assertThat(kept(LineAlignment.of(old, changed, 0)::nextInOld, old.size())
                        .size())
                .isGreaterThan(35_000);
    }

    @Test
    void whatWasNotReorderedKeepsItsOriginAndMergesWithOtherEdits() {
        List<String> base = IntStream.range(0, 100_000)
                .mapToObj(line -> line % 10 == 5 ? "\n" : line + "\n")
                .toList();
        List<String> mine = new ArrayList<>(base);
        Collections.reverse(mine.subList(0, 60_000));
        List<String> theirs = new ArrayList<>(base);
        theirs.set(70_000, "theirs\n");

        Annotation<String> annotation = new Annotation<>();
        annotation.add("first", new Lines(base));
        annotation.add("second", new Lines(mine));
        assertThat(annotation.lines().stream()
                        .skip(60_000)
                        .map(Annotation.Line::origin)
                        .distinct())
                .containsExactly("first");

        Merge merge = Merge.of(
                new Merge.Version("m", new Lines(mine)),
                new Merge.Version("b", new Lines(base)),
                new Merge.Version("t", new Lines(theirs)));
        mine.set(70_000, "theirs\n");
        assertThat(merge).isEqualTo(new Merge(Bytes.of(String.join("", mine)), true));
    }
}
