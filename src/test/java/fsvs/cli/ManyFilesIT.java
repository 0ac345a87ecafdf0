package fsvs.cli;

import static org.assertj.core.api.Assertions.assertThat;

import fsvs.testing.Library;
import fsvs.testing.Result;
import fsvs.testing.Sandbox;
import java.util.HashSet;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

/** The invariants hold for a tree so large that several threads write it. */
class ManyFilesIT {
    private static final Sandbox BOX = new Sandbox();

    @BeforeAll
    static void commitManyFiles() {
        Library fsvs = new Library(BOX);
        fsvs.checkout("a", BOX.repository());
        BOX.sh("""
                cd a; for d in 1 2 3; do mkdir $d; for f in $(seq 1500); do echo "$d $f" > $d/$f; done; done
                head -c 400000 /dev/urandom > 2/large
                : > 2/empty
                truncate -s 100k 2/sparse
                ln 1/1 3/linked
                ln -s 1 1/link
                chown 12:34 1/2
                chmod 4750 1/2
                setfattr -n user.note -v text 1/3
                setfacl -m u:12:r 3/4
                chmod 555 3""");
        fsvs.commit("a");
    }

    @AfterAll
    static void remove() {
        BOX.close();
    }

    @Test
    void everyFileIsSyncedBetweenItsWritingAndItsRename() {
        BOX.sh("mkdir b; strace -ff -qq --seccomp-bpf -o trace -e trace=openat,syncfs,renameat2 fsvs checkout b $URL");
        assertThat(BOX.differences("a", "b")).isEmpty();
        assertThat(BOX.sh("fsvs status b")).isEmpty();
        String writers = BOX.sh("grep -l 'renameat2.*\"[0-9]*\", RENAME_NOREPLACE' trace.*");
        assertThat(writers.lines()).hasSizeGreaterThan(1);
        int renamed = 0;
        for (String thread : writers.lines().toList()) {
            Set<String> written = new HashSet<>();
            Set<String> synced = new HashSet<>();
            String trace = BOX.sh("cat " + thread);
            // Only a descriptor that is older than a write is sure to be told that it failed.
            assertThat(trace)
                    .containsPattern(
                            "(?s)openat\\(\\d+, \"\\.\", [^\n]* = (\\d+)\nopenat[^\n]*O_CREAT.*?syncfs\\(\\1\\)");
            Matcher call = Pattern.compile(
                            "(?m)^(?:syncfs|(openat|renameat2)\\(\\d+, \"(\\.fsvs-tmp-[^\"]*)\"(?:, O_|, \\d+, \"\\d+\"))")
                    .matcher(trace);
            while (call.find()) {
                if (call.group(1) == null) {
                    synced.addAll(written);
                } else if (call.group(1).equals("openat")) {
                    written.add(call.group(2));
                } else {
                    assertThat(synced.contains(call.group(2))).as(call.group()).isTrue();
                    renamed++;
                }
            }
        }
        assertThat(renamed).isEqualTo(4500);
    }

    @Test
    void aKilledCheckoutLeavesOnlyWholeFilesAndTheNextFinishes() {
        BOX.run("""
                mkdir c
                strace -f -qq -o /dev/null -P $BOX/c/2 -e trace=renameat2 -e \\
                    inject=renameat2:signal=KILL:when=200 fsvs checkout c $URL""").exits(137);
        assertThat(BOX.sh("find c -name '.fsvs-tmp-*'")).isNotEmpty();
        assertThat(BOX.sh("diff -rq a c | grep -v '^Only in' || true")).isEmpty();
        assertThat(BOX.sh("fsvs checkout -qq c $URL; fsvs status c")).isEmpty();
        assertThat(BOX.differences("a", "c")).isEmpty();
    }

    @Test
    void aFullDiskStopsEveryThreadAndLeavesNoTemporary() {
        Result result = BOX.run("""
                mkdir d; unshare -m bash -e <<'END'
                mount -t tmpfs -o size=12m none d; cd d
                if fsvs export -qq $URL; then exit 9; fi
                find . -name '.fsvs-tmp-*'; diff -rq ../a . | grep -v '^Only in ../a' || true
                mount -o remount,size=40m $BOX/d; fsvs export -qq $URL 2>/dev/null; diff -r ../a .
                END""").ok();
        assertThat(result.out()).isEmpty();
        assertThat(result.err()).contains("No space left on device").doesNotContain("Internal error");
    }
}
