package fsvs.internal.svn.encoding;

import fsvs.tree.Bytes;
import fsvs.tree.Failure;
import fsvs.tree.OsText;
import fsvs.tree.TreePath;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.tmatesoft.svn.core.SVNProperty;
import org.tmatesoft.svn.core.SVNRevisionProperty;

/**
 * What Subversion lets into a repository. A server and {@code svnadmin load} check this; a writer of revision files has
 * to itself, or it makes a repository that cannot be loaded from its own dump.
 */
public final class SubversionLimits {
    private static final Pattern MERGE_RANGE = Pattern.compile("([1-9][0-9]{0,9})(?:-([1-9][0-9]{0,9}))?(\\*?)");

    private SubversionLimits() {}

    /** Checks the name of a directory in a URL. The names in a tree are escaped by {@link NameCodec} instead. */
    public static void requireName(String name) {
        if (name.equals(".") || name.equals("..") || name.chars().anyMatch(c -> c < ' ' || c == 0x7f)) {
            throw new Failure("Subversion does not take the name \"" + OsText.printable(name, "") + "\" in a URL.");
        }
    }

    public static void requireRevisionProperty(String what, String value) {
        String objection = objectionToText(value);
        if (objection != null) {
            throw new Failure("Subversion does not take this " + what + ": " + objection + ".");
        }
    }

    public static void requireProperty(TreePath path, String name, Bytes value) {
        String objection = objectionTo(name, value);
        if (objection != null) {
            throw new Failure("Subversion does not take the property \"" + OsText.printable(name, "") + "\" of \""
                    + path.dotted() + "\": " + objection
                    + ".\nChange it with \"fsvs prop-set\" or \"prop-del\", or in the group that sets it.");
        }
    }

    /** Why Subversion would refuse a property; null if it takes it. */
    static @Nullable String objectionTo(String name, Bytes value) {
        if (!OsText.isUnicode(name) || !name.equals(OsText.printable(name, ""))) {
            return "its name is not printable UTF-8";
        }
        if (!name.startsWith("svn:")) {
            return null;
        }
        if (!SVNProperty.isRegularProperty(name)) {
            return "that name is for Subversion's own use";
        }
        String text = value.toString();
        if (name.equals(SVNProperty.MERGE_INFO) && !text.lines().allMatch(SubversionLimits::isMergeLine)) {
            return "each line must be /PATH:RANGES, with ascending ranges such as 3-5,8";
        }
        if (name.equals(SVNRevisionProperty.DATE) && TimeCodec.parse(text) == null) {
            return "it is not a date";
        }
        return objectionToText(text);
    }

    private static @Nullable String objectionToText(String text) {
        if (!OsText.isUnicode(text)) {
            return "it is not UTF-8";
        }
        return text.indexOf('\r') >= 0 || text.indexOf(0) >= 0 ? "it holds a carriage return or a NUL byte" : null;
    }

    private static boolean isMergeLine(String line) {
        int colon = line.lastIndexOf(':');
        long last = 0;
        for (String range : line.substring(colon + 1).split(",", -1)) {
            Matcher numbers = MERGE_RANGE.matcher(range);
            if (colon < 1 || !numbers.matches()) {
                return false;
            }
            long from = Long.parseLong(numbers.group(1));
            long to = numbers.group(2) == null ? from : Long.parseLong(numbers.group(2));
            if (from <= last || (numbers.group(2) != null && to <= from) || to > Integer.MAX_VALUE) {
                return false;
            }
            last = to;
        }
        return true;
    }
}
