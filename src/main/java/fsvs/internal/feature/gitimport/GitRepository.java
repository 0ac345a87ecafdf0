package fsvs.internal.feature.gitimport;

import fsvs.content.Streams;
import fsvs.internal.base.process.ProgramResult;
import fsvs.internal.base.process.ProgramRunner;
import fsvs.posix.HostFiles;
import fsvs.posix.HostPaths;
import fsvs.posix.Program;
import fsvs.posix.TemporaryFolder;
import fsvs.tree.Background;
import fsvs.tree.Cached;
import fsvs.tree.Failure;
import fsvs.tree.Monitor;
import fsvs.tree.OsText;
import fsvs.tree.TreePath;
import java.io.BufferedInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Reads a repository through the plumbing of the system's {@code git}, which runs no hook, filter or pager that the
 * repository names.
 */
final class GitRepository implements AutoCloseable {
    private final String directory;
    private final List<Process> running = new ArrayList<>();
    private final Cached<Batch> batch = new Cached<>(this::startBatch);

    /** What a commit does to one path. The source is that of a rename, and else the path itself. */
    record Change(TreePath path, TreePath source, @Nullable Blob blob) {}

    /** @param mode as git has it, with the bits of the type */
    record Blob(int mode, String id) {
        static final int LINK = 0120000;
        static final int SUBMODULE = 0160000;
    }

    /** An object's content. Asking for the next one ends it. */
    record Content(long size, InputStream bytes) {}

    private GitRepository(String directory) {
        this.directory = directory;
    }

    /** @param given a {@code .git} folder, a bare repository, or a tree that has a {@code .git} */
    static GitRepository at(String given) {
        String path = HostPaths.real(given);
        String directory = HostFiles.exists(path + "/.git") ? path + "/.git" : path;
        if (!HostFiles.exists(directory)
                || (HostFiles.isDirectory(directory) && !HostFiles.exists(directory + "/HEAD"))) {
            throw new Failure("There is no git repository in \"" + given + "\" that this user can read.");
        }
        return new GitRepository(directory);
    }

    String directory() {
        return directory;
    }

    ProgramRunner command(String... words) {
        List<String> command = new ArrayList<>(List.of("git", "--git-dir=" + directory, "-c", "core.fsmonitor=false"));
        command.addAll(List.of("-c", "core.hooksPath=/dev/null", "-c", "core.splitIndex=false"));
        command.addAll(List.of(words));
        return ProgramRunner.of(Program.of(command)).environment(variables -> {
            variables.keySet().removeIf(name -> name.startsWith("GIT_"));
            // A partial clone would fetch what it lacks.
            variables.put("GIT_ALLOW_PROTOCOL", "");
        });
    }

    private Process start(String... words) {
        running.add(command(words).start());
        return running.getLast();
    }

    private static final class Unreadable extends Failure {
        private static final long serialVersionUID = 1L;

        Unreadable(String message) {
            super(message);
        }
    }

    private Failure failed() {
        return new Unreadable("git could not read the history in \"" + directory
                + "\". Is git installed, and has the repository a commit? \"git fsck\" finds damage.");
    }

    /** Runs work on a commit, and names the commit if git fails to give one of its objects. */
    void reading(String commit, Runnable work) {
        try {
            work.run();
        } catch (Unreadable e) {
            throw damaged(commit);
        }
    }

    private Failure damaged(String commit) {
        return new Failure(
                "The git commit " + commit + " in \"" + directory
                        + "\" has an object that is damaged or missing, so neither it nor a later one was imported.\n\"git fsck\" finds the damage.");
    }

    /** The words that a command prints with {@code -z}. Exit status 1 is git's way to say that there are none. */
    List<String> answer(ProgramRunner command) {
        ProgramResult result = command.run();
        if (result.status() > 1) {
            throw failed();
        }
        List<String> words = List.of(result.text().split("\0", -1));
        return words.subList(0, words.size() - 1);
    }

    /** How many commits HEAD has, on any line. */
    long countCommits() {
        ProgramResult count = command("rev-list", "--count", "HEAD", "--").run();
        if (!count.succeeded()) {
            throw failed();
        }
        return Long.parseLong(count.text().strip());
    }

    /** The command that asks for the attributes by which a blob can differ from its file. */
    static String[] checkAttributes(String... flags) {
        return Stream.of(
                        List.of("check-attr", "-z", "--stdin"),
                        List.of(flags),
                        List.of("filter", "eol", "working-tree-encoding", "ident"))
                .flatMap(List::stream)
                .toArray(String[]::new);
    }

    /** For each path and each attribute, the path, the attribute and its value. */
    List<String> attributes(ProgramRunner check, Collection<TreePath> paths) {
        return answer(check.input(
                OsText.encode(paths.stream().map(path -> path + "\0").collect(Collectors.joining()))));
    }

