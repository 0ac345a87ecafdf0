package fsvs.internal.copy.remote;

import static java.util.Objects.requireNonNull;

import fsvs.content.Hasher;
import fsvs.disk.Found;
import fsvs.tree.Attribute;
import fsvs.tree.Content;
import fsvs.tree.Failure;
import fsvs.tree.Md5;
import fsvs.tree.Metadata;
import fsvs.tree.Monitor;

/**
 * Checks a file against a version that went through a pipe. The MD5 that is recorded of a file before its commit-pipe
 * proves nothing about what is stored, so the update-pipe is run.
 */
public record PipeRoundTripCheck(TextFetcher fetcher, Pipes pipes, Monitor monitor) {
    /** Whether the repository can give the file back. */
    public enum Verdict {
        SAME,
        DIFFERENT,
        /** The commit-pipe is lossy, or the update-pipe cannot be run here. */
        UNKNOWN
    }

    /** Whether a version needs this check. */
    public static boolean concerns(RemoteNode remote) {
        return remote.isFiltered() || Pipes.hidesContent(remote.node());
    }

    public Verdict check(RemoteNode remote, Found file) {
        Content here = file.content(monitor);
        Content stored = new Content.File(requireNonNull(remote.node().stored()));
        boolean hasUpdatePipe = remote.entry().metadata().has(Attribute.UPDATE_PIPE);
        Content back = hasUpdatePipe ? fetcher.fetched(remote) : stored;
        if (here.equals(back) || here.equals(stored)) {
            return Verdict.SAME;
        }
        boolean changed = Pipes.hidesContent(remote.node())
                ? hasUpdatePipe && back != null
                : !here.equals(remote.entry().content());
        boolean emptied = new Content.File(Md5.OF_NOTHING).equals(back);
        return changed || (emptied && !isStoredAlikeNow(remote, file)) ? Verdict.DIFFERENT : Verdict.UNKNOWN;
    }

    /** Whether the commit-pipe, run now, gives the stored text. If so, it empties this file on purpose. */
    private boolean isStoredAlikeNow(RemoteNode remote, Found file) {
        Metadata metadata = remote.entry().metadata();
        if (!metadata.has(Attribute.COMMIT_PIPE)) {
            return false;
        }
        Hasher stored = Hasher.plain();
        try {
            pipes.encode(file.path(), metadata, file.input(), file.stat().size(), stored);
        } catch (Failure broken) {
            monitor.note(broken.getMessage());
            return false;
        }
        return stored.finish().md5().equals(remote.node().stored());
    }
}
