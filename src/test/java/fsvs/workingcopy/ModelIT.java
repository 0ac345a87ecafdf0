package fsvs.workingcopy;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import fsvs.config.Revision;
import fsvs.posix.Host;
import fsvs.posix.HostFiles;
import fsvs.scan.Delta;
import fsvs.scan.Scope;
import fsvs.testing.Library;
import fsvs.testing.Sandbox;
import fsvs.tree.Content;
import fsvs.tree.Entry;
import fsvs.tree.Kind;
import fsvs.tree.Md5;
import fsvs.tree.TreePath;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * Three copies make random edits, commits and updates. Every text that is written is unique, so the model can tell
 * where each one went. {@code -Dmodel.seeds=N} runs more.
 */
class ModelIT {
    private static final List<String> TREES = List.of("a", "b", "c");
    private static final List<String> NAMES = List.of("p", "q", "r");
    private static final int STEPS = 120;

    @RegisterExtension
    final Sandbox box = new Sandbox();

    private final Library fsvs = new Library(box);
    private final Set<String> committed = new HashSet<>();
    /** For each copy, the texts that its user has had on disk or has chosen to override. */
    private final Map<String, Set<String>> seen = new HashMap<>();

    private final List<String> story = new ArrayList<>();
    private Random random;
    private int texts;

    static IntStream seeds() {
        return IntStream.rangeClosed(Integer.getInteger("model.first", 1), Integer.getInteger("model.seeds", 6));
    }

    @ParameterizedTest
    @MethodSource("seeds")
    void noEditIsLostAndAllCopiesConverge(int seed) throws IOException {
        random = new Random(seed);
        box.sh("mkdir a");
        fsvs.with("a", copy -> Setup.prepare(copy, null, null));
        fsvs.with("a", copy -> Commit.run(copy, new Commit.Request(Scope.EVERYTHING, "first")), "mkdir_base=yes");
        String url = fsvs.with("a", copy -> copy.urls().all().getFirst().url());
        Stream.of("b", "c").forEach(tree -> fsvs.checkout(tree, url));
        TREES.forEach(tree -> seen.put(tree, new HashSet<>()));
        try {
            for (int step = 0; step < STEPS; step++) {
                String tree = pick(TREES);
                int choice = random.nextInt(10);
                if (choice < 6) {
                    edit(tree);
                } else if (choice < 8) {
                    commit(tree);
                } else {
                    update(tree);
                }
                seen.get(tree).addAll(texts(tree).values());
            }
            converge();
        } catch (RuntimeException | AssertionError e) {
            throw new AssertionError("seed " + seed + " after:\n" + String.join("\n", story), e);
        }
    }

    private <T> T pick(List<T> values) {
        return values.get(random.nextInt(values.size()));
    }

    private String somePath() {
        return Stream.generate(() -> pick(NAMES)).limit(1 + random.nextInt(3)).collect(Collectors.joining("/"));
    }

    private void edit(String tree) throws IOException {
        Path path = box.path(tree + "/" + somePath());
        while (!Files.isDirectory(path.getParent(), LinkOption.NOFOLLOW_LINKS)) {
            path = path.getParent();
        }
        String action = pick(List.of("write", "write", "write", "mkdir", "mkdir", "link", "remove", "chmod", "chown"));
        boolean directory = Files.isDirectory(path, LinkOption.NOFOLLOW_LINKS);
        boolean plain = directory || Files.isRegularFile(path, LinkOption.NOFOLLOW_LINKS);
        if ((action.startsWith("ch") && !plain) || (directory && !action.startsWith("ch") && random.nextInt(3) > 0)) {
            return;
        }
        story.add(action + " " + box.path("").relativize(path));
        if (!action.startsWith("ch") && !(action.equals("write") && plain && !directory)) {
            HostFiles.removeTree(path.toString());
        }
        switch (action) {
            case "write" -> Files.writeString(path, "text" + texts++);
            case "mkdir" -> Files.createDirectory(path);
            case "link" -> Files.createSymbolicLink(path, Path.of("text" + texts++));
            case "chmod" ->
                Files.setPosixFilePermissions(
                        path, PosixFilePermissions.fromString(pick(List.of("rwxr-xr-x", "rwxr-x---", "rwx------"))));
            case "chown" -> Files.setAttribute(path, "unix:uid", Host.uid() == 0 ? random.nextInt(3) : Host.uid());
            default -> {}
        }
    }

    private Map<String, String> texts(String tree) throws IOException {
        Map<String, String> found = new TreeMap<>();
        try (Stream<Path> all = Files.walk(box.path(tree))) {
            for (Path path : all.filter(one -> !Files.isDirectory(one, LinkOption.NOFOLLOW_LINKS))
                    .toList()) {
                found.put(
                        box.path(tree).relativize(path).toString(),
                        Files.isSymbolicLink(path)
                                ? Files.readSymbolicLink(path).toString()
                                : Files.readString(path));
            }
        }
        return found;
    }

