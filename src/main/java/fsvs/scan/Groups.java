package fsvs.scan;

import fsvs.config.Group;
import fsvs.config.GroupPattern;
import fsvs.disk.Disk;
import fsvs.disk.Found;
import fsvs.posix.Stat;
import fsvs.tree.Attribute;
import fsvs.tree.Failure;
import fsvs.tree.TreePath;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Assigns new entries to groups: the first pattern that matches decides. */
public final class Groups {
    private final List<Rule> rules = new ArrayList<>();
    private final @Nullable Privacy privacy;
    private final Predicate<TreePath> knownSecret;

    /** A pattern with its group and its statistics. */
    public static final class Rule {
        private final GroupPattern pattern;
        private final @Nullable Group group;
        private int tested;
        private int matched;

        private Rule(GroupPattern pattern, @Nullable Group group) {
            this.pattern = pattern;
            this.group = group;
        }

        public GroupPattern pattern() {
            return pattern;
        }

        /** Fails if the group is not defined, since it may be meant to keep a secret. */
        public Group group() {
            if (group == null) {
                throw new Failure("Group definition for \"" + pattern.group() + "\" not found; used in pattern \""
                        + pattern.text() + "\".\nCreate groups/" + pattern.group() + " in the conf area.");
            }
            return group;
        }

        public int tested() {
            return tested;
        }

        public int matched() {
            return matched;
        }
    }

    /** @param definitions gives the group of a name, or null */
    public Groups(List<GroupPattern> patterns, Function<String, @Nullable Group> definitions) {
        this(patterns, definitions, null);
    }

    /** @param privacy null to take private entries like any other */
    public Groups(
            List<GroupPattern> patterns, Function<String, @Nullable Group> definitions, @Nullable Privacy privacy) {
        this(patterns, definitions, privacy, path -> false);
    }

    /** @param knownSecret whether a path is a secret although its mode no longer shows it */
    public Groups(
            List<GroupPattern> patterns,
            Function<String, @Nullable Group> definitions,
            @Nullable Privacy privacy,
            Predicate<TreePath> knownSecret) {
        this.privacy = privacy;
        this.knownSecret = knownSecret;
        Map<String, Optional<Group>> known = new HashMap<>();
        for (GroupPattern pattern : patterns) {
            Optional<Group> group =
                    known.computeIfAbsent(pattern.group(), name -> Optional.ofNullable(definitions.apply(name)));
            rules.add(new Rule(pattern, group.orElse(null)));
        }
    }

    public @Nullable Privacy privacy() {
        return privacy;
    }

    /** Whether a new entry is left out as a secret. It is not if its group has a commit-pipe. */
    public boolean withholds(Found entry, @Nullable Rule rule, Disk disk) {
        return privacy != null
                && privacy.group() == null
                && (rule == null || !rule.group().properties().containsKey(Attribute.COMMIT_PIPE))
                && (Privacy.isPrivate(entry, disk) || knownSecret.test(entry.path()));
    }

    public List<Rule> rules() {
        return List.copyOf(rules);
    }

    /** The first rule that matches an entry in a directory on {@code parentDevice}; null if none does. */
    public @Nullable Rule match(Found entry, long parentDevice) {
        GroupPattern.Candidate candidate =
                new GroupPattern.Candidate(entry.path().dotted(), entry.stat(), parentDevice);
        for (Rule rule : rules) {
            rule.tested++;
            if (rule.pattern.matches(candidate)) {
                rule.matched++;
                return rule;
            }
        }
        return null;
    }

    /** Like {@link #match(Found, long)}, for an entry outside a scan. */
    public @Nullable Rule match(Found entry, Disk disk) {
        Stat parent = disk.stat(entry.path().parent());
        return match(entry, (parent == null ? entry.stat() : parent).device());
    }

    public boolean ignores(Found entry, Disk disk) {
        Rule rule = match(entry, disk);
        return (rule != null && rule.group().ignored()) || withholds(entry, rule, disk);
    }
}
