package fsvs.internal.engine.update;

import static org.assertj.core.api.Assertions.assertThat;

import fsvs.internal.copy.state.CopyState;
import fsvs.internal.copy.state.IncomingChanges;
import fsvs.testing.InMemory;
import fsvs.testing.TwoCopies;
import fsvs.tree.TreePath;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** What an update plans to do to the tree, for each pair of a change by another host and a change here. */
class UpdatePlannerTest {
    @TempDir(factory = InMemory.class)
    Path folder;

    @ParameterizedTest(name = "{0}")
    @CsvSource(delimiter = '|', emptyValue = "", textBlock = """
        a new file                    | write n y            | ''              | put n
        a new directory               | mkdir n; write n/y y | ''              | put n, put n/y
        an edit                       | write f y            | ''              | put f
        a mode                        | chmod 755 f          | ''              | adjust f
        a deletion                    | rm d                 | ''              | remove d, remove d/a, remove d/b
        a directory becomes a file    | rm d; write d y      | ''              | put d, remove d/a, remove d/b
        my edit of another file       | write f y            | write g x       | put f
        two edits                     | write f y            | write f x       | ! f locally modified
        the same edit                 | write f x            | write f x       | adjust f
        their mode and my edit        | chmod 755 f          | write f x       | adjust f
        their edit and my mode        | write f y            | chmod 755 f     | put f
        two modes                     | chmod 664 f          | chmod 755 f     | ! f metadata locally changed
        their deletion and my edit    | rm f                 | write f x       | ! f locally modified
        their deletion and my mode    | rm f                 | chmod 755 f     | remove f
        their edit and my deletion    | write f y            | rm f            | ! f locally removed
        two deletions                 | rm f                 | rm f            | ''
        two different new files       | write n y            | write n x       | ! n locally created
        nothing below such a conflict | mkdir n; write n/y y | write n x       | ! n locally created
        they added in my deletion     | write d/n y          | rm d            | ! d/n locally removed
        my new file keeps a directory | rm d                 | write d/n x     | remove d/a, remove d/b
        my edit keeps a directory     | rm d                 | write d/a x     | remove d/b, ! d/a locally modified
        my new file blocks a retyping | rm d; write d y      | write d/n x     | remove d/a, remove d/b, ! d locally modified
        """)
    void plans(String name, String theirs, String mine, String expected) {
        assertThat(plan(theirs, mine, new ConflictAnswers(ConflictAnswers.Policy.REPORT, List.of())))
                .isEqualTo(expected);
    }

    @ParameterizedTest(name = "{0}")
    @CsvSource(delimiter = '|', textBlock = """
        my text stays             | LOCAL  | write f y       | write f x   | keep f
        their text wins           | REMOTE | write f y       | write f x   | put f
        their deletion wins       | REMOTE | rm f            | write f x   | remove f
        my edit outlives it       | LOCAL  | rm f            | write f x   | keep f
        a parent comes back       | REMOTE | write d/a y     | rm d        | put d, put d/a
        a new text is fetched     | BOTH   | write f y       | rm f        | put f
        a new mode is not         | BOTH   | chmod 755 f     | rm f        | ! f locally removed
        two texts get side files  | BOTH   | write f y       | write f x   | ! f locally modified, side files f
        two modes get none        | BOTH   | chmod 664 f     | chmod 755 f | ! f metadata locally changed
        my directory stays        | LOCAL  | rm d; write d y | write d/n x | remove d/a, remove d/b, keep d
        my directory is cleared   | REMOTE | rm d; write d y | write d/n x | put d, remove d/a, remove d/b, remove d/n
        """)
    void followsThePolicy(String name, ConflictAnswers.Policy policy, String theirs, String mine, String expected) {
        assertThat(plan(theirs, mine, new ConflictAnswers(policy, List.of()))).isEqualTo(expected);
    }

    @Test
    void theFirstAnswerThatCoversAPathDecides() {
        ConflictAnswers answers = new ConflictAnswers(
                ConflictAnswers.Policy.REPORT,
                List.of(
                        Map.entry(TreePath.of("d/a"), ConflictAnswers.Answer.KEEP_LOCAL),
                        Map.entry(TreePath.of("d"), ConflictAnswers.Answer.TAKE_REMOTE)));
        assertThat(plan("write d/a y; write d/b y; write f y", "write d/a x; write d/b x; write f x", answers))
                .isEqualTo("put d/b, ! f locally modified, keep d/a");
    }

    private String plan(String theirs, String mine, ConflictAnswers answers) {
        TwoCopies copies = new TwoCopies(folder);
        copies.theirs.commit(theirs);
        copies.mine.edit(mine);
        return copies.mine.ask(tree -> {
            CopyState copy = tree.open().view();
            UpdatePlan plan = UpdatePlanner.plan(
                    copy, IncomingChanges.of(copy, copy.remotes().resolve(null)), answers);
            List<String> words = new ArrayList<>();
            plan.steps()
                    .forEach((path, step) ->
                            words.add(step.getClass().getSimpleName().toLowerCase(Locale.ROOT) + " " + path));
            plan.conflicts().forEach((path, reason) -> words.add("! " + path + " " + reason));
            plan.keptLocal().forEach(path -> words.add("keep " + path));
            plan.forSideFiles().keySet().forEach(path -> words.add("side files " + path));
            // A conflict must keep its base, or the next update would not report it again.
            assertThat(plan.conflicts().keySet()).allMatch(plan::isHeld);
            return String.join(", ", words);
        });
    }
}
