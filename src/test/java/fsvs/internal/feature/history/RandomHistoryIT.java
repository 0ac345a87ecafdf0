package fsvs.internal.feature.history;

import static org.assertj.core.api.Assertions.assertThat;

import fsvs.testing.ResidentClient;
import fsvs.testing.Sandbox;
import fsvs.testing.Servers;
import java.util.List;
import java.util.Random;
import java.util.stream.LongStream;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Seeded histories of edits, moves, copies and replacements, with Subversion, patch and grep as the judges. */
class RandomHistoryIT {
    @RegisterExtension
    final Sandbox box = ResidentClient.sandbox();

    private static final int REVISIONS = 24;
    private static final List<String> FILES = List.of("a", "b c", "d/a", "d/e/a", "k/a", "k/e/a", "q\"");
    private static final List<String> DIRECTORIES = List.of("d", "k", "d/e", "k/e");

    /** After each revision R, $BOX/states/R is a copy of the tree. */
    private static String script(long seed) {
        Random random = new Random(seed);
        StringBuilder script = new StringBuilder("""
                mkdir t states; cd t; fsvs urls $URL
                put() { mkdir -p "$(dirname "$1")"; [ ! -L "$1" ] || rm "$1"; echo "$2" >> "$1"; }
                relocate() {
                    local all; mapfile -t all < <(find * -type $2 | sort); local source=${all[$3 % ${#all[@]}]}
                    [ -d "$(dirname "$4")" -a ! -e "$4" ] && [[ "$4" != "$source"/* ]] || return 0
                    fsvs cp "$source" "$4" 2>/dev/null; $1 "$source" "$4"
                }
                put a first; put d/e/a needle; mkdir z; fsvs commit -qq -m first; cp -a . ../states/2
                """);
        for (int revision = 3; revision <= REVISIONS; revision++) {
            for (int step = 0; step < 3; step++) {
                String file = "'" + FILES.get(random.nextInt(FILES.size())) + "'";
                String fresh = random.nextInt(3) == 0 ? "" : Integer.toString(revision);
                String directory = DIRECTORIES.get(random.nextInt(DIRECTORIES.size()));
                String how = random.nextBoolean() ? "mv" : "'cp -a'";
                script.append(
                                switch (step == 0 && revision % 2 == 0 ? random.nextInt(2) : 2 + random.nextInt(9)) {
                                    case 0 -> "relocate " + how + " f " + random.nextInt(99) + " " + file + fresh;
                                    case 1 -> "relocate " + how + " d " + random.nextInt(99) + " " + directory + fresh;
                                    case 2 -> step == 0 ? "rm -rf " + directory : ":";
                                    case 3 -> step == 0 ? "rm -f " + file : ":";
                                    case 4 ->
                                        "[ ! -f " + file + " ] || chmod " + (random.nextBoolean() ? "755 " : "640 ")
                                                + file;
                                    case 5 -> "ln -sfn needle" + revision + " link";
                                    case 6 -> "put " + file + " needle";
                                    default -> "put " + file + " " + revision;
                                })
                        .append('\n');
            }
            script.append("""
                put z/always $RANDOM
                fsvs commit -qq -m $'--- a\\n+++ a\\n@@ -1 +1 @@\\n-x\\n+y'
                cp -a . ../states/""").append(revision).append('\n');
        }
        return script.toString();
    }

    private static final String PATCHES = """
            mkdir rebuilt
            listing() {
                find "$1" ! -type d -printf '%P %y %m %l\\n' | sort
                (cd "$1"; find -type f -exec md5sum {} + | sort)
            }
            for r in $(ls states | sort -n); do
                (cd t; fsvs show $r) > shown
                if grep -q '^diff --git' shown; then patch -s -p$((r % 2)) -d rebuilt < shown; fi
                diff <(listing rebuilt) <(listing states/$r)
            done""";

    /** The revisions in which the number of needles in the whole tree changed. */
    private static final String COUNTED = """
            last=0; for r in $(ls states | sort -n); do
                now=$({ find states/$r -type f -exec cat {} +; find states/$r -type l -printf '%l\\n'; } | grep \\
                    -c needle || true)
                [ $now = $last ] || echo r$r; last=$now
            done""";

    /** {@code -Dhistories=100} makes a long run of it. */
    static LongStream seeds() {
        return LongStream.rangeClosed(1, Integer.getInteger("histories", 1));
    }

    @ParameterizedTest
    @MethodSource("seeds")
    void theHistoryIsToldAsItHappened(long seed) {
        box.repository();
        box.sh(script(seed));
        box.sh(PATCHES);
        String questions = """
                fsvs log -p
                fsvs log --oneline -S needle
                find . ! -name . | sort | while read -r p; do fsvs log -v --oneline "$p"; done""";
        String ours = box.sh("cd t; " + questions);
        assertThat(ours).contains("rename from", "Copied from");
        String searches = "for p in . d k a link; do fsvs log --stat --oneline -S needle $p || true; done";
        assertThat(box.sh("cd t; " + searches))
                .as("with the index")
                .isEqualTo(box.sh("rm spool/*/*/*/search-1; cd t; " + searches.replace("-S", "-r HEAD:0 -S")));
        assertThat(box.run("cd t; fsvs log --oneline -S needle | cut -d ' ' -f 1")
                        .lines())
                .containsAll(box.run(COUNTED).ok().lines())
                .hasSizeBetween(3, REVISIONS - 4);
        box.sh("""
                cd t; find . -type f | while read -r p; do
                    theirs=$(svn log -q "$URL/$p" | grep -o '^r[0-9]*')
                    [ "$(fsvs log --oneline "$p" | cut -d ' ' -f 1 | head -n $(wc -l <<< "$theirs"))" = "$theirs" ]
                done""");

        // Subversion writes its revisions otherwise than we do, and a server tells them otherwise again.
        box.sh("mv repo ours; svnadmin create repo; svnadmin dump -q ours | svnadmin load -q repo");
        assertThat(box.sh("cd t; " + questions)).isEqualTo(ours);
        int port = Servers.svnserve(box);
        assertThat(box.sh(
                        "mkdir served; cd served; fsvs checkout -qq svn://127.0.0.1:" + port + "/trunk; " + questions))
                .isEqualTo(ours);

        // Taking back each revision in turn passes through each earlier state.
        box.sh("""
                cd t; for r in $(seq %d -1 3); do
                    fsvs undo -qq $r; [ -z "$(rsync -nrlpgoci --delete ../states/$((r - 1))/ ./)" ]
                done""".formatted(REVISIONS));
    }
}