    private Set<String> textsInRepository() {
        Map<Md5, String> byDigest = new HashMap<>();
        IntStream.range(0, texts)
                .forEach(number -> byDigest.put(Md5.of(("text" + number).getBytes(UTF_8)), "text" + number));
        Set<String> found = new HashSet<>();
        for (Entry entry : fsvs.with("a", copy -> History.entries(copy, TreePath.ROOT, Revision.HEAD))
                .values()) {
            if (entry.content() instanceof Content.File file) {
                found.add(byDigest.get(file.md5()));
            }
            if (entry.content() instanceof Content.Symlink link) {
                found.add(link.target().toString());
            }
        }
        return found;
    }

    private void commit(String tree) throws IOException {
        TreePath top = random.nextBoolean() ? TreePath.ROOT : TreePath.of(somePath());
        boolean skipping = random.nextBoolean();
        story.add("commit " + tree + " " + top + (skipping ? " skipping" : ""));
        Map<String, String> before = texts(tree);
        Set<String> overwritten = textsInRepository();
        Commit.Result result = fsvs.with(
                tree,
                copy -> Commit.run(
                        copy,
                        new Commit.Request(
                                Scope.of(List.of(top), Scope.UNLIMITED),
                                lines -> "m",
                                skipping,
                                random.nextBoolean(),
                                scan -> Map.of(),
                                false)),
                "empty_commit=no");
        story.add("  " + result.conflicts());
        Set<String> now = textsInRepository();
        committed.addAll(now);
        overwritten.removeAll(now);
        assertThat(seen.get(tree))
                .as("a commit replaces only texts that its user has seen")
                .containsAll(overwritten);
        assertThat(texts(tree)).isEqualTo(before);
        if (result.conflicts().isEmpty()) {
            before.forEach((path, text) -> assertThat(!top.contains(TreePath.of(path)) || committed.contains(text))
                    .as("%s is committed", path)
                    .isTrue());
        }
    }

    private void update(String tree) throws IOException {
        List<Update.Choice> choices = random.nextInt(3) > 0
                ? List.of()
                : List.of(new Update.Choice(
                        random.nextBoolean() ? TreePath.ROOT : TreePath.of(pick(NAMES)), random.nextBoolean()));
        story.add("update " + tree + " " + choices);
        Set<String> edits = new HashSet<>(texts(tree).values());
        edits.removeAll(committed);
        Update.Result result =
                fsvs.with(tree, copy -> Update.run(copy, new Update.Request(null, Map.of(), choices, false)));
        story.add("  " + result.conflicts());
        if (!result.keptLocal().isEmpty()) {
            seen.get(tree).addAll(textsInRepository());
        }
        Set<String> kept = new HashSet<>(texts(tree).values());
        String saved = fsvs.with(tree, copy -> copy.spool().file("saved"));
        if (choices.stream().anyMatch(choice -> !choice.keepLocal()) && HostFiles.exists(saved)) {
            kept.addAll(texts(saved).values());
        }
        assertThat(kept).as("an update keeps or saves every uncommitted text").containsAll(edits);
        assertThat(result.conflicts()).noneMatch(conflict -> conflict.reason().contains("during"));
        if (result.conflicts().isEmpty()) {
            List<TreePath> changed =
                    fsvs.status(tree).stream().map(StatusLine::path).toList();
            assertThat(fsvs.with(tree, copy -> Verify.run(copy, Scope.EVERYTHING, null))
                            .lines())
                    .as("no remote change stays hidden")
                    .allMatch(line -> changed.contains(line.path())
                            || (line.kind() == Kind.DIRECTORY
                                    && EnumSet.of(Delta.MTIME, Delta.CHILDREN).containsAll(line.deltas())));
        }
    }

    private void converge() {
        for (String tree : TREES) {
            story.add("settle " + tree);
            List<Update.Choice> all = List.of(new Update.Choice(TreePath.ROOT, random.nextBoolean()));
            assertThat(fsvs.with(tree, copy -> Update.run(copy, new Update.Request(null, Map.of(), all, false)))
                            .conflicts())
                    .as("%s", all)
                    .isEmpty();
            assertThat(fsvs.commit(tree).conflicts()).isEmpty();
        }
        for (String tree : TREES) {
            assertThat(fsvs.update(tree).conflicts()).isEmpty();
            assertThat(fsvs.status(tree)).isEmpty();
            assertThat(fsvs.with(tree, copy -> Verify.run(copy, Scope.EVERYTHING, null))
                            .lines())
                    .isEmpty();
        }
    }
}
