package fsvs.workingcopy;

import static org.assertj.core.api.Assertions.assertThat;

import fsvs.config.Revision;
import fsvs.scan.Scope;
import fsvs.testing.Library;
import fsvs.testing.Sandbox;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Random trees with every kind of metadata come back exactly, by checkout and by update in both directions. */
class RoundTripIT {
    private static final List<String> NAMES = List.of("a", "b", "'c d'", "$'\\xe9'", "$'\\n'", "é%@");

    @RegisterExtension
    final Sandbox box = new Sandbox();

    private final Library fsvs = new Library(box);

    private static String edits(Random random) {
        StringBuilder script = new StringBuilder("cd a; set +e; chattr -R -ia . 2>/dev/null\n");
        Supplier<String> path = () -> Stream.generate(() -> NAMES.get(random.nextInt(NAMES.size())))
                .limit(1 + random.nextInt(2))
                .collect(Collectors.joining("/"));
        for (int i = 0; i < 60; i++) {
            int n = random.nextInt(4096);
            script.append("p=./")
                    .append(path.get())
                    .append("; ")
                    .append(
                            switch (random.nextInt(14)) {
                                case 0, 1 -> "[ -d \"$p\" ] || { rm -f \"$p\"; mkdir \"$p\"; }";
                                case 2, 3 ->
                                    "[ -f \"$p\" ] || rm -r \"$p\"; seq " + n * random.nextInt(30) + " > \"$p\"";
                                case 4 -> "rm -r \"$p\"; ln -s no/" + path.get() + " \"$p\"";
                                case 5 -> "rm -r \"$p\"; mknod \"$p\" c 511 " + n;
                                case 6, 7 -> "ln -f -T ./" + path.get() + " \"$p\"";
                                case 8 ->
                                    "chown -h " + n % 5 + ":" + n + " \"$p\"; chmod " + Integer.toOctalString(n)
                                            + " \"$p\"";
                                case 9 ->
                                    "setfattr -h -n trusted.k" + n % 2 + " -v 0x"
                                            + HexFormat.of().toHexDigits(n) + " \"$p\"";
                                case 10 -> "setfacl " + (n % 2 == 0 ? "-d" : "") + " -m u:" + n % 9 + ":rx \"$p\"";
                                case 11 ->
                                    "[ -f \"$p\" ] && truncate -s +" + n + "k \"$p\" && setcap cap_chown=p \"$p\"";
                                case 12 ->
                                    "touch -h -c -d @" + random.nextInt() + "." + random.nextInt(1_000_000_000)
                                            + " \"$p\"";
                                default -> "rm -r \"$p\"";
                            })
                    .append('\n');
        }
        return script + "chattr +i ./" + path.get() + "; chattr +a ./" + path.get() + "; true";
    }

    static IntStream seeds() {
        return IntStream.rangeClosed(1, Integer.getInteger("roundtrip.seeds", 4));
    }

    @ParameterizedTest
    @MethodSource("seeds")
    void randomTreesComeBackExactly(int seed) {
        Random random = new Random(seed);
        String url = box.repository();
        Stream.of("a", "b").forEach(tree -> fsvs.checkout(tree, url));
        for (int round = 0; round < 3; round++) {
            box.sh(edits(random));
            fsvs.commit("a");
            assertThat(fsvs.update("b").conflicts()).isEmpty();
            fsvs.checkout("fresh" + round, url);
            for (String tree : List.of("a", "b", "fresh" + round)) {
                assertThat(box.differences("a", tree) + box.differences(tree, "a"))
                        .as(tree)
                        .isEmpty();
                assertThat(fsvs.status(tree)).as(tree).isEmpty();
                assertThat(fsvs.with(tree, copy -> Verify.run(copy, Scope.EVERYTHING, null))
                                .lines())
                        .as(tree)
                        .isEmpty();
            }
        }
        fsvs.with(
                "b",
                copy -> Update.run(copy, new Update.Request(new Revision.Numbered(2), Map.of(), List.of(), false)));
        assertThat(box.differences("fresh0", "b") + box.sh("svnadmin verify -q repo"))
                .isEmpty();
    }
}
