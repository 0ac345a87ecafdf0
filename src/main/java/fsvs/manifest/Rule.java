package fsvs.manifest;

import fsvs.config.PathExpression;
import fsvs.internal.sync.manifest.encoding.FieldReader;
import fsvs.internal.sync.manifest.encoding.RecordType;
import fsvs.tree.Failure;
import fsvs.tree.Kind;
import fsvs.tree.TreePath;
import java.util.List;
import java.util.regex.PatternSyntaxException;

/**
 * An include or exclude record. A pattern without a slash matches a name at any depth, any other the path from the
 * top. A final slash restricts it to directories.
 */
public final class Rule implements Item {
    static final int LIMIT = 4096;

    private final boolean includes;
    private final String pattern;
    private final boolean wholePath;
    private final PathExpression expression;

    public Rule(boolean includes, String pattern) {
        this.includes = includes;
        this.pattern = pattern;
        String body = pattern.endsWith("/") ? pattern.substring(0, pattern.length() - 1) : pattern;
        this.wholePath = body.contains("/");
        try {
            this.expression = PathExpression.ofShell(body.replaceFirst("^\\.?/", ""), /* anyCase= */ false);
        } catch (PatternSyntaxException e) {
            throw new Failure("The pattern \"" + pattern + "\" is invalid: " + e.getDescription() + ".", e);
        }
    }

    /** Reads a filter record after its tag, given how many came before it. */
    static Rule read(FieldReader in, int earlier) {
        if (earlier >= LIMIT) {
            throw in.failure("There are more than " + LIMIT + " filters.");
        }
        int type = in.int8();
        if (type != 1 && type != 2) {
            throw in.failure("The filter type " + type + " is unknown.");
        }
        String pattern = in.string("pattern", RecordType.NAME_LIMIT).toString();
        return in.checked(() -> new Rule(type == 1, pattern));
    }

    public boolean includes() {
        return includes;
    }

    public String pattern() {
        return pattern;
    }

    /** The first rule that matches decides; without one the path is included. */
    static boolean admit(List<Rule> rules, TreePath path, Kind kind) {
        for (Rule rule : rules) {
            if (rule.matches(path, kind)) {
                return rule.includes;
            }
        }
        return true;
    }

    private boolean matches(TreePath path, Kind kind) {
        try {
            return (kind == Kind.DIRECTORY || !pattern.endsWith("/"))
                    && expression.matches(
                            wholePath ? path.toString() : path.name().toString(), pattern);
        } catch (Failure runaway) {
            throw new Failure(
                    "The pattern \"" + pattern + "\" takes too long on \"" + path + "\"; simplify it.", runaway);
        }
    }
}
