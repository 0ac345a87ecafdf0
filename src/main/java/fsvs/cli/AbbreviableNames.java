package fsvs.cli;

import java.util.ArrayList;
import java.util.List;

/**
 * The names that FSVS has for its commands. Only these can be abbreviated, and the list is closed, so that a new command
 * can never take an abbreviation over or make it ambiguous.
 */
final class AbbreviableNames {
    /** Each command's name, then its aliases. */
    static final List<List<String>> ALL = List.of(
            List.of("status"),
            List.of("commit", "checkin", "ci"),
            List.of("update"),
            List.of("remote-status", "rs"),
            List.of("checkout", "co"),
            List.of("export"),
            List.of("revert", "undo"),
            List.of("diff"),
            List.of("log"),
            List.of("cat"),
            List.of("info"),
            List.of("add"),
            List.of("unversion"),
            List.of("resolved"),
            List.of("urls", "initialize"),
            List.of("ignore"),
            List.of("groups", "groupings", "grps"),
            List.of("rel-ignore", "ri", "r-i"),
            List.of("copy", "move", "cp", "mv"),
            List.of("uncopy"),
            List.of("copyfrom-detect", "copy-detect"),
            List.of("prop-set", "ps"),
            List.of("prop-get", "pg"),
            List.of("prop-del", "pd"),
            List.of("prop-list", "pl"),
            List.of("sync-repos"),
            List.of("delay"),
            List.of("_build-new-list"),
            List.of("help", "?"));

    private AbbreviableNames() {}

    static boolean has(String command) {
        for (List<String> names : ALL) {
            if (names.getFirst().equals(command)) {
                return true;
            }
        }
        return false;
    }

    /** The names of the commands that a word may stand for. */
    static List<String> meanings(String word) {
        List<String> candidates = new ArrayList<>();
        for (List<String> names : ALL) {
            if (names.contains(word)) {
                return List.of(names.getFirst());
            }
            if (abbreviates(word, names)) {
                candidates.add(names.getFirst());
            }
        }
        return candidates;
    }

    private static boolean abbreviates(String word, List<String> names) {
        for (String name : names) {
            if (!word.isEmpty() && name.startsWith(word)) {
                return true;
            }
        }
        return false;
    }

    static List<String> aliasesOf(String name) {
        return ALL.stream()
                .filter(names -> names.getFirst().equals(name))
                .flatMap(names -> names.stream().skip(1))
                .toList();
    }
}
