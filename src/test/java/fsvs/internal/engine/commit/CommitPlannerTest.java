package fsvs.internal.engine.commit;

import static org.assertj.core.api.Assertions.assertThat;

import fsvs.config.UrlSpec;
import fsvs.internal.copy.state.CopyState;
import fsvs.scan.Scan;
import fsvs.scan.Scope;
import fsvs.testing.InMemory;
import fsvs.testing.TwoCopies;
import fsvs.tree.TreePath;
import fsvs.workingcopy.Commit;
import fsvs.workingcopy.CopyMarks;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** What a commit plans to send, for each pair of a change by another host and a change here. */
class CommitPlannerTest {
    @TempDir(factory = InMemory.class)
    Path folder;

    @ParameterizedTest(name = "{0}")
    @CsvSource(delimiter = '|', emptyValue = "", textBlock = """
        nothing changed              | ''                | ''                     | ''
        a new file                   | ''                | write n x              | add n
        a new directory              | ''                | mkdir n; write n/x x   | add n, add n/x
        an edit                      | ''                | write f x              | text f
        a mode needs no text         | ''                | chmod 755 f            | metadata f
        a new time                   | ''                | touch f                | metadata f
        a deletion                   | ''                | rm f                   | delete f
        only the top of a deletion   | ''                | rm d                   | delete d
        a file becomes a directory   | ''                | rm f; mkdir f          | replace f
        a directory becomes a file   | ''                | rm d; write d x        | replace d
        edits of two files           | write g y         | write f x              | text f
        two edits of one file        | write f y         | write f x              | ! f locally modified
        the same edit                | write f x         | write f x              | text f
        my mode and their edit       | write f y         | chmod 755 f            | metadata f
        two modes                    | chmod 664 f       | chmod 755 f            | ! f metadata locally changed
        my time yields to their edit | write f y         | touch f                | ''
        two times of a directory     | touch d           | touch d                | metadata d
        my time and their mode       | chmod 775 d       | touch d                | ''
        my edit of what they deleted | rm f              | write f x              | ! f locally modified
        my mode of what they deleted | rm f              | chmod 755 f            | ''
        my deletion of their edit    | write f y         | rm f                   | ! f locally removed
        two deletions                | rm f              | rm f                   | forget f
        they retyped what I deleted  | rm d; write d y   | rm d                   | forget d
        two different new files      | write n y         | write n x              | ! n locally created
        two equal new files          | write n x         | write n x              | adopt n
        a new directory and a file   | write n y         | mkdir n; write n/x x   | ! n locally created
        they added in my deletion    | write d/n y       | rm d                   | delete d/a, delete d/b, ! d/n locally removed
        they edited in my deletion   | write d/a y       | rm d                   | delete d/b, ! d/a locally removed
        they edited in my retyping   | write d/a y       | rm d; write d x        | ! d/a locally removed
        I added in their deletion    | rm d              | write d/n x            | add d, add d/n
        I added in their new file    | rm d; write d y   | write d/n x            | ! d locally modified
        """)
    void plans(String name, String theirs, String mine, String expected) {
        TwoCopies copies = new TwoCopies(folder);
        copies.theirs.commit(theirs);
        copies.mine.edit(mine);
        assertThat(plan(copies, Scope.EVERYTHING, CommitPlanner.Times.SENT)).isEqualTo(expected);
    }

    @ParameterizedTest(name = "{0}")
    @CsvSource(delimiter = '|', emptyValue = "", textBlock = """
        a named file goes alone        | write f x; write g x              | f   | text f
        a new parent goes along        | mkdir n; write n/x x; write n/y y | n/x | add n, add n/x
        a changed parent stays behind  | chmod 775 d; write d/a x          | d/a | text d/a
        """)
    void keepsToTheScope(String name, String mine, String named, String expected) {
        TwoCopies copies = new TwoCopies(folder);
        copies.mine.edit(mine);
        Scope scope = Scope.of(List.of(TreePath.of(named)), Scope.UNLIMITED);
        assertThat(plan(copies, scope, CommitPlanner.Times.SENT)).isEqualTo(expected);
    }

