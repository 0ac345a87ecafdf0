package fsvs.testing;

import fsvs.config.Option;
import fsvs.config.Options;
import fsvs.config.UrlList;
import fsvs.internal.copy.state.LockedCopy;
import fsvs.posix.HostFiles;
import fsvs.repository.LocalRepositories;
import fsvs.scan.Scope;
import fsvs.tree.Bytes;
import fsvs.tree.Monitor;
import fsvs.tree.TreePath;
import fsvs.workingcopy.Checkout;
import fsvs.workingcopy.Commit;
import fsvs.workingcopy.Context;
import fsvs.workingcopy.Urls;
import fsvs.workingcopy.UserProperties;
import fsvs.workingcopy.WorkingCopy;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.Function;

/**
 * Two working copies of one local repository, for tests that need neither root nor a process. A test changes them with
 * a few commands, separated by semicolons: {@code write PATH TEXT}, {@code mkdir PATH}, {@code rm PATH}, {@code mv FROM
 * TO}, {@code chmod MODE PATH}, {@code touch PATH} and {@code link PATH TARGET}. Times of directories change only by
 * {@code touch}, so that a plan holds nothing but what a row is about.
 */
public final class TwoCopies {
    /** What both copies have in the first revision. */
    public static final String FIRST = "write f one; write g two; mkdir d; write d/a three; write d/b four";

    private static final FileTime DIRECTORY_TIME = FileTime.from(Instant.parse("2001-01-01T00:00:00Z"));

    private final Path folder;
    private long clock = 1_000_000_000;

    /** The copy whose plan a test looks at. */
    public final Copy mine;

    /** Another host's copy. */
    public final Copy theirs;

    public TwoCopies(Path folder) {
        this.folder = folder;
        LocalRepositories.create(repositoryFolder().toString());
        this.theirs = new Copy("theirs");
        this.mine = new Copy("mine");
        theirs.run(copy -> Urls.add(copy, List.of(url())));
        theirs.commit(FIRST);
        mine.run(copy -> Checkout.run(copy, UrlList.EMPTY.with(url()), null));
    }

    public Path repositoryFolder() {
        return folder.resolve("repository");
    }

    public String url() {
        return LocalRepositories.urlOf(repositoryFolder().toString()) + "/trunk";
    }

    /** One of the two. */
    public final class Copy {
        private final Path root;

        private Copy(String name) {
            this.root = folder.resolve(name);
            edit("mkdir .");
        }

        public <T> T ask(Function<WorkingCopy, T> question, String... options) {
            Map<String, String> environment = Map.of(
                    "FSVS_CONF",
                    folder + "/conf",
                    "FSVS_WAA",
                    folder + "/spool",
                    "FSVS_REPOS",
                    folder + "/repos",
                    "FSVS_MKDIR_BASE",
                    "yes");
            Context context = Context.of(Options.of(environment, List.of(options)), any -> Monitor.SILENT, null);
            try (WorkingCopy copy = new WorkingCopy(context, root.toString())) {
                return question.apply(copy);
            }
        }

        public void run(Consumer<WorkingCopy> action, String... options) {
            ask(
                    copy -> {
                        action.accept(copy);
                        return copy;
                    },
                    options);
        }

        /** Carries the commands out and commits, with renames recorded. Without commands it does nothing. */
        public void commit(String commands) {
            if (!commands.isEmpty()) {
                edit(commands);
                run(copy -> Commit.run(
                        copy,
                        new Commit.Request(Scope.EVERYTHING, any -> commands, false, true, any -> Map.of(), false)));
            }
        }

        /** Makes it a host with a URL of its own, which lies over the one that both copies share. */
        public void becomeHost() {
            run(copy -> Urls.add(
                    copy, List.of("name:base,readonly,prio:9," + url(), "name:host,prio:1," + url() + "-host")));
            run(copy -> {
                try (LockedCopy edit = copy.open().lock("test")) {
                    edit.setOption(Option.COMMIT_TO, "host");
                    edit.setOption(Option.JOINED, "yes");
                }
            });
            commit("write own x");
        }

        public void setProperty(String path, String name, String value) {
            run(copy -> UserProperties.set(copy, List.of(TreePath.of(path)), name, Bytes.of(value), null));
        }

        public void edit(String commands) {
            try {
                for (String command : commands.isEmpty() ? new String[0] : commands.split("; ")) {
                    carryOut(List.of(command.split(" ")));
                }
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
        }

        private void carryOut(List<String> words) throws IOException {
            Path path = root.resolve(words.get(words.getFirst().equals("chmod") ? 2 : 1))
                    .normalize();
            switch (words.getFirst()) {
                case "write" -> {
                    boolean isNew = !Files.exists(path);
                    touch(Files.writeString(path, words.get(2) + "\n"));
                    if (isNew) {
                        chmod("644", path);
                    }
                }
                case "mkdir" -> Files.setLastModifiedTime(chmod("755", Files.createDirectory(path)), DIRECTORY_TIME);
                case "rm" -> HostFiles.removeTree(path.toString());
                case "mv" ->
                    Files.setLastModifiedTime(
                            Files.move(path, root.resolve(words.get(2))).getParent(), DIRECTORY_TIME);
                case "chmod" -> chmod(words.get(1), path);
                case "touch" -> touch(path);
                case "link" -> Files.createSymbolicLink(path, Path.of(words.get(2)));
                default -> throw new IllegalArgumentException("no command " + words);
            }
            Files.setLastModifiedTime(path.getParent(), DIRECTORY_TIME);
        }

        private void touch(Path path) throws IOException {
            Files.setLastModifiedTime(path, FileTime.from(Instant.ofEpochSecond(clock++)));
        }

        private static Path chmod(String mode, Path path) throws IOException {
            return Files.setAttribute(path, "unix:mode", Integer.parseInt(mode, 8));
        }
    }
}
