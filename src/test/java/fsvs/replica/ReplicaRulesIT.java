package fsvs.replica;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import fsvs.internal.sync.interchange.FileSystemLimits;
import fsvs.posix.Accounts;
import fsvs.testing.Sandbox;
import fsvs.testing.Stick;
import fsvs.tree.Monitor;
import fsvs.tree.OsText;
import fsvs.tree.TreePath;
import java.io.ByteArrayInputStream;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class ReplicaRulesIT {
    @RegisterExtension
    final Sandbox box = new Sandbox();

    private final List<String> log = new ArrayList<>();
    private List<TreePath> tops = List.of();
    private List<TreePath> excluded = List.of();
    private boolean owners;
    private UpdateDb.Extent extent = UpdateDb.Extent.WHOLE;
    private boolean dryRun;
    private @Nullable String timeFile;

    @BeforeEach
    void replicate() {
        box.sh("mkdir -p s/d c; echo one > s/f; echo two > s/d/g; touch -d @1000 s/f s/d/g");
        assertThat(pull()).containsExactly("a d", "a d/g", "a f");
    }

    private String at(String name) {
        return box.path(name).toString();
    }

    private List<String> scan(boolean changesOnly) {
        int before = log.size();
        UpdateDb.run(
                new UpdateDb.Request(
                        at("s.db"), at("s"), excluded, null, null, changesOnly, false, Accounts.ofSystem()),
                extent,
                log::addAll,
                Monitor.SILENT);
        return log.stream()
                .skip(before)
                .map(line -> line.split(" ", -1))
                .map(fields -> fields[2] + " " + fields[3])
                .toList();
    }

    private Replica replica() {
        return new Replica(
                at("c.db"), at("c"), at("s"), new Selection(tops, excluded), owners, dryRun, Accounts.ofSystem());
    }

    private static List<String> lines(Replica.Result result) {
        return Stream.concat(
                        result.applied().stream().map(one -> one.verb() + " " + one.path()),
                        result.skipped().stream().map(one -> "! " + one.path() + ": " + one.reason()))
                .toList();
    }

    private List<String> apply(Replica.Preference... preferences) {
        return lines(ApplyLog.run(
                replica(),
                new ByteArrayInputStream(OsText.encode(String.join("\n", log))),
                List.of(preferences),
                timeFile,
                Monitor.SILENT));
    }

    private List<String> pull(Replica.Preference... preferences) {
        scan(false);
        return apply(preferences);
    }

    private List<String> push() {
        return lines(ApplyChanges.run(replica(), Monitor.SILENT));
    }

    private static Replica.Preference prefer(String path, boolean server) {
        return new Replica.Preference(TreePath.of(path), server);
    }

    private void assertEqualAndSettled() {
        assertThat(box.sh("rsync -narlpgDOJci --delete s/ c/")).isEmpty();
        assertThat(push()).isEmpty();
        assertThat(apply()).isEmpty();
        assertThat(pull()).isEmpty();
    }

    @Test
    void aScanLogsEachKindOfChangeOnce() {
        box.sh("cd s; echo longer > f; chmod 600 f; rm -r d; echo file > d; touch new");
        assertThat(scan(true)).containsExactly("c f", "m f");
        assertThat(scan(false)).containsExactly("d d/g", "d d", "a d", "a new");
        assertThat(scan(false)).isEmpty();
    }

    @Test
    void everyTypeBecomesEveryOtherTypeInBothDirections() {
        String each = """
                make() { case $1 in file) echo "$3" > "$2";; dir) mkdir "$2"
                echo "$3" > "$2/in";; link) ln -s "$3" "$2";;
                    char) mknod "$2" c 1 "$3";; fifo) mkfifo "$2";; esac; }
                for x in file dir link char fifo; do
                    for y in file dir link char fifo; do
                        rm -rf %1$s/$x-$y
                        make %2$s %1$s/$x-$y %3$d
                    done
                done
                """;
        box.sh(each.formatted("s", "$x", 1));
        assertThat(pull()).hasSize(30);
        box.sh(each.formatted("s", "$y", 2));
        assertThat(pull()).noneMatch(line -> line.startsWith("!"));
        assertEqualAndSettled();
        box.sh(each.formatted("c", "$x", 3));
        assertThat(push()).noneMatch(line -> line.startsWith("!"));
        assertEqualAndSettled();
    }

    @Test
    void bothDirectionsSeeTheSameConflicts() {
        box.sh("cd s; echo 1 | tee mode lost kept > /dev/null");
        pull();
        box.sh("""
                cd s; echo server | tee f new lost > /dev/null; chmod 600 mode; rm kept; echo fine > fine
                cd ../c; echo client | tee f new kept > /dev/null; chmod 640 mode; rm lost
                """);
        List<String> conflicts = List.of(
                "! f: locally modified",
                "! kept: locally modified",
                "! lost: locally removed",
                "! mode: metadata locally changed",
                "! new: locally created");
        assertThat(push()).isEqualTo(conflicts);
        assertThat(pull()).containsAll(conflicts).contains("a fine").hasSize(6);
        assertThat(pull()).isEqualTo(conflicts);
        assertThat(box.sh("cat c/f s/f")).isEqualTo("client\nserver\n");

        assertThat(pull(prefer("new", false), prefer("kept", false), prefer("", true)))
                .containsExactly("c f", "a lost", "m mode");
        assertThat(box.sh("cat c/f c/new c.db.saved/*/f")).isEqualTo("server\nclient\nclient\n");
        assertThat(pull()).isEmpty();
        assertThat(push()).containsExactly("a kept", "c new");
        assertEqualAndSettled();
    }

    @Test
    void anEditThatKeepsLengthAndMtimeIsSeenOnBothSides() {
        box.sh("echo ONE > s/f; echo TWO > c/d/g; echo newer > s/d/g; touch -d @1000 s/f c/d/g");
        assertThat(pull()).containsExactly("c f", "! d/g: locally modified");
        assertThat(box.sh("cat c/f c/d/g")).isEqualTo("ONE\nTWO\n");
    }

    @Test
    void separateChangesToOneFileAreBothKept() {
        box.sh("echo newer > s/f; chmod 600 c/f; touch c/d/g; echo newer > s/d/g");
        assertThat(pull()).containsExactly("c d/g", "c f");
        assertThat(push()).containsExactly("m f");
        assertEqualAndSettled();
    }

    @Test
    void rowsAloneAreEnoughWithoutTheDigests() {
        box.sh("rm *.md5; echo newer > s/f; echo server > s/d/g; echo client > c/d/g");
        assertThat(pull()).containsExactly("c f", "! d/g: locally modified");
    }

    @Test
    void aDirectoryStaysWhileItHoldsSomethingLocal() {
        box.sh("rm -r s/d; echo mine > c/d/mine");
        assertThat(pull()).containsExactly("d d/g", "! d: the directory is not empty");
        assertThat(pull(prefer("d", true))).containsExactly("d d", "d d/mine");
        assertThat(box.sh("cat c.db.saved/*/d/mine")).isEqualTo("mine\n");
        assertEqualAndSettled();
    }

    @Test
    void aDirectoryThatWasRemovedLocallyComesBackOnlyOnRequest() {
        box.sh("rm -r c/d; echo new > s/d/new");
        assertThat(pull()).containsExactly("! d/new: its directory is missing on the client");
        assertThat(pull(prefer("d", true))).containsExactly("a d", "a d/new");
    }

    @Test
    void aDryRunChangesNothing() {
        box.sh("echo newer > s/f; echo mine > c/f; echo new > c/new");
        scan(false);
        String state = "find . -path ./.home -prune -o -printf '%p %s %C@\\n'";
        String before = box.sh(state);
        dryRun = true;
        timeFile = at("time");
        assertThat(apply(prefer("f", true))).containsExactly("c f");
        assertThat(push()).containsExactly("a new", "! f: locally modified");
        assertThat(box.sh(state)).isEqualTo(before);
    }

    @Test
    void whatIsNotSelectedIsNotTakenForDeleted() {
        box.sh("rm -r c/d");
        excluded = List.of(TreePath.of("d"));
        assertThat(scan(false)).isEmpty();
        assertThat(push()).isEmpty();
        box.sh("mkdir -p s/x/y; touch s/x/y/in s/x/out");
        tops = List.of(TreePath.of("x/y/in"));
        assertThat(pull()).containsExactly("a x", "a x/y", "a x/y/in");
        tops = List.of(TreePath.of("typo"));
        assertThatThrownBy(this::apply).hasMessageStartingWith("\"typo\" is neither");
        assertThatThrownBy(this::push).hasMessageStartingWith("\"typo\" is neither");
    }

    @Test
    void theTimeFileStopsBeforeTheFirstUnsettledEvent() {
        timeFile = at("time");
        box.sh("touch -d @5 s/a s/z; echo server > s/f; touch -d @2000 s/f; echo client > c/f");
        log.clear();
        log.addAll(List.of(
                "7 0 a a - 644 root root 5 0", "7 1 c f - 644 root root 2000 7", "8 0 a z - 644 root root 5 0"));
        assertThat(apply()).containsExactly("a a", "a z", "! f: locally modified");
        assertThat(box.sh("cat time")).isEqualTo("          7           0 ");
        assertThat(apply(prefer("f", false))).isEmpty();
        assertThat(box.sh("cat time")).isEqualTo("          8           0 ");
        log.add("7 5 a absent - 644 root root 5 0");
        assertThat(apply()).isEmpty();
    }

    @Test
    void ownersAndTheirSetIdBitsTravelOnlyOnRequest() {
        box.sh("echo x > s/tool; chown 12345:54321 s/tool; chmod 4755 s/tool");
        pull();
        assertThat(push()).isEmpty();
        owners = true;
        box.sh("cp -a s/tool s/tool2");
        pull();
        assertThat(box.sh("stat -c '%a %u %g' c/tool c/tool2 s/tool"))
                .isEqualTo("755 0 54321\n4755 12345 54321\n4755 12345 54321\n");
    }

    @Test
    void aServerPathAndForeignOwnersAreKeptInBothDirections() {
        box.sh("echo x > s/real; touch -d @5 s/real");
        owners = true;
        log.add("9 0 a alias real 664 glenda plan9 5 2");
        assertThat(apply()).containsExactly("a alias");
        assertThat(push()).isEmpty();
        box.sh("echo edited > c/alias");
        assertThat(push()).containsExactly("c alias");
        assertThat(box.sh("ls s; cat s/real")).isEqualTo("d\nf\nreal\nedited\n");
    }

    @Test
    void aServerThatHasMovedOnLeaksNothingAndLosesNothing() {
        box.sh("echo public > s/new; touch s/brief; rm s/f");
        scan(false);
        box.sh("chmod 600 s/new; echo 'a secret' > s/new; rm s/brief; echo back > s/f");
        assertThat(apply()).containsExactly("a new", "! brief: missing on the server");
        assertThat(box.sh("stat -c %a c/new; cat c/f")).isEqualTo("600\none\n");
        assertThat(pull()).containsExactly("c f");
        assertEqualAndSettled();
    }

    private void useProto(String text) {
        box.sh("printf '" + text.replace("%", "%%") + "' > proto");
        extent = new UpdateDb.Extent(at("proto"), List.of());
    }

    @Test
    void aProtoChoosesRenamesAndDressesEntries() {
        box.sh("cd s; mkdir -p {all,level,files,v2}/sub; touch {all,level,files,v2}/{x,sub/y} unnamed");
        useProto(
                "all\\n\\t+ 600\\nlevel\\n\\t*\\nfiles d700 daemon\\n\\t%\\nlib - - - v2\\n\\tsub\\n\\t\\ty\\nalias 640 - daemon /d/g\\n");
        assertThat(scan(false))
                .containsExactly(
                        "a alias",
                        "a all",
                        "a all/sub",
                        "a all/sub/y",
                        "a all/x",
                        "a files",
                        "a files/x",
                        "a level",
                        "a level/sub",
                        "a level/x",
                        "a lib",
                        "a lib/sub",
                        "a lib/sub/y");
        assertThat(String.join("\n", log))
                .contains(
                        "alias d/g 640 root daemon",
                        "all/sub - 20000000755",
                        "all/sub/y - 600",
                        "files - 20000000700 daemon root",
                        "lib/sub/y v2/sub/y 644");
        assertThat(apply()).hasSize(13).noneMatch(line -> line.startsWith("!"));
        assertThat(push()).isEmpty();
        box.sh("echo edited > c/lib/sub/y; rm s/all/x s/unnamed s/level/sub/y s/f");
        assertThat(push()).containsExactly("c lib/sub/y");
        assertThat(scan(false)).containsExactly("c lib/sub/y", "d all/x");
        useProto("alias - - - v2/sub/y\\n");
        assertThat(pull()).containsExactly("c alias", "d all/x");
        assertThat(box.sh("cat c/alias")).isEqualTo("edited\n");
    }

    @Test
    void pathsNarrowAScan() {
        box.sh("rm s/f s/d/g; touch s/new s/d/new");
        extent = new UpdateDb.Extent(null, List.of(TreePath.of("d")));
        assertThat(scan(false)).containsExactly("a d/new", "d d/g");
        extent = new UpdateDb.Extent(null, List.of(TreePath.of("typo")));
        assertThatThrownBy(() -> scan(false)).hasMessageStartingWith("\"typo\" is neither");
    }

    @Test
    void anEntryThatCannotBeUsedBlocksOnlyItself() {
        timeFile = at("time");
        box.sh("touch -d @5 s/y s/z");
        log.clear();
        log.addAll(List.of(
                "7 0 a ../x - 644 root root 5 0", "7 1 a y '' 644 root root 5 0", "7 2 a z - 644 root root 5 0"));
        assertThat(apply()).hasSize(3).contains("a z", "! y: standard input, line 2: The server path is empty.");
        assertThat(box.sh("cat time")).isEqualTo("          7           0 ");
        log.add("8 0 c y - 644 root root 5 0");
        assertThat(apply()).containsExactly("a y");
    }

    @Test
    void aLastLineThatIsCutAnywhereWaits() {
        timeFile = at("time");
        box.sh("seq 100 > \"s/it's\"; touch -d @5 s/it*");
        String line = "9 0 a 'it''s' - 644 root root 5 292";
        for (int length = 1; length <= line.length(); length++) {
            log.clear();
            log.add(line.substring(0, length));
            assertThat(apply()).isEqualTo(length < line.length() ? List.of() : List.of("a it's"));
        }
    }

    @Test
    void compactingSortsByBytes() {
        box.sh("touch s/d.x s/d0");
        scan(false);
        List<String> paths = new ArrayList<>();
        Database.compact(at("s.db"), line -> paths.add(line.split(" ", 2)[0]), Monitor.SILENT);
        assertThat(paths).containsExactly("d", "d.x", "d/g", "d0", "f");
    }

    @Test
    void aReplacedFileKeepsItsXattrs() {
        box.sh("""
                setfattr -n user.k -v client c/f
                echo newer > s/f
                setfattr -n user.k -v server s/d/g
                echo newer > c/d/g""");
        assertThat(pull()).containsExactly("c f");
        assertThat(push()).containsExactly("c d/g");
        assertThat(box.sh("getfattr --only-values -n user.k c/f s/d/g")).isEqualTo("clientserver");
    }

    @Test
    void aClientOnAStickSendsBackOnlyWhatWasDoneToIt() {
        box.sh("rm -r c c.db*; cd s; chmod 700 d; chmod 4750 f; ln -s f link; touch a:b F; touch -d @1577923201 d/g");
        try (Stick _ = new Stick(box.path("c"))) {
            assertThat(pull())
                    .containsExactly(
                            "a F",
                            "a d",
                            "a d/g",
                            "! a:b: " + FileSystemLimits.CANNOT_HOLD,
                            "! f: " + FileSystemLimits.CANNOT_HOLD,
                            "! link: " + FileSystemLimits.CANNOT_HOLD);
            assertThat(push()).isEmpty();
            box.sh("echo edited > c/d/g; echo new > c/d/new; chmod 640 s/d/g");
            assertThat(pull()).noneMatch(line -> line.startsWith("! d"));
            assertThat(push()).containsExactly("c d/g", "a d/new");
            assertThat(box.sh("cd s; stat -c %a d d/g d/new f")).isEqualTo("700\n640\n600\n4750\n");
        }
    }

    @Test
    void aServerOnAStickChangesNoModeOfItsClient() {
        box.sh("rm -r s *.db*; chmod 700 c/d; chmod 600 c/f");
        log.clear();
        try (Stick _ = new Stick(box.path("s"))) {
            assertThat(push()).containsExactly("a d", "a d/g", "a f");
            assertThat(pull()).noneMatch(line -> line.startsWith("!"));
            box.sh("echo edited > s/f");
            assertThat(pull()).containsExactly("c f");
            assertThat(push()).isEmpty();
            box.sh("mv s/f s/renamed; echo new > s/d/new");
            assertThat(pull()).containsExactly("a d/new", "d f", "a renamed");
            assertThat(pull()).isEmpty();
            assertThat(box.sh("stat -c %a c/d c/renamed c/d/new")).isEqualTo("700\n600\n600\n");
        }
    }

    @Test
    void aRunThatDiedWhileWritingTheDatabaseIsFinishedByTheNext() {
        box.sh("echo newer > s/f; cp c.db.md5 old.md5");
        pull();
        String whole = box.sh("cat c.db; truncate -s -5 c.db; mv old.md5 c.db.md5");
        assertThat(pull()).isEmpty();
        assertThat(box.sh("cat c.db")).isEqualTo(whole);
    }

    @Test
    void aScanWithoutTheProtoDropsItsServerPaths() {
        useProto("f - - - d/g\\n");
        assertThat(pull()).containsExactly("c f");
        extent = UpdateDb.Extent.WHOLE;
        assertThat(pull()).containsExactly("c f");
        assertEqualAndSettled();
    }

    @Test
    void aChangeOfCaseAloneReachesAStick() {
        box.sh("rm -r c c.db*; mkdir s/d/sub; echo three > s/d/sub/h");
        try (Stick _ = new Stick(box.path("c"))) {
            pull();
            for (String renames : List.of("mv d D; mv f F", "mv D d; mv F f")) {
                box.sh("cd s; " + renames);
                dryRun = true;
                List<String> planned = pull();
                dryRun = false;
                assertThat(apply()).isEqualTo(planned).noneMatch(line -> line.startsWith("!"));
                assertThat(box.sh("diff -r s c")).isEmpty();
                assertThat(push()).isEmpty();
            }
        }
    }

    @Test
    void aFileThatIsTooLargeForAStickBlocksOnlyItself() {
        box.sh("rm -r c c.db*; truncate -s 40M s/big");
        try (Stick _ = new Stick(box.path("c"))) {
            assertThat(pull()).containsExactly("a d", "a d/g", "a f", "! big: there is no room for it");
            assertThat(push()).isEmpty();
        }
    }

    @Test
    void whatIsCopiedOrRenamedOnAStickStaysPrivate() {
        box.sh("rm -r c c.db*; chmod 600 s/f s/d/g");
        try (Stick _ = new Stick(box.path("c"))) {
            pull();
            box.sh("cd c; cp f copy; mv d/g d/h; echo more >> d/h; echo plain > plain");
            push();
            assertThat(box.sh("cd s; stat -c %a copy d/h plain")).isEqualTo("600\n600\n644\n");
        }
    }
}
