package fsvs.internal.svn.fsfs.writer;

import fsvs.internal.svn.fsfs.RepositoryFolder;
import java.io.File;
import java.util.function.Predicate;
import org.tmatesoft.svn.core.SVNException;
import org.tmatesoft.svn.core.internal.delta.SVNDeltaCompression;
import org.tmatesoft.svn.core.internal.io.fs.FSFS;
import org.tmatesoft.svn.core.internal.wc.DefaultSVNOptions;
import org.tmatesoft.svn.core.internal.wc.SVNConfigFile;

/**
 * How a repository wants its revisions written, by its format and its {@code fsfs.conf}.
 *
 * @param store SVNKit's view of it, through which nothing is ever committed
 */
record FsfsSettings(RepositoryFolder folder, FSFS store, boolean directoryDeltas, boolean propertyDeltas) {
    private static final int FORMAT_WITH_ALL_DELTAS = 4;

    static FsfsSettings of(RepositoryFolder folder) throws SVNException {
        FSFS store = new FSFS(new File(folder.root()));
        store.open();
        SVNConfigFile config = new SVNConfigFile(new File(folder.db("fsfs.conf")));
        Predicate<String> enabled = name -> folder.format() >= FORMAT_WITH_ALL_DELTAS
                && DefaultSVNOptions.getBooleanValue(config.getPropertyValue("deltification", name), true);
        return new FsfsSettings(
                folder, store, enabled.test("enable-dir-deltification"), enabled.test("enable-props-deltification"));
    }

    SVNDeltaCompression compression() {
        return store.getDeltaCompression();
    }
}
