package fsvs.cli;

import fsvs.cli.command.Command;
import fsvs.cli.history.LogCommand;
import fsvs.cli.manifest.ManifestCommands;
import fsvs.cli.peer.PeerCommands;
import fsvs.cli.replica.ReplicaCommands;
import fsvs.cli.setup.HookCommands;
import fsvs.cli.setup.ImportCommand;
import fsvs.cli.setup.SecretsCommand;
import fsvs.cli.setup.SetupCommand;
import fsvs.cli.update.RecoveryCommands;
import fsvs.cli.update.SavedCommand;
import fsvs.tree.Failure;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** Finds commands by name. */
final class Commands {
    private Commands() {}

    /** The commands that FSVS lacks. They have no abbreviations, so that none can ever take one over. */
    private static List<Command> added() {
        List<Command> commands = new ArrayList<>(RecoveryCommands.ALL);
        commands.addFirst(SetupCommand.SETUP);
        commands.add(SavedCommand.COMMAND);
        commands.add(SecretsCommand.COMMAND);
        commands.add(LogCommand.BLAME);
        commands.addAll(HookCommands.ALL);
        commands.addAll(ManifestCommands.ALL);
        commands.addAll(ReplicaCommands.ALL);
        commands.add(ImportCommand.COMMAND);
        commands.addAll(PeerCommands.ALL);
        return commands;
    }

    static List<Command> all() {
        List<Command> commands = new ArrayList<>(FsvsCommands.ALL);
        commands.addAll(added());
        return commands;
    }

    /** The members of a family of two-word commands; none if the word names no family. */
    static List<Command> family(String word) {
        return abbreviated(word).isEmpty()
                ? added().stream()
                        .filter(command -> command.name().startsWith(word + " "))
                        .toList()
                : List.of();
    }

    static Command named(String word) {
        List<Command> candidates = abbreviated(word);
        if (candidates.size() == 1) {
            return candidates.getFirst();
        }
        if (candidates.size() > 1) {
            throw new Failure("Action \"" + word + "\" is ambiguous: "
                    + candidates.stream().map(Command::name).collect(Collectors.joining(", ")) + ". Try \"help\".");
        }
        return added().stream()
                .filter(command -> command.name().equals(word))
                .findFirst()
                .orElseThrow(() -> unknown(word));
    }

    private static List<Command> abbreviated(String word) {
        List<Command> candidates = new ArrayList<>();
        for (Command command : FsvsCommands.ALL) {
            if (command.name().equals(word) || command.aliases().contains(word)) {
                return List.of(command);
            }
            boolean matches = command.name().startsWith(word);
            for (String alias : command.aliases()) {
                matches |= alias.startsWith(word);
            }
            if (matches && !word.isEmpty()) {
                candidates.add(command);
            }
        }
        return candidates;
    }

    private static Failure unknown(String word) {
        Comparator<String> nearness = Comparator.comparingInt(name -> name.startsWith(word) ? 0 : distance(word, name));
        String nearest = all().stream()
                .map(command ->
                        word.contains(" ") ? command.name() : command.name().split(" ", -1)[0])
                .min(nearness)
                .orElseThrow();
        boolean near = !word.isEmpty() && (nearest.startsWith(word) || distance(word, nearest) <= 2);
        return new Failure(
                "Action \"" + word + "\" not found. " + (near ? "Did you mean \"" + nearest + "\"?" : "Try \"help\"."));
    }

    /** How many letters must be added, removed or replaced. */
    private static int distance(String from, String to) {
        int[] costs = IntStream.rangeClosed(0, to.length()).toArray();
        for (int i = 1; i <= from.length(); i++) {
            int diagonal = costs[0];
            costs[0] = i;
            for (int j = 1; j <= to.length(); j++) {
                int replace = diagonal + (from.charAt(i - 1) == to.charAt(j - 1) ? 0 : 1);
                diagonal = costs[j];
                costs[j] = Math.min(replace, Math.min(costs[j], costs[j - 1]) + 1);
            }
        }
        return costs[to.length()];
    }
}
