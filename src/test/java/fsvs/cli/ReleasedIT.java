package fsvs.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import fsvs.testing.Result;
import fsvs.testing.Sandbox;
import java.io.IOException;
import java.nio.file.Files;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.assertj.core.api.SoftAssertions;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.Assumptions;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;

/** What worked with the last release still does: its commands print the same, and what it stored opens. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
class ReleasedIT {
    /** The calls whose result was changed on purpose, each with the reason. */
    private static final Map<String, String> CORRECTED = Map.ofEntries(
            Map.entry("help", "It opens with the everyday commands."),
            Map.entry("manifest dump list", "The header has the dsync program's flag words."),
            Map.entry("manifest dump --json list2", "The same."),
            Map.entry("replica updatedb --help", "It takes a proto file and paths."),
            Map.entry("peer -h", "There are more peer commands."),
            Map.entry("help options", "There are more options."),
            Map.entry("ci -h", "A second -m is a paragraph."),
            Map.entry("help up", "A revision may be a tag."),
            Map.entry("st -o verbose=none,changes new", "The columns have FSVS's gaps."),
            Map.entry("st -o verbose=none,url text", "The same."),
            Map.entry("restore -r 2 --delete d", "A restored file shows its size, not 0."),
            Map.entry("diff", "It says what changed in a mode."),
            Map.entry("doctor .", "It also reports on secrets and mirrors."),
            Map.entry("sync-repos -r 5", "It warns of differences that automatic commits pass over."),
            Map.entry("sync -q", "The same."));

    private static final String PRELUDE = """
            f() { echo "#### $*"; local status=0; $PROGRAM "$@" >$BOX/.out 2>$BOX/.err || status=$?; cat $BOX/.out; sed 's/^/2> /' $BOX/.err; echo "[$status]"; }
            later() { clock=$((clock + 1000)); touch -h -d @$clock "$@"; }
            . $PROJECT/src/test/sh/released-commands.sh
            """;

    private final Sandbox older = new Sandbox();
    private final Sandbox newer = new Sandbox();
    private Map<String, String> released = Map.of();
    private Map<String, String> current = Map.of();

    @BeforeAll
    void runBoth() throws IOException, InterruptedException {
        Assumptions.assumeTrue(Files.exists(Sandbox.PROJECT.resolve(".git")), "needs the project's history");
        // Not in a sandbox, since Maven and git need the user's own environment.
        Process build = new ProcessBuilder(Sandbox.PROJECT + "/scripts/released")
                .redirectErrorStream(true)
                .start();
        String log = new String(build.getInputStream().readAllBytes(), UTF_8);
        assertThat(build.waitFor()).as(log).isZero();
        String executable = log.lines().toList().getLast() + "/target/fsvs/bin/fsvs";
        CompletableFuture<Map<String, String>> running =
                CompletableFuture.supplyAsync(() -> results(older, executable));
        current = results(newer, "fsvs");
        released = running.join();
    }

    @AfterAll
    void removeBoth() {
        older.close();
        newer.close();
    }

    /** What each call printed and its exit status, by its words. */
    private static Map<String, String> results(Sandbox box, String program) {
        box.environment().put("PROGRAM", program);
        box.repository();
        String transcript = box.sh(PRELUDE)
                .replace(box.path("").toString(), "BOX")
                .replaceAll("20[2-9]\\d-?\\d\\d-?\\d\\dT[0-9:.]+Z|\\w{3} \\w{3} [ \\d]\\d [\\d:]{8} 20[2-9]\\d", "TIME")
                .replaceAll("(?m)^\\d{10} (?=\\d+ [acdm] )", "TIME ")
                .replaceAll("saved/TIME-\\d+", "saved/ID")
                .replaceAll("(Inode: +\t)\\d+", "$1N")
                .replaceAll("BOX/(spool|conf|repos)/[0-9a-f/]+", "$1/");
        Map<String, String> results = new LinkedHashMap<>();
        Stream.of(transcript.split("(?m)^#### ")).skip(1).forEach(call -> {
            String[] parts = call.split("\n", 2);
            assertThat(results.put(parts[0], parts[1]))
                    .as("a second call of " + parts[0])
                    .isNull();
        });
        return results;
    }

    @Test
    void eachCallPrintsAndEndsAsItDid() {
        assertThat(current.keySet())
                .containsExactlyElementsOf(released.keySet())
                .containsAll(CORRECTED.keySet());
        SoftAssertions.assertSoftly(softly -> released.forEach((call, result) -> {
            if (CORRECTED.containsKey(call)) {
                softly.assertThat(current.get(call))
                        .as(call)
                        .isNotEqualTo(result)
                        .endsWith(result.substring(result.lastIndexOf('[')));
            } else {
                softly.assertThat(current.get(call)).as(call).isEqualTo(result);
            }
        }));
    }

    @Test
    void theScriptSucceedsWithEveryReleasedCommand() {
        List<String> commands = Pattern.compile("(?m)^  ([a-z_][a-z-]*(?: [a-z-]+)?)  ")
                .matcher(released.get("help"))
                .results()
                .map(found -> found.group(1))
                .toList();
        assertThat(commands).hasSize(52);
        assertThat(released.keySet().stream()
                        .filter(call -> released.get(call).endsWith("[0]\n"))
                        .filter(call -> !call.isEmpty())
                        .map(call -> ArgumentParser.parse(List.of(call.split(" ")))
                                .command()
                                .name()))
                .containsAll(commands);
    }

    @Test
    void theOlderConfSpoolAndRepositoriesCarryOn() {
        Result result = older.run("""
                cd a; fsvs status; fsvs verify -qq; fsvs ignore dump; fsvs urls dump '%n %r\\n'; fsvs pg two text
                echo next >> big; fsvs commit -qq -m next; cd ../b; fsvs revert -qq -R .; fsvs update -qq; tail -n 1 big
                cd ../c; fsvs status; fsvs doctor > /dev/null; fsvs cat -r 2 f; echo 5 > f; fsvs hook daily -qq .; fsvs cat f
                cd ..; fsvs import-snapshots $URL-old snapshot1; svnadmin verify -q repo; svnadmin verify -q repos/*""");
        assertThat(result.ok().lines())
                .containsExactly(
                        "group:ignore,./d/*.bak",
                        "take,./keep.tmp",
                        "group:ignore,./**.tmp",
                        "group:ignore,./key",
                        "main 5",
                        "a b",
                        "next",
                        "2",
                        "5",
                        "snapshot1 already is revision 6.");
    }

    @Test
    void theOlderManifestsOpen() {
        Result result = older.run(
                "mkdir z; fsvs manifest fetch -q list x z; fsvs manifest verify list z; fsvs manifest verify list2 x");
        assertThat(result.ok().out()).isEmpty();
        older.sh("diff -r --no-dereference -x '*.tmp' x z");
    }

    @Test
    void theOlderReplicaDatabasesCarryOn() {
        Result result = older.run("""
                echo 3 > server/new; fsvs replica updatedb -r server -x skip server.db | tee -a log | cut -d ' ' -f 3,4
                fsvs replica applylog -v -T time client.db client server < log; diff -r -x skip server client""");
        assertThat(result.ok().lines()).containsExactly("c d/f", "a new", "a new");
    }

    @Test
    void theOlderPeersAndPackagesCarryOn() {
        Result result = older.run("""
                fsvs peer unpack -q r waiting; echo last > q/f; fsvs peer sync -q q r; fsvs peer sync -q p r
                diff -r -x .fsvs-peer p q; diff -r -x .fsvs-peer p r; grep . p/*""");
        assertThat(result.ok().lines()).containsExactly("p/f:last", "p/h:waiting");
    }
}
