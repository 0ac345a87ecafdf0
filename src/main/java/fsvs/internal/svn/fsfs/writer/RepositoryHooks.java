package fsvs.internal.svn.fsfs.writer;

import static java.nio.charset.StandardCharsets.UTF_8;

import fsvs.content.ByteSink;
import fsvs.content.Streams;
import fsvs.internal.svn.fsfs.RepositoryFolder;
import fsvs.posix.HostFiles;
import fsvs.posix.Program;
import java.io.ByteArrayOutputStream;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;
import org.tmatesoft.svn.core.SVNErrorCode;
import org.tmatesoft.svn.core.SVNErrorMessage;
import org.tmatesoft.svn.core.SVNException;

/** Runs a repository's hooks as Subversion does: with its arguments, no input, and nothing of this process's environment. */
final class RepositoryHooks {
    static final String START_COMMIT = "start-commit";
    static final String PRE_COMMIT = "pre-commit";
    static final String POST_COMMIT = "post-commit";

    private static final int OUTPUT_LIMIT = 1 << 20;

    private final String root;
    private final HookEnvironment environment;

    RepositoryHooks(RepositoryFolder folder) {
        this.root = folder.root();
        String file = root + "/conf/hooks-env";
        this.environment = new HookEnvironment(file, Objects.requireNonNullElse(HostFiles.read(file), new byte[0]));
    }

    private Path program(String hook) {
        return Path.of(root, "hooks", hook);
    }

    /** A link that leads nowhere counts: it was meant to guard the repository. */
    boolean has(String hook) {
        return Files.isRegularFile(program(hook))
                || (Files.isSymbolicLink(program(hook)) && !Files.exists(program(hook)));
    }

    /** Runs a hook, if there is one, and fails unless it succeeds. */
    void run(String hook, String... arguments) throws SVNException {
        if (!has(hook)) {
            return;
        }
        if (!Files.exists(program(hook))) {
            throw failure("Failed to run '" + program(hook) + "' hook; broken symlink");
        }
        ProcessBuilder builder = new ProcessBuilder(program(hook).toString(), root)
                .redirectInput(new File("/dev/null"))
                .redirectOutput(ProcessBuilder.Redirect.DISCARD);
        builder.command().addAll(List.of(arguments));
        builder.environment().clear();
        builder.environment().putAll(environment.of(hook));
        Process process;
        try {
            process = builder.start();
        } catch (IOException e) {
            throw failure("Failed to start '" + program(hook) + "' hook: " + e.getMessage());
        }
        ByteArrayOutputStream complaint = new ByteArrayOutputStream();
        Streams.copy(process.getErrorStream(), ByteSink.capped(complaint, OUTPUT_LIMIT));
        int status = Program.waitFor(process);
        if (status != 0) {
            throw failure((hook.equals(POST_COMMIT) ? hook + " hook failed" : "Commit blocked by " + hook + " hook")
                    + " (exit code " + status + ") with "
                    + (complaint.size() == 0 ? "no output." : "output:\n" + complaint.toString(UTF_8)));
        }
    }

    private static SVNException failure(String message) {
        return new SVNException(SVNErrorMessage.create(SVNErrorCode.REPOS_HOOK_FAILURE, "{0}", message));
    }
}
