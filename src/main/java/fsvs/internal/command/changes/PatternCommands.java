package fsvs.internal.command.changes;

import fsvs.config.GroupPattern;
import fsvs.config.Option;
import fsvs.internal.command.Command;
import fsvs.internal.command.ExitStatus;
import fsvs.internal.command.Flag;
import fsvs.internal.command.Invocation;
import fsvs.internal.command.output.Verbosity;
import fsvs.posix.Host;
import fsvs.posix.HostPaths;
import fsvs.scan.Groups;
import fsvs.scan.Scope;
import fsvs.tree.TreePath;
import fsvs.workingcopy.Patterns;
import fsvs.workingcopy.WorkingCopy;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** {@code ignore}, {@code groups} and {@code rel-ignore}. */
final class PatternCommands {
    private static final String POSITION = "[prepend|append|at=N] ";

    static final Command IGNORE = new Command(
            "ignore",
            POSITION + "PATTERN...\ndump\nload\ntest [PATTERN...]",
            "Keep new entries out of the repository. A pattern is a shell pattern that starts with ./ or /, in which ** spans directories, or PCRE:, DEVICE: or INODE:. The modifiers take, nocase, dironly, mode:AND:EQUALS and group:NAME may precede it. The first match decides.",
            "fsvs ignore './**.bak' 'mode:04:0'",
            List.of(),
            PatternCommands::edit);
    static final Command GROUPS = new Command(
            "groups",
            POSITION + "PATTERN...\ndump\nload\ntest [PATTERN...]",
            "Assign new entries to groups. It edits the same list as ignore. A group is a file in groups/ of the conf area, with lines such as \"auto-prop NAME VALUE\".",
            "fsvs groups 'group:secret,./ssl/private/**'",
            List.of(),
            PatternCommands::edit);
    static final Command REL_IGNORE = new Command(
            "rel-ignore",
            POSITION + "PATTERN...",
            "Ignore by shell patterns that are relative to the current directory.",
            "cd /etc/X11 && fsvs rel-ignore 'xorg.conf.*'",
            List.of(),
            PatternCommands::relative);

    private PatternCommands() {}

    private static int edit(Invocation call) {
        List<String> operands = call.arguments().operands(1, Integer.MAX_VALUE);
        try (WorkingCopy copy = call.copyHolding(List.of())) {
            Function<String, GroupPattern> parser = text -> GroupPattern.parse(text, copy.root());
            Verbosity verbosity = call.verbosity(copy.options());
            switch (operands.getFirst()) {
                case "dump" -> {
                    int number = 0;
                    for (GroupPattern pattern : Patterns.all(copy)) {
                        String prefix = verbosity.isVerbose() ? String.format(Locale.ROOT, "%3d: ", number++) : "";
                        call.output().line(prefix + call.output().safe(pattern.text()));
                    }
                }
                case "load" -> {
                    List<GroupPattern> patterns = GroupPattern.parseAll(call.inputLines(), copy.root(), copy.monitor());
                    Patterns.replace(copy, patterns);
                    if (verbosity.showsLines()) {
                        call.output()
                                .line(patterns.size() + (patterns.size() == 1 ? " pattern" : " patterns") + " loaded.");
                    }
                }
                case "test" -> {
                    Stream<String> given = operands.stream().skip(1);
                    test(
                            call,
                            copy,
                            operands.size() == 1 ? null : given.map(parser).toList());
                }
                default -> insert(call, copy, parser);
            }
            return ExitStatus.OK;
        }
    }

    private static int relative(Invocation call) {
        List<String> operands = call.arguments().operands(1, Integer.MAX_VALUE);
        try (WorkingCopy copy = call.copyHolding(
                operands.getLast().startsWith("/") ? List.of(HostPaths.parent(operands.getLast())) : List.of())) {
            // The current directory's own name must not act as a pattern.
            String here = Host.workingDirectory();
            insert(call, copy, text -> {
                TreePath place = copy.pathOf(text);
                TreePath literal = Objects.requireNonNullElse(HostPaths.within(copy.root(), here), TreePath.ROOT);
                while (!literal.contains(place)) {
                    literal = literal.parent();
                }
                return GroupPattern.parse(
                        literal.relativize(place).under(GroupPattern.quote(literal.dotted())), copy.root());
            });
            return ExitStatus.OK;
        }
    }

    private static void insert(Invocation call, WorkingCopy copy, Function<String, GroupPattern> parser) {
        List<String> operands = call.arguments().operands();
        String first = operands.getFirst();
        boolean placed = first.equals("prepend") || first.equals("append") || first.startsWith("at=");
        if (first.startsWith("at=") && !first.matches("at=[0-9]{1,9}")) {
            throw call.arguments().usage("\"" + first + "\" names no position.");
        }
        if (placed && operands.size() == 1) {
            throw call.arguments().usage("A pattern is missing.");
        }
        int position =
                first.equals("prepend") ? 0 : first.startsWith("at=") ? Integer.parseInt(first.substring(3)) : -1;
        Patterns.insert(
                copy,
                position,
                operands.stream().skip(placed ? 1 : 0).map(parser).toList());
    }

    private static void test(Invocation call, WorkingCopy copy, @Nullable List<GroupPattern> own) {
        Verbosity verbosity = call.verbosity(copy.options());
        Groups groups = Patterns.forTrial(own == null ? Patterns.all(copy) : own);
        for (Patterns.Trial trial :
                Patterns.test(copy, groups, Scope.of(Invocation.places(copy, List.of()), call.depth(2)))) {
            GroupPattern pattern = trial.pattern();
            String path = call.output().safe(trial.path().dotted());
            if (verbosity.showsLines() && own == null) {
                String group = pattern == null ? "(none)" : pattern.group();
                String text = pattern == null ? "(none)" : call.output().safe(pattern.text());
                call.output().line(group + "\t" + (verbosity.isVerbose() ? text + "\t" : "") + path);
            } else if (verbosity.showsLines() && pattern != null) {
                call.output().line(path);
            }
        }
        if (own == null) {
            printStatistics(call, copy, groups);
        }
    }

    static void printStatistics(Invocation call, WorkingCopy copy, Groups groups) {
        if (copy.options().isOn(Option.GROUP_STATS) && !call.arguments().has(Flag.JSON)) {
            call.output().line("\nGrouping statistics (tested, matched, groupname, pattern):\n");
            for (Groups.Rule rule : groups.rules()) {
                String pattern = rule.pattern().group() + "\t"
                        + call.output().safe(rule.pattern().text());
                call.output().line(rule.tested() + "\t" + rule.matched() + "\t" + pattern);
            }
        }
    }
}
