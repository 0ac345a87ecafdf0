package fsvs.repository;

import fsvs.config.UrlSpec;
import fsvs.tree.Failure;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import org.tmatesoft.svn.core.SVNAuthenticationException;
import org.tmatesoft.svn.core.SVNErrorCode;
import org.tmatesoft.svn.core.SVNErrorMessage;
import org.tmatesoft.svn.core.SVNException;

/** An error of Subversion, in a line or two. */
public final class RepositoryFailure extends Failure {
    private static final long serialVersionUID = 1L;

    static final String NO_REPOSITORY = "There is no repository there that this user can read.";

    private static final List<SVNErrorCode> PACK_SIGNS =
            List.of(SVNErrorCode.IO_ERROR, SVNErrorCode.FS_NO_SUCH_REVISION, SVNErrorCode.FS_CORRUPT);

    private final boolean besidePack;
    private final boolean race;
    private final boolean hook;
    private final boolean missingPath;

    RepositoryFailure(String url, SVNException cause) {
        this(url, cause, false);
    }

    /** @param packed whether the repository has been packed since the session began, or last failed */
    RepositoryFailure(String url, SVNException cause, boolean packed) {
        super(url + ": " + describe(cause), cause);
        this.besidePack = packed && codes(cause).stream().anyMatch(PACK_SIGNS::contains);
        this.hook = codes(cause).contains(SVNErrorCode.REPOS_HOOK_FAILURE)
                || codes(cause).contains(SVNErrorCode.FS_BAD_LOCK_TOKEN);
        this.missingPath = codes(cause).contains(SVNErrorCode.FS_NOT_FOUND)
                || codes(cause).contains(SVNErrorCode.RA_DAV_PATH_NOT_FOUND);
        this.race = codes(cause).stream().anyMatch(RepositoryFailure::isRace) && !hook;
    }

    /** A repository that cannot be reached. */
    RepositoryFailure(String url, String complaint) {
        super(url + ": " + complaint);
        this.hook = false;
        this.missingPath = false;
        this.race = false;
        this.besidePack = false;
    }

    /** Whether a commit failed in a way that another client's commit can cause. */
    public boolean isRace() {
        return race;
    }

    /** Whether the repository itself turned a commit down, so that it surely made no revision. */
    public boolean isRefusal() {
        return race || hook;
    }

    /** Whether SVNKit may have looked for a file just as {@code svnadmin pack} moved it. A second try finds it. */
    public boolean isBesidePack() {
        return besidePack;
    }

    public boolean isMissingPath() {
        return missingPath;
    }

    private static boolean isRace(SVNErrorCode code) {
        return List.of(
                        SVNErrorCode.FS_TXN_OUT_OF_DATE,
                        SVNErrorCode.FS_CONFLICT,
                        SVNErrorCode.FS_ALREADY_EXISTS,
                        SVNErrorCode.FS_NOT_FOUND,
                        SVNErrorCode.FS_NOT_DIRECTORY,
                        SVNErrorCode.FS_OUT_OF_DATE,
                        SVNErrorCode.RA_OUT_OF_DATE,
                        SVNErrorCode.RA_DAV_ALREADY_EXISTS,
                        SVNErrorCode.RA_DAV_PATH_NOT_FOUND,
                        SVNErrorCode.CHECKSUM_MISMATCH)
                .contains(code);
    }

    private static List<SVNErrorCode> codes(SVNException cause) {
        List<SVNErrorCode> codes = new ArrayList<>();
        for (SVNErrorMessage error = cause.getErrorMessage(); error != null; error = error.getChildErrorMessage()) {
            codes.add(error.getErrorCode());
        }
        return codes;
    }

    private static String describe(SVNException cause) {
        List<SVNErrorCode> codes = codes(cause);
        if (codes.contains(SVNErrorCode.RA_LOCAL_REPOS_OPEN_FAILED)) {
            return NO_REPOSITORY;
        }
        Set<String> lines = new LinkedHashSet<>();
        for (SVNErrorMessage error = cause.getErrorMessage(); error != null; error = error.getChildErrorMessage()) {
            String text = String.valueOf(error.getMessage())
                    .replaceAll("svn: (warning: )?([EW][0-9]+: )?", "")
                    .replace("Commit failed (details follow):", "");
            text.lines().map(String::strip).filter(line -> !line.isEmpty()).forEach(lines::add);
        }
        String text = UrlSpec.withoutPassword(
                String.join(codes.contains(SVNErrorCode.REPOS_HOOK_FAILURE) ? "\n" : "; ", lines));
        boolean login = cause instanceof SVNAuthenticationException
                || codes.contains(SVNErrorCode.RA_NOT_AUTHORIZED)
                || codes.contains(SVNErrorCode.CANCELLED);
        return login && !text.contains("certificate")
                ? text + "\nCredentials come from the options author and password, or from config_dir."
                : text;
    }
}
