package fsvs.internal.copy.state;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import fsvs.content.Blocks;
import fsvs.install.Installed;
import fsvs.internal.copy.remote.Overlay;
import fsvs.internal.copy.remote.RemoteNode;
import fsvs.spool.Journal;
import fsvs.spool.Ledger;
import fsvs.spool.PropertyChanges;
import fsvs.spool.Tracked;
import fsvs.testing.InMemory;
import fsvs.testing.TwoCopies;
import fsvs.tree.Content;
import fsvs.tree.Entry;
import fsvs.tree.Md5;
import fsvs.tree.Stamp;
import fsvs.tree.TreePath;
import fsvs.workingcopy.WorkingCopy;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Which records a journal earns, by what took effect. The copy starts at revision 1. */
class SettlementTest {
    private static final TreePath F = TreePath.of("f");
    private static final TreePath G = TreePath.of("g");
    private static final TreePath N = TreePath.of("n");

    @TempDir(factory = InMemory.class)
    Path folder;

    @ParameterizedTest(name = "{0}")
    @CsvSource(delimiter = '|', textBlock = """
        a step that was carried out moves the base | DONE | true  | 2 | theirs
        a step that was not leaves it              | DONE | false | 1 | first
        a record that needs no step moves          | NONE | false | 2 | theirs
        a held record stays behind                 | HELD | false | 1 | first
        """)
    void anUpdateRecordsWhatTookEffect(
            String name, Journal.Condition condition, boolean done, long revision, String text) {
        TwoCopies copies = new TwoCopies(folder);
        copies.theirs.commit("write f theirs");
        Ledger next = settled(copies, edit -> {
            RemoteNode remote = Overlay.one(edit.view().remotes(), Map.of(1, 2L), F);
            Tracked record = condition == Journal.Condition.HELD ? edit.view().record(F) : remote.record();
            Installed installed = new Installed(remote.entry(), remote.entry(), Stamp.NONE, Blocks.NONE);
            new Settlement(edit, journal(edit, "", 2, new Journal.Item(record, condition)))
                    .ofUpdate(done ? Map.of(F, installed) : Map.of());
        });
        assertThat(next.find(F).revision()).isEqualTo(revision);
        assertThat(next.find(F).base().content()).isEqualTo(contentOf(text.equals("first") ? "one" : text));
        assertThat(next.find(G).revision()).isEqualTo(2);
        assertThat(next.header().revisionOf(1)).isEqualTo(2);
    }

    @ParameterizedTest(name = "{0}")
    @CsvSource(delimiter = '|', textBlock = """
        an exact install is proved clean          | theirs | theirs | 644 | theirs | true
        what a pipe made of the text is the base  | theirs | piped  | 644 | piped  | true
        a merge is no base                        | merged | merged | 644 | theirs | false
        a mode that could not be set is no change | theirs | theirs | 600 | theirs | true
        """)
    void anInstalledFileIsCleanOnlyAsTheBase(
            String name, String wanted, String actual, String mode, String base, boolean clean) {
        TwoCopies copies = new TwoCopies(folder);
        copies.theirs.commit("write f theirs");
        Stamp stamp = copies.mine.ask(copy -> copy.disk().stat(F).stamp(Instant.MAX));
        Ledger next = settled(copies, edit -> {
            RemoteNode remote = Overlay.one(edit.view().remotes(), Map.of(1, 2L), F);
            Entry onDisk = remote.entry()
                    .with(contentOf(actual))
                    .with(remote.entry().metadata().withMode(Integer.parseInt(mode, 8)));
            Installed installed = new Installed(remote.entry().with(contentOf(wanted)), onDisk, stamp, Blocks.NONE);
            new Settlement(edit, journal(edit, "", 2, new Journal.Item(remote.record(), Journal.Condition.DONE)))
                    .ofUpdate(Map.of(F, installed));
        });
        Tracked record = next.find(F);
        assertThat(record.base().content()).isEqualTo(contentOf(base));
        assertThat(record.base().metadata().mode()).isEqualTo(0644);
        assertThat(record.base().applied().mode()).isEqualTo(Integer.parseInt(mode, 8));
        assertThat(record.stamp().equals(stamp)).isEqualTo(clean);
    }

    @ParameterizedTest(name = "{0}")
    @CsvSource(delimiter = '|', textBlock = """
        with no commit between, all records move      | write f x |           | 2 | 2 | false
        after a race only what was sent moves         | write g y | write f x | 3 | 1 | false
        and what the other commit added becomes a gap | write n y | write f x | 3 | 1 | true
        """)
    void aCommitAllowsForOneThatCameFirst(
            String name, String second, String third, long ofSent, long ofOthers, boolean gap) {
        TwoCopies copies = new TwoCopies(folder);
        copies.theirs.commit(second);
        copies.theirs.commit(third == null ? "" : third);
        Ledger next = settled(copies, edit -> {
            Journal.Item[] sent = Stream.of(TreePath.ROOT, F)
                    .map(path -> new Journal.Item(edit.view().record(path), Journal.Condition.DONE))
                    .toArray(Journal.Item[]::new);
            new Settlement(edit, journal(edit, "id", 1, sent)).ofCommit(ofSent, Map.of());
        });
        assertThat(next.find(F).revision()).isEqualTo(ofSent);
        assertThat(next.find(G).revision()).isEqualTo(ofOthers);
        assertThat(next.header().revisionOf(1)).isEqualTo(ofSent);
        assertThat(next.find(N)).isEqualTo(gap ? Tracked.gap(N) : null);
    }

    @Test
    void aCommitLeavesAHeldRecordAtItsRevision() {
        TwoCopies copies = new TwoCopies(folder);
        copies.theirs.commit("write f x");
        Ledger next = settled(copies, edit -> {
            Journal.Item held = new Journal.Item(edit.view().record(G), Journal.Condition.HELD);
            new Settlement(edit, journal(edit, "id", 1, held)).ofCommit(2, Map.of());
        });
        assertThat(List.of(next.find(F).revision(), next.find(G).revision())).containsExactly(2L, 1L);
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void pendingPropertiesGoOnlyWithTheirMark(boolean sent) {
        TwoCopies copies = new TwoCopies(folder);
        copies.mine.setProperty("f", "note", "pending");
        copies.theirs.commit("write g x");
        Tracked marked = copies.mine.ask(copy -> copy.ledger().find(F));
        settled(copies, edit -> {
            Journal.Item item = new Journal.Item(sent ? marked.unmarked() : marked, Journal.Condition.DONE);
            new Settlement(edit, journal(edit, "id", 1, item)).ofCommit(2, Map.of());
        });
        PropertyChanges left = copies.mine.ask(copy -> copy.open().view().pendingProperties(marked));
        assertThat(left.changes()).hasSize(sent ? 0 : 1);
    }

    private static Content contentOf(String text) {
        return new Content.File(Md5.of((text + "\n").getBytes(UTF_8)));
    }

    private static Journal journal(LockedCopy edit, String commitId, long revision, Journal.Item... items) {
        long generation = edit.view().ledger().header().generation();
        return new Journal(generation, commitId, edit.view().remotes().states(Map.of(1, revision)), List.of(items));
    }

    /** The records that a later command reads. */
    private static Ledger settled(TwoCopies copies, Consumer<LockedCopy> settle) {
        copies.mine.run(copy -> {
            try (LockedCopy edit = copy.open().edit("test")) {
                settle.accept(edit);
            }
        });
        return copies.mine.ask(WorkingCopy::ledger);
    }
}
