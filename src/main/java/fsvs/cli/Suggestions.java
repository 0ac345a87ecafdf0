package fsvs.cli;

import fsvs.tree.Failure;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import picocli.CommandLine;
import picocli.CommandLine.UnmatchedArgumentException;

/** What to say after a name that is unknown. */
final class Suggestions {
    private Suggestions() {}

    /** A hint for an unknown command, which is one word, or a family's name and a member's. */
    static String forCommand(String word) {
        int start = word.indexOf(' ') + 1;
        String typed = word.substring(start);
        CommandLine root = PicocliModels.tree();
        CommandLine parent = start == 0 ? root : root.getSubcommands().getOrDefault(word.substring(0, start - 1), root);
        String family = parent.equals(root) ? "" : word.substring(0, start);
        // picocli compares pairs of letters, and two swapped letters are the right pair only when read backwards.
        return Stream.of(typed, typed + new StringBuilder(typed).reverse())
                .flatMap(text -> new UnmatchedArgumentException(parent, List.of(text)).getSuggestions().stream())
                .filter(name -> isNear(typed, name))
                .findFirst()
                .map(name -> question(family + name))
                .orElse("Try \"help\".");
    }

    /** picocli offers any name that shares two letters in a row with the word. */
    private static boolean isNear(String typed, String name) {
        List<Integer> unused = new ArrayList<>(name.chars().boxed().toList());
        long strangers = typed.chars()
                .boxed()
                .filter(letter -> !unused.remove(/* element */ letter))
                .count();
        return name.startsWith(typed) || Math.max(strangers, unused.size()) <= 2;
    }

    static Failure unknownFlag(UnmatchedArgumentException unmatched, String flag, String topic) {
        String guess = unmatched.getSuggestions().stream()
                .filter(name -> flag.startsWith("--") && isNear(flag, name))
                .findFirst()
                .map(name -> " " + question(name))
                .orElse("");
        return new Failure("The flag \"" + flag + "\" is unknown. Try \"" + ("fsvs help " + topic).strip()
                + "\"; put \"--\" before a name that starts with \"-\"." + guess);
    }

    private static String question(String name) {
        return "Did you mean \"" + name + "\"?";
    }
}