    @ParameterizedTest(name = "{0}")
    @CsvSource(delimiter = '|', emptyValue = "", textBlock = """
        a renamed file               | mv f n                 | f | n | delete f, copy n
        a renamed and edited file    | mv f n; write n x      | f | n | delete f, copy n with text
        a renamed directory          | mv d n                 | d | n | delete d, copy n
        an edit in a renamed one     | mv d n; write n/a x    | d | n | delete d, copy n, text n/a
        a deletion in a renamed one  | mv d n; rm n/a         | d | n | delete d, copy n, delete n/a
        a new file in a renamed one  | mv d n; write n/x x    | d | n | delete d, copy n, add n/x
        """)
    void sendsRecordedCopies(String name, String mine, String from, String to, String expected) {
        TwoCopies copies = new TwoCopies(folder);
        copies.mine.edit(mine);
        copies.mine.run(
                copy -> CopyMarks.copy(copy, List.of(new CopyMarks.Pair(TreePath.of(from), TreePath.of(to))), null));
        assertThat(plan(copies, Scope.EVERYTHING, CommitPlanner.Times.SENT)).isEqualTo(expected);
    }

    @ParameterizedTest(name = "{0}")
    @CsvSource(delimiter = '|', emptyValue = "", textBlock = """
        an edit becomes an override        | ''        | write f x   | add f
        its directory is made for it       | ''        | write d/a x | add d, add d/a
        a time alone does not              | ''        | touch f     | ''
        a deletion is only noted           | ''        | rm f        | forget f, lack f
        an override changes                | write f x | write f y   | text f
        an override equals the base again  | write f x | write f one | inherit f
        a deleted override hides the base  | write f x | rm f        | delete f, lack f
        """)
    void laysAHostOverItsBase(String name, String earlier, String mine, String expected) {
        TwoCopies copies = new TwoCopies(folder);
        copies.mine.becomeHost();
        copies.mine.commit(earlier);
        copies.mine.edit(mine);
        assertThat(plan(copies, Scope.EVERYTHING, CommitPlanner.Times.SENT)).isEqualTo(expected);
    }

    @Test
    void aHostThatKeepsCollidingLeavesTheTimesOfDirectories() {
        TwoCopies copies = new TwoCopies(folder);
        copies.mine.edit("touch f; touch d");
        assertThat(plan(copies, Scope.EVERYTHING, CommitPlanner.Times.YIELDED)).isEqualTo("metadata f");
    }

    @Test
    void aMessageThatMustShowSendsTheRoot() {
        assertThat(plan(
                        new TwoCopies(folder),
                        Scope.EVERYTHING,
                        CommitPlanner.Times.SENT,
                        CommitRequest.Wish.MUST_SHOW))
                .isEqualTo("metadata .");
    }

    @Test
    void theTimeOfADirectoryIsWorthNoAutomaticCommit() {
        TwoCopies copies = new TwoCopies(folder);
        copies.mine.edit("touch d");
        assertThat(plan(copies, Scope.EVERYTHING, CommitPlanner.Times.SENT, CommitRequest.Wish.UNATTENDED))
                .isEmpty();
    }

    private static String plan(TwoCopies copies, Scope scope, CommitPlanner.Times times, CommitRequest.Wish... wishes) {
        return copies.mine.ask(tree -> {
            CopyState copy = tree.open().view();
            UrlSpec url = Commit.destination(tree);
            CommitRequest request = new CommitRequest(
                    url, scope, any -> true, any -> Map.of(), any -> path -> true, any -> "", Set.of(wishes));
            Scan scan = copy.scan(scope);
            SecretFilter secrets = new SecretFilter(copy, scan, scope);
            CommitTarget target =
                    CommitTarget.of(copy, url, copy.remotes().of(url).head());
            CommitPlan plan = new CommitPlanner(copy, scan, target, secrets, times)
                    .plan(ChangeChooser.choose(copy, scan, request, secrets), request);
            List<String> words = new ArrayList<>();
            plan.sends().values().forEach(change -> words.add(describe(change)));
            plan.items().forEach((path, item) -> {
                if (item.record().isBlank()) {
                    words.add("forget " + path);
                }
            });
            plan.lacks().forEach(path -> words.add("lack " + path));
            plan.conflicts().forEach((path, reason) -> words.add("! " + path + " " + reason));
            return String.join(", ", words);
        });
    }

    private static String describe(PlannedChange change) {
        String path = change.path().isRoot() ? "." : change.path().toString();
        return switch (change) {
            case PlannedChange.Delete _ -> "delete " + path;
            case PlannedChange.Inherit _ -> "inherit " + path;
            case PlannedChange.Adoption _ -> "adopt " + path;
            case PlannedChange.Holder _ -> "hold " + path;
            case PlannedChange.Version version -> {
                boolean withText = version.text() == PlannedChange.Text.FROM_DISK;
                if (version.startingPoint().origin() != null) {
                    yield "copy " + path + (withText ? " with text" : "");
                }
                if (version.startingPoint().isNew()) {
                    yield (version.startingPoint().replaces() ? "replace " : "add ") + path;
                }
                yield (withText ? "text " : "metadata ") + path;
            }
        };
    }
}
