package fsvs.internal.system.services;

import fsvs.config.Templates;
import fsvs.config.TextFile;
import fsvs.posix.HostFiles;
import fsvs.posix.HostPaths;
import fsvs.tree.Failure;
import fsvs.tree.Monitor;
import fsvs.tree.OsText;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** Finds the validators of a tree: in its conf folder, else at the top of the conf area, else among the shipped ones. */
public final class ValidatorFiles {
    /** The name of their folder in both places. */
    public static final String FOLDER = "validators";

    /** The files of {@code etc-templates/validators}. A jar cannot be listed. */
    static final List<String> SHIPPED =
            List.of("accounts", "apache", "cron", "fstab", "nftables", "nginx", "postfix", "sshd", "sudo", "systemd");

    private ValidatorFiles() {}

    /**
     * The validators that have a path in the tree and whose programs are installed, by name.
     *
     * @param folders the copy's conf folder, then the conf area
     */
    public static List<Validator> of(CommandPlace place, List<String> folders, Monitor monitor) {
        Map<String, Validator> found = new TreeMap<>();
        for (String folder : folders) {
            for (String name : HostFiles.list(HostPaths.join(folder, FOLDER))) {
                String file = HostPaths.join(folder, FOLDER + "/" + name);
                if (name.matches("[\\w-]+")) {
                    found.computeIfAbsent(name, key -> read(name, file));
                } else if (!name.startsWith(".") && !name.endsWith("~")) {
                    monitor.note("WARNING: \"" + OsText.printable(file, "")
                            + "\" is passed over. The name of a validator has only letters, digits, - and _.");
                }
            }
        }
        for (String name : SHIPPED) {
            found.computeIfAbsent(name, ValidatorFiles::shipped);
        }
        return found.values().stream()
                .filter(one -> one.paths().stream().anyMatch(pattern -> pattern.reachesInto(place.bootedRoot())))
                .filter(one -> one.programs().stream().allMatch(place::hasProgram))
                .toList();
    }

    private static Validator read(String name, String file) {
        if (!HostFiles.exists(file)) {
            throw new Failure("The validator \"" + OsText.printable(file, "") + "\" is a link that leads nowhere.");
        }
        return Validator.parse(name, TextFile.read(file));
    }

    private static Validator shipped(String name) {
        String template = FOLDER + "/" + name;
        return Validator.parse(name, TextFile.lines(template, OsText.encode(Templates.text(template, Map.of()))));
    }
}
