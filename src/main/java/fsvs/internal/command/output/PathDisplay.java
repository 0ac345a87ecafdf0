package fsvs.internal.command.output;

import fsvs.config.Option;
import fsvs.posix.HostPaths;
import fsvs.spool.Tracked;
import fsvs.tree.TreePath;
import fsvs.workingcopy.WorkingCopy;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** Writes paths as the option {@code path} asks; by default as the user would, starting with the argument that they lie below. */
public final class PathDisplay {
    private final WorkingCopy copy;
    private final String style;
    private final List<String> parameters;
    private final List<TreePath> places;

    /** With no parameters, paths are relative to the current directory. */
    public PathDisplay(WorkingCopy copy, List<String> parameters) {
        this(copy, parameters.isEmpty() ? List.of("") : parameters, places(copy, parameters));
    }

    /** The tree paths for parameters; with none, that of the current directory. */
    public static List<TreePath> places(WorkingCopy copy, List<String> parameters) {
        List<TreePath> places = new ArrayList<>();
        for (String parameter : parameters.isEmpty() ? List.of(".") : parameters) {
            places.add(copy.pathOf(parameter));
        }
        return places;
    }

    private PathDisplay(WorkingCopy copy, List<String> parameters, List<TreePath> places) {
        this.copy = copy;
        this.style = copy.options().text(Option.PATH);
        this.parameters = parameters;
        this.places = places;
    }

    /** For commands that work on the whole tree: relative to its root. */
    public static PathDisplay fromRoot(WorkingCopy copy) {
        return new PathDisplay(copy, List.of(""), List.of(TreePath.ROOT));
    }

    /** Absolute, unless the option says otherwise. */
    public static PathDisplay absolute(WorkingCopy copy) {
        return new PathDisplay(copy, List.of(), List.of());
    }

    public String of(TreePath path) {
        return switch (style) {
            case "wcroot" -> path.dotted();
            case "absolute" -> path.under(copy.root());
            case "environment", "full-environment" -> withVariable(path.under(copy.root()));
            default -> belowParameter(path);
        };
    }

    private String belowParameter(TreePath path) {
        int best = -1;
        for (int i = 0; i < places.size(); i++) {
            if (places.get(i).contains(path)
                    && (best < 0 || places.get(i).depth() > places.get(best).depth())) {
                best = i;
            }
        }
        if (best < 0) {
            return path.under(copy.root());
        }
        TreePath rest = places.get(best).relativize(path);
        String parameter = parameters.get(best);
        return !parameter.isEmpty() ? rest.under(parameter) : rest.isRoot() ? "." : rest.toString();
    }

    /** Replaces the longest leading part of a path that a variable named {@code WC…} holds by that variable. */
    private String withVariable(String absolute) {
        String shown = absolute;
        int longest = style.equals("environment") ? copy.root().length() - 1 : 0;
        for (Map.Entry<String, String> variable : new TreeMap<>(copy.options().environment()).entrySet()) {
            String value = variable.getValue().endsWith("/")
                    ? variable.getValue().substring(0, variable.getValue().length() - 1)
                    : variable.getValue();
            if (variable.getKey().startsWith("WC")
                    && value.length() > longest
                    && (style.equals("environment") ? absolute + "/" : absolute).startsWith(value + "/")
                    && (!style.equals("environment") || namesRecord(value))) {
                shown = "$" + variable.getKey() + absolute.substring(value.length());
                longest = value.length();
            }
        }
        return shown;
    }

    private boolean namesRecord(String absolute) {
        TreePath path = HostPaths.within(copy.root(), absolute.isEmpty() ? "/" : absolute);
        Tracked record = path == null ? null : copy.ledger().find(path);
        return path != null && (path.isRoot() || (record != null && record.isKnown()));
    }
}
