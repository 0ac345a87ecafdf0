package fsvs.cli;

import static org.assertj.core.api.Assertions.assertThat;

import fsvs.testing.Release;
import fsvs.testing.Result;
import fsvs.testing.Sandbox;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.regex.Pattern;
import org.assertj.core.api.SoftAssertions;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;

/** What worked with 0.1.0 still does: its commands print the same, and what it stored opens. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
class ReleasedIT {
    /** The calls whose result was changed on purpose, each with the reason. */
    private static final Map<String, String> CORRECTED = Map.ofEntries(
            Map.entry("-V", "The version has grown."),
            Map.entry("--version", "The same."),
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

    private static final String SCRIPT = "released-commands.sh";

    private final Sandbox older = new Sandbox();
    private final Sandbox newer = new Sandbox();
    private Map<String, String> released = Map.of();
    private Map<String, String> current = Map.of();

    @BeforeAll
    void runBoth() {
        String executable = Release.FIRST.executable();
        CompletableFuture<Map<String, String>> running =
                CompletableFuture.supplyAsync(() -> Transcript.of(older, executable, SCRIPT));
        current = Transcript.of(newer, "fsvs", SCRIPT);
        released = running.join();
    }

    @AfterAll
    void removeBoth() {
        older.close();
        newer.close();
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
                softly.assertThat(Transcript.forScripts(current.get(call)))
                        .as(call)
                        .isEqualTo(Transcript.forScripts(result));
                softly.assertThat(current.get(call).lines())
                        .as(call)
                        .containsAll(result.lines().toList());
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
                cd ../c
                fsvs status
                fsvs doctor > /dev/null
                fsvs cat -r 2 f
                echo 5 > f
                fsvs hook daily -qq .
                fsvs cat f
                cd ..
                fsvs import-snapshots $URL-old snapshot1
                svnadmin verify -q repo
                svnadmin verify -q repos/*""");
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
