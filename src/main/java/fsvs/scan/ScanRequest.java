package fsvs.scan;

import fsvs.config.Option;
import fsvs.config.Options;
import fsvs.tree.TreePath;
import java.util.Set;

/**
 * What a scan is to look at.
 *
 * @param excluded paths that are never versioned
 * @param listUnchanged whether clean entries are reported too
 * @param listIgnored whether ignored entries are reported too, without deltas
 */
public record ScanRequest(
        Scope scope, Check check, Groups groups, Set<TreePath> excluded, boolean listUnchanged, boolean listIgnored) {
    /** A request for the changes alone. */
    public static ScanRequest of(Scope scope, Check check, Groups groups, Set<TreePath> excluded) {
        return new ScanRequest(scope, check, groups, excluded, false, false);
    }

    public ScanRequest withUnchanged() {
        return new ScanRequest(scope, check, groups, excluded, true, listIgnored);
    }

    public ScanRequest withIgnored() {
        return new ScanRequest(scope, check, groups, excluded, listUnchanged, true);
    }

    /** How far stamps are trusted. */
    public enum Check {
        /** An entry is read unless its stamp proves it clean. */
        STAMPS,
        /** Every directory is listed too. */
        DIRECTORIES,
        /** Every file is read too. */
        EVERYTHING;

        /** What {@code change_check} asks for. Its words add up, and {@code none} starts afresh. */
        public static Check of(Options options) {
            Check check = STAMPS;
            for (String word : options.words(Option.CHANGE_CHECK)) {
                check = switch (word) {
                    case "none" -> STAMPS;
                    case "dir" -> check == STAMPS ? DIRECTORIES : check;
                    case "allfiles", "full" -> EVERYTHING;
                    default -> check;
                };
            }
            return check;
        }
    }
}
