package fsvs.internal.svn.fsfs.writer;

import static java.nio.charset.StandardCharsets.UTF_8;

import fsvs.internal.base.process.ProgramResult;
import fsvs.internal.base.process.ProgramRunner;
import fsvs.internal.svn.fsfs.RepositoryFolder;
import fsvs.posix.HostFiles;
import fsvs.tree.Failure;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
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
        List<String> words = new ArrayList<>(List.of(program(hook).toString(), root));
        words.addAll(List.of(arguments));
        ProgramResult result;
        try {
            result = ProgramRunner.withOnly(environment.of(hook), words)
                    .discardOutput()
                    .errors(ProgramRunner.Errors.CAPTURED)
                    .captureAtMost(OUTPUT_LIMIT)
                    .run();
        } catch (Failure e) {
            throw failure("Failed to start '" + program(hook) + "' hook. " + e.getMessage());
        }
        if (!result.succeeded()) {
            String complaint = new String(result.errors().toArray(), UTF_8);
            throw failure((hook.equals(POST_COMMIT) ? hook + " hook failed" : "Commit blocked by " + hook + " hook")
                    + " (exit code " + result.status() + ") with "
                    + (complaint.isEmpty() ? "no output." : "output:\n" + complaint));
        }
    }

    private static SVNException failure(String message) {
        return new SVNException(SVNErrorMessage.create(SVNErrorCode.REPOS_HOOK_FAILURE, "{0}", message));
    }
}
