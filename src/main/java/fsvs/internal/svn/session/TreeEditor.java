package fsvs.internal.svn.session;

import fsvs.tree.Failure;
import java.io.OutputStream;
import org.jspecify.annotations.Nullable;
import org.tmatesoft.svn.core.SVNCommitInfo;
import org.tmatesoft.svn.core.SVNException;
import org.tmatesoft.svn.core.SVNPropertyValue;
import org.tmatesoft.svn.core.io.ISVNEditor;
import org.tmatesoft.svn.core.io.diff.SVNDiffWindow;

/** Subversion's editor interface with empty defaults, so that a reader overrides only what it needs. */
public abstract class TreeEditor implements ISVNEditor {
    @Override
    public void targetRevision(long revision) {}

    @Override
    public void openRoot(long revision) {}

    @Override
    public void deleteEntry(String path, long revision) {}

    @Override
    public void absentDir(String path) {
        throw absent(path);
    }

    @Override
    public void absentFile(String path) {
        throw absent(path);
    }

    @Override
    public void addDir(String path, @Nullable String copyFromPath, long copyFromRevision) {}

    @Override
    public void openDir(String path, long revision) {}

    @Override
    public void changeDirProperty(String name, @Nullable SVNPropertyValue value) {}

    @Override
    public void closeDir() {}

    @Override
    public void addFile(String path, @Nullable String copyFromPath, long copyFromRevision) {}

    @Override
    public void openFile(String path, long revision) {}

    @Override
    public void changeFileProperty(String path, String name, @Nullable SVNPropertyValue value) {}

    @Override
    public void applyTextDelta(String path, @Nullable String baseChecksum) throws SVNException {}

    @Override
    public OutputStream textDeltaChunk(String path, SVNDiffWindow window) throws SVNException {
        return OutputStream.nullOutputStream();
    }

    @Override
    public void textDeltaEnd(String path) {}

    @Override
    public void closeFile(String path, @Nullable String checksum) {}

    @Override
    public @Nullable SVNCommitInfo closeEdit() throws SVNException {
        return null;
    }

    @Override
    public void abortEdit() {}

    private static Failure absent(String path) {
        return new Failure("The server does not let this user read \"" + path + "\", so the tree would be incomplete.");
    }
}