    /** As {@link #attributes}, by the files of a commit. Git reads them only from an index, so it gets one of its own. */
    List<String> attributesIn(String commit, Collection<TreePath> paths) {
        try (TemporaryFolder folder = new TemporaryFolder()) {
            Consumer<Map<String, String>> index =
                    variables -> variables.put("GIT_INDEX_FILE", folder.path() + "/index");
            answer(command("read-tree", commit).environment(index));
            return attributes(command(checkAttributes("--cached")).environment(index), paths);
        }
    }

    /** The ids of the first-parent line of HEAD, oldest first. */
    List<String> line() {
        ProgramResult ids =
                command("rev-list", "--first-parent", "--reverse", "HEAD", "--").run();
        if (!ids.succeeded()) {
            throw failed();
        }
        return ids.text().lines().toList();
    }

    /** Gives the changes of each commit of a line in turn. */
    Supplier<List<Change>> changesOf(List<String> line) {
        Process git = start(
                "diff-tree",
                "--stdin",
                "--always",
                "--root",
                "-r",
                "-z",
                "-M",
                "--raw",
                "--no-abbrev",
                "--no-ext-diff",
                "--no-textconv",
                "--ignore-submodules=none");
        Background.start(() -> {
            for (int index = 0; index < line.size(); index++) {
                Streams.write(
                        git.getOutputStream(),
                        OsText.encode(line.get(index) + (index == 0 ? "" : " " + line.get(index - 1)) + "\n"));
            }
            Streams.close(git.getOutputStream());
            return git;
        });
        InputStream in = new BufferedInputStream(git.getInputStream());
        Iterator<String> expected = line.iterator();
        Cached<String> heading = new Cached<>(() -> word(in, 0));
        return () -> {
            String id = expected.next();
            if (!heading.get().equals(id)) {
                throw damaged(id);
            }
            List<Change> changes = new ArrayList<>();
            for (heading.set(word(in, 0)); heading.get().startsWith(":"); heading.set(word(in, 0))) {
                changes.add(change(heading.get(), in));
            }
            // The list ends with the next commit's id or with git, which must not have died halfway.
            if (heading.get().isEmpty() && Program.waitFor(git) != 0) {
                throw damaged(expected.hasNext() ? expected.next() : id);
            }
            return changes;
        };
    }

    /** @param heading {@code :OLD-MODE MODE OLD-ID ID STATUS} */
    private Change change(String heading, InputStream in) {
        String[] fields = heading.split(" ", -1);
        TreePath source = TreePath.of(word(in, 0));
        TreePath path = fields.length == 5 && fields[4].startsWith("R") ? TreePath.of(word(in, 0)) : source;
        if (fields.length != 5 || path.isRoot()) {
            throw failed();
        }
        return new Change(
                path, source, fields[4].equals("D") ? null : new Blob(Integer.parseInt(fields[1], 8), fields[3]));
    }

    /** Empty at the end. */
    private String word(InputStream in, int end) {
        ByteArrayOutputStream word = new ByteArrayOutputStream();
        try {
            for (int next = in.read(); next != end; next = in.read()) {
                if (next < 0) {
                    return "";
                }
                word.write(next);
            }
        } catch (IOException e) {
            throw new Failure(failed().getMessage(), e);
        }
        return OsText.decode(word.toByteArray());
    }

    Content open(String id) {
        return batch.get().request(id);
    }

    /** All of an object that is a commit, a link or a setting, and so is small. */
    byte[] read(String id) {
        Content content = open(id);
        if (content.size() > HostFiles.READ_LIMIT) {
            throw new Failure(
                    "The git object " + id + " is larger than the limit of " + (HostFiles.READ_LIMIT >> 20) + " MiB.");
        }
        ByteArrayOutputStream bytes = new ByteArrayOutputStream((int) content.size());
        Streams.copy(content.bytes(), bytes, content.size(), Monitor.SILENT);
        return bytes.toByteArray();
    }

    private Batch startBatch() {
        return new Batch(start("cat-file", "--batch"));
    }

    /** The stream of the object that was asked for last. */
    private final class Batch extends InputStream {
        private final Process git;
        private final InputStream in;
        private long left;
        private boolean asked;

        Batch(Process git) {
            this.git = git;
            this.in = git.getInputStream();
        }

        Content request(String id) {
            try {
                in.skipNBytes(asked ? left + 1 : 0);
                git.getOutputStream().write(OsText.encode(id + "\n"));
                git.getOutputStream().flush();
            } catch (IOException e) {
                throw new Failure(failed().getMessage(), e);
            }
            String[] heading = word(in, '\n').split(" ", -1);
            if (heading.length != 3) {
                throw failed();
            }
            asked = true;
            left = Long.parseLong(heading[2]);
            return new Content(left, this);
        }

        @Override
        public int read() throws IOException {
            byte[] one = new byte[1];
            return read(one, 0, 1) < 0 ? -1 : one[0] & 0xff;
        }

        @Override
        public int read(byte[] into, int offset, int length) throws IOException {
            if (left == 0) {
                return -1;
            }
            int count = in.read(into, offset, (int) Math.min(length, left));
            if (count < 0) {
                throw failed();
            }
            left -= count;
            return count;
        }
    }

    @Override
    public void close() {
        running.forEach(Process::destroy);
    }
}
