package fsvs.internal.copy.state;

import static org.assertj.core.api.Assertions.assertThat;

import fsvs.disk.Found;
import fsvs.install.Step;
import fsvs.testing.InMemory;
import fsvs.testing.TwoCopies;
import fsvs.tree.Attribute;
import fsvs.tree.Content;
import fsvs.tree.Entry;
import fsvs.tree.Fidelity;
import fsvs.tree.Md5;
import fsvs.tree.TreePath;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Which local entries are saved before a step replaces or removes them. */
class OnlyCopyGuardTest {
    @TempDir(factory = InMemory.class)
    Path folder;

    @ParameterizedTest(name = "{0}")
    @CsvSource(delimiter = '|', emptyValue = "", textBlock = """
        the repository has a clean file   | ''          | f | remove | nothing | false
        it lacks an edit                  | write f x   | f | remove | nothing | true
        also one that is replaced         | write f x   | f | put    | nothing | true
        it lacks a new file               | write n x   | n | remove | nothing | true
        and a new link                    | link n f    | n | remove | nothing | true
        a mode destroys no text           | write f x   | f | adjust | nothing | false
        a directory has no text           | mkdir n     | n | remove | nothing | false
        the same text is no loss          | write n x   | n | same   | nothing | false
        a named path may go               | write f x   | f | remove | named   | false
        a revert may drop an edit         | write f x   | f | put    | edits   | false
        but not a file that it never had  | write n x   | n | remove | edits   | true
        without a copy, all is saved      | ''          | f | remove | no copy | true
        """)
    void saves(String name, String edit, String path, String kind, String allowed, boolean saved) {
        TwoCopies copies = new TwoCopies(folder);
        copies.mine.edit(edit);
        AllowedLoss loss = switch (allowed) {
            case "nothing" -> AllowedLoss.NOTHING;
            case "named" -> new AllowedLoss.Paths(Set.of(TreePath.of(path)));
            case "edits" -> new AllowedLoss.Edits();
            default -> new AllowedLoss.NoCopyAtAll();
        };
        copies.mine.run(copy -> {
            Found found = copy.disk().find(TreePath.of(path));
            Entry same = new Entry(found.path(), found.content(), found.metadata());
            Step step = switch (kind) {
                case "remove" -> new Step.Remove(found);
                case "adjust" -> Step.toward(found, same.with(same.metadata().withMode(0755)), Fidelity.FULL);
                case "same" -> new Step.Put(same, found, true);
                default -> new Step.Put(same.with(new Content.File(Md5.OF_NOTHING)), found, true);
            };
            assertThat(new OnlyCopyGuard(copy.open()::view, loss).onlyCopies(List.of(step)))
                    .hasSize(saved ? 1 : 0);
        });
    }

    @ParameterizedTest(name = "{0}")
    @CsvSource(delimiter = '|', textBlock = """
        a pipe that drops text         | head -c 1  |            | true
        a pipe that can be taken back  | tr a-z A-Z | tr A-Z a-z | false
        """)
    void savesACleanFileThatAPipeCannotGiveBack(String name, String there, String back, boolean saved) {
        TwoCopies copies = new TwoCopies(folder);
        copies.mine.setProperty("f", Attribute.COMMIT_PIPE.name(), there);
        if (back != null) {
            copies.mine.setProperty("f", Attribute.UPDATE_PIPE.name(), back);
        }
        copies.mine.commit("write f lower");
        copies.mine.run(copy -> {
            List<Step> removal = List.of(new Step.Remove(copy.disk().find(TreePath.of("f"))));
            assertThat(new OnlyCopyGuard(copy.open()::view, AllowedLoss.NOTHING).onlyCopies(removal))
                    .hasSize(saved ? 1 : 0);
        });
    }
}
