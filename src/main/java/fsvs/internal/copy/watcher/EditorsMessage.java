package fsvs.internal.copy.watcher;

import fsvs.internal.base.events.WritingProcess;
import fsvs.posix.Accounts;
import fsvs.posix.HostPaths;
import fsvs.scan.Change;
import fsvs.tree.OsText;
import fsvs.tree.TreePath;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.StringJoiner;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The part of a commit message that says who changed which paths. docs/repository-format.md has its form. */
public final class EditorsMessage {
    private static final String SUBJECT = "Change ";
    private static final String HEADING = "Changed by ";
    private static final String THEN = ", then ";
    private static final String INDENT = "  ";
    private static final String UNKNOWN = "unknown";

    /** For each heading, the most paths that are listed. */
    private static final int LISTED = 200;

    private final Accounts.Names users;
    private final Map<List<WritingProcess>, List<TreePath>> paths = new LinkedHashMap<>();

    public EditorsMessage(Accounts.Names users, List<Change> changes, ObservedEdits edits) {
        this.users = users;
        for (Change change : changes) {
            if (!change.isOnlyAParent() && change.isChanged()) {
                paths.computeIfAbsent(ChangesByEditor.actorsOf(change, edits), key -> new ArrayList<>())
                        .add(change.path());
            }
        }
    }

    public static String nameOf(Accounts.Names users, int uid) {
        return uid == WritingProcess.NOBODY
                ? UNKNOWN
                : OsText.printable(Objects.requireNonNullElse(users.name(uid), Integer.toUnsignedString(uid)), "");
    }

    /** Such as {@code alice with /usr/bin/sed in session-4.scope}. */
    public static String describe(Accounts.Names users, List<WritingProcess> actors) {
        return actors.stream()
                .map(actor -> OsText.printable(describe(users, actor), ""))
                .collect(Collectors.joining(THEN));
    }

    private static String describe(Accounts.Names users, WritingProcess actor) {
        if (!actor.isKnown()) {
            return actor.equals(WritingProcess.FSVS) ? actor.program() : UNKNOWN;
        }
        return nameOf(users, actor.uid())
                + (actor.loggedIn() ? "" : " (no login)")
                // Whoever names a program must not be able to name a second actor with it.
                + " with "
                + (actor.program().isEmpty()
                        ? "an unknown program"
                        : actor.program().replace(",", "\\x2c"))
                + (actor.unit().isEmpty() ? "" : " in " + actor.unit().replace(",", "\\x2c"));
    }

    /** Keeps only the paths that someone known has changed from another login or unit than this actor's. */
    public void keepOtherLogins(WritingProcess own) {
        paths.keySet()
                .removeIf(actors -> actors.stream()
                        .noneMatch(actor -> actor.isKnown()
                                && (actor.uid() != own.uid() || !actor.unit().equals(own.unit()))));
    }

    public boolean namesAnyone() {
        return paths.keySet().stream().flatMap(List::stream).anyMatch(WritingProcess::isKnown);
    }

    /** A first line for one person's revision. */
    public String subject(int person) {
        List<TreePath> all =
                paths.values().stream().flatMap(List::stream).sorted().toList();
        List<String> programs = paths.keySet().stream()
                .flatMap(List::stream)
                .filter(actor -> actor.isKnown()
                        && actor.uid() == person
                        && !actor.program().isEmpty())
                .map(actor -> HostPaths.name(actor.program()))
                .distinct()
                .limit(3)
                .toList();
        String what = all.isEmpty()
                ? "the list of what is left out"
                : shown(all.getFirst()) + (all.size() == 1 ? "" : " and " + (all.size() - 1) + " more");
        return SUBJECT
                + what
                + (programs.isEmpty() ? "" : OsText.printable(" with " + String.join(", ", programs), ""));
    }

    /** A paragraph for each set of actors. */
    public String paragraphs() {
        StringJoiner text = new StringJoiner("\n\n");
        paths.forEach((actors, theirs) -> text.add(HEADING + describe(users, actors) + ":"
                + theirs.stream()
                        .limit(LISTED)
                        .map(path -> "\n" + INDENT + listed(path))
                        .collect(Collectors.joining())
                + (theirs.size() > LISTED ? "\n" + INDENT + "and " + (theirs.size() - LISTED) + " more" : "")));
        return text.toString();
    }

    private static String shown(TreePath path) {
        return path.isRoot() ? "." : OsText.printable(path.toString(), "");
    }

    /** Whom a message names for a path, as {@link #describe} has put it. If it does not list the path but names only one, that one. */
    public static Optional<String> in(String message, TreePath path) {
        List<String> paragraphs = Stream.of(message.split("\n\n", -1))
                .skip(1)
                .filter(text -> text.startsWith(HEADING) && text.contains(":\n" + INDENT + "./"))
                .toList();
        return paragraphs.stream()
                .filter(text -> (text + "\n").contains("\n" + INDENT + listed(path) + "\n")
                        || (paragraphs.size() == 1 && message.startsWith(SUBJECT)))
                .map(text -> text.substring(HEADING.length(), text.indexOf(":\n")))
                .findFirst();
    }

    /** The last person in what {@link #describe} has put, who may be unknown. */
    public static Optional<String> lastPersonIn(String description) {
        String last = List.of(description.split(THEN, -1)).getLast();
        return last.contains(" with ")
                ? Optional.of(last.substring(0, last.indexOf(' ')))
                : Optional.of(last).filter(UNKNOWN::equals);
    }

    private static String listed(TreePath path) {
        return "./" + (path.isRoot() ? "" : shown(path));
    }
}
