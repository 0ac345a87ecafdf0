package fsvs.internal.svn.backend;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatCode;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import fsvs.content.Hasher;
import fsvs.internal.svn.log.LogRequest;
import fsvs.repository.Repository;
import fsvs.repository.RepositoryFailure;
import fsvs.testing.InMemory;
import fsvs.testing.TwoCopies;
import fsvs.tree.Bytes;
import fsvs.tree.Failure;
import fsvs.tree.TreePath;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.tmatesoft.svn.core.SVNDepth;
import org.tmatesoft.svn.core.SVNNodeKind;

/** Our reader of revision files gives the answers of SVNKit's, which stands in for a server, and notices damage. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
class TreeReaderTest {
    private static final List<String> HISTORY = List.of(
            "write f five; chmod 755 g",
            "mv d e",
            "write e/a six; link l f; mkdir e/deep; write e/deep/x " + "long".repeat(40_000),
            "rm f; mkdir f; rm e/b",
            "mv g e/g",
            "write e/deep/x " + "long".repeat(40_001));
    private static final List<TreePath> PATHS = Stream.of(
                    "", "f", "g", "l", "d", "d/a", "e", "e/a", "e/g", "e/deep/x", "no/such")
            .map(TreePath::of)
            .toList();

    private TwoCopies copies;

    /** A question about one path in one revision, whose answer is compared as text. */
    private interface Question {
        Object ask(TreeReader reader, TreePath path, long revision);
    }

    @BeforeAll
    void makeHistory(@TempDir(factory = InMemory.class) Path folder) {
        copies = new TwoCopies(folder);
        HISTORY.forEach(copies.mine::commit);
    }

    static Stream<Arguments> questions() {
        return Stream.of(
                row("kind", TreeReader::kind),
                row("node", (reader, path, revision) -> describe(reader.find(path, revision))),
                row("last change", (reader, path, revision) -> reader.lastChange(revision)),
                row("whole listing", (reader, path, revision) -> list(reader, path, revision, SVNDepth.INFINITY)),
                row("own entries", (reader, path, revision) -> list(reader, path, revision, SVNDepth.IMMEDIATES)),
                row("several paths", TreeReaderTest::listAll),
                row("log", TreeReaderTest::log));
    }

    private static Arguments row(String name, Question question) {
        return Arguments.of(name, question);
    }

    @ParameterizedTest(name = "{0}")
    @MethodSource("questions")
    void bothReadersAgree(String name, Question question) {
        copies.mine.run(copy -> {
            LocalBackend backend = (LocalBackend) copy.open().remotes().first().backend();
            assertThat(backend.head()).isEqualTo(HISTORY.size() + 1);
            try (TreeReader ours = backend.historyReader();
                    TreeReader svnKit = backend.svnKit().reader()) {
                for (long revision = backend.head(); revision > 0; revision--) {
                    for (TreePath path : PATHS) {
                        assertThat(question.ask(ours, path, revision))
                                .as("%s in %d", path, revision)
                                .isEqualTo(question.ask(svnKit, path, revision));
                    }
                }
            }
        });
    }

    private static String describe(StoredNode node) {
        if (node == null) {
            return "none";
        }
        Hasher text = Hasher.plain();
        if (node.md5() != null) {
            node.read(text);
        }
        Map<String, Bytes> properties = new TreeMap<>(node.properties());
        properties.keySet().removeIf(name -> name.startsWith("svn:entry:"));
        return List.of(
                        node.path(),
                        String.valueOf(node.md5()),
                        node.size(),
                        text.finish().md5(),
                        properties)
                .toString();
    }

    private static Object list(TreeReader reader, TreePath path, long revision, SVNDepth depth) {
        List<StoredNode> nodes = new ArrayList<>();
        if (reader.kind(path, revision) == SVNNodeKind.DIR) {
            reader.list(path, revision, depth, nodes::add);
        }
        return nodes.stream().map(TreeReaderTest::describe).sorted().toList();
    }

    private static Object listAll(TreeReader reader, TreePath path, long revision) {
        List<TreePath> tops = List.of(path, TreePath.of("g"));
        Set<TreePath> seen = new TreeSet<>();
        reader.listAll(tops, revision, node -> seen.add(node.path()));
        seen.removeIf(found -> tops.stream().noneMatch(top -> top.contains(found)));
        return seen;
    }

    private static Object log(TreeReader reader, TreePath path, long revision) {
        List<String> log = new ArrayList<>();
        if (reader.kind(path, revision) != SVNNodeKind.NONE) {
            reader.log(new LogRequest(path, revision, 0, 0, true))
                    .forEachRemaining(past -> log.add(
                            List.of(past.revision(), past.path(), past.message().length(), past.letters(any -> true))
                                    .toString()));
        }
        return log;
    }

    @ParameterizedTest(name = "{0}")
    @CsvSource(delimiter = '|', textBlock = """
        newest first, through a rename | e/a | 7 | 0 | 0 | 4 3 1
        oldest first                   | e/a | 0 | 7 | 0 | 1 3 4
        the newest two                 | e/a | 7 | 0 | 2 | 4 3
        the oldest two                 | e/a | 0 | 7 | 2 | 1 3
        a range                        | e   | 6 | 4 | 0 | 6 5 4
        from the newest revision       | e/g | -1 | 0 | 0 | 6 2 1
        """)
    void theOfferedLogKeepsToItsBounds(String name, String path, long from, long to, long limit, String expected) {
        List<String> found = new ArrayList<>();
        copies.mine.run(copy -> copy.open()
                .remotes()
                .first()
                .log(TreePath.of(path), from, to, limit, false, entry -> found.add("" + entry.revision())));
        assertThat(String.join(" ", found)).isEqualTo(expected);
    }

    @Test
    void whatDoesNotExistFailsAsOnAServer() {
        copies.mine.run(copy -> {
            Repository repository = copy.open().remotes().first();
            TreePath missing = TreePath.of("missing");
            assertThatThrownBy(() -> repository.read(missing, 1, OutputStream.nullOutputStream()))
                    .isInstanceOf(RepositoryFailure.class);
            assertThatThrownBy(() -> repository.log(missing, 1, 0, 0, false, any -> {}))
                    .isInstanceOfSatisfying(
                            RepositoryFailure.class,
                            e -> assertThat(e.isMissingPath()).isTrue());
            assertThatThrownBy(() -> repository.exists(TreePath.ROOT, 99)).hasMessageContaining("No such revision");
        });
    }

    @Test
    void noFlippedByteOfARevisionGivesAWrongText(@TempDir(factory = InMemory.class) Path folder) throws IOException {
        TwoCopies damaged = new TwoCopies(folder);
        Path file = damaged.repositoryFolder().resolve("db/revs/0/1");
        byte[] whole = Files.readAllBytes(file);
        Files.setAttribute(file, "unix:mode", 0644);
        Set<String> outcomes = new TreeSet<>();
        damaged.mine.run(copy -> {
            Repository repository = copy.open().remotes().first();
            for (int at = 0; at < whole.length; at += 3) {
                byte[] flipped = whole.clone();
                flipped[at] ^= 4;
                assertThatCode(() -> Files.write(file, flipped)).doesNotThrowAnyException();
                ByteArrayOutputStream text = new ByteArrayOutputStream();
                try {
                    repository.read(TreePath.of("d/a"), 1, text);
                    outcomes.add(text.toString(UTF_8));
                } catch (Failure reported) {
                    outcomes.add("reported");
                }
            }
        });
        assertThat(outcomes).containsExactly("reported", "three\n");
    }
}
