package fsvs.cli;

import fsvs.internal.command.Command;
import fsvs.tree.Failure;
import java.util.ArrayList;
import java.util.List;

/** Finds commands by name. */
final class CommandTable {
    private CommandTable() {}

    static List<Command> all() {
        List<Command> commands = new ArrayList<>();
        for (HelpGroup group : HelpGroup.values()) {
            commands.addAll(group.commands());
        }
        commands.add(Help.COMMAND);
        return commands;
    }

    /** The members of a family of two-word commands; none if the word names no family. */
    static List<Command> family(String word) {
        if (!AbbreviableNames.meanings(word).isEmpty()) {
            return List.of();
        }
        return all().stream()
                .filter(command -> command.name().startsWith(word + " "))
                .toList();
    }

    static Command named(String word) {
        List<String> meanings = AbbreviableNames.meanings(word);
        if (meanings.size() > 1) {
            throw new Failure(
                    "Action \"" + word + "\" is ambiguous: " + String.join(", ", meanings) + ". Try \"help\".");
        }
        // "undo" is FSVS's alias of revert, but here a command of its own, which passes such uses on to revert.
        String name = meanings.isEmpty() || word.equals("undo") ? word : meanings.getFirst();
        for (HelpGroup group : HelpGroup.values()) {
            for (Command command : group.commands()) {
                if (command.name().equals(name)) {
                    return command;
                }
            }
        }
        if (name.equals(Help.COMMAND.name())) {
            return Help.COMMAND;
        }
        throw new Failure("Action \"" + word + "\" not found. " + Suggestions.forCommand(word));
    }
}
