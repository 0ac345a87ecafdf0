package fsvs.internal.command.mirror;

import fsvs.config.Locations;
import fsvs.internal.command.Arguments;
import fsvs.internal.command.Command;
import fsvs.internal.command.ExitStatus;
import fsvs.internal.command.Flag;
import fsvs.internal.command.Invocation;
import fsvs.internal.command.output.JsonLines;
import fsvs.internal.command.output.Output;
import fsvs.internal.feature.mirror.MirrorLag;
import fsvs.internal.feature.mirror.MirrorVerification;
import fsvs.internal.feature.mirror.Mirrors;
import fsvs.posix.HostFiles;
import fsvs.posix.HostPaths;
import fsvs.tree.Failure;
import fsvs.tree.OsText;
import fsvs.workingcopy.WorkingCopy;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;

/** {@code mirror}. */
final class MirrorCommands {
    private static final Flag ENCRYPT = new Flag(
            "--encrypt",
            "RECIPIENT",
            "Encrypt a folder's pieces with age, for a public key or the absolute path of a file of keys.");
    private static final Flag SECRETS =
            new Flag("--secrets", "plain", "Accept that the target holds every secret of the repository as it is.");
    private static final String DIR = " DIR is the working copy: by default the current one, or else /etc.";

    static final Command ADD = new Command(
            "mirror add",
            "NAME TARGET [DIR]",
            "Keep a copy of the history elsewhere. TARGET is a new folder, as on a USB disk or NFS, or the URL of an empty Subversion repository. It is filled now, and by the hooks from then on. It gets all secrets, so it needs --encrypt or --secrets plain."
                    + DIR,
            "fsvs mirror add usb /media/usb/etc --encrypt /root/recipients /etc",
            List.of(ENCRYPT, SECRETS),
            MirrorCommands::add);
    static final Command SYNC = new Command(
            "mirror sync",
            "[NAME] [DIR]",
            "Send the mirrors the revisions that they lack. One that fails does not stop the others." + DIR,
            "fsvs mirror sync /etc",
            List.of(),
            MirrorCommands::sync);
    static final Command LIST = new Command(
            "mirror list",
            "[DIR]",
            "List the mirrors, and how far each is behind. It goes by the last sync, and touches no target." + DIR,
            "fsvs mirror list /etc",
            List.of(Flag.JSON),
            MirrorCommands::list);
    static final Command VERIFY = new Command(
            "mirror verify",
            "NAME [DIR]",
            "Rebuild the repository from a mirror alone, and compare the two. It exits 1 unless every revision comes back. An encrypted mirror needs the option age_identity."
                    + DIR,
            "fsvs mirror verify -o age_identity=/root/key usb /etc",
            List.of(),
            MirrorCommands::verify);
    static final Command REMOVE = new Command(
            "mirror remove",
            "NAME [DIR]",
            "Stop syncing a mirror. Its target stays as it is." + DIR,
            "fsvs mirror remove usb /etc",
            List.of(),
            MirrorCommands::remove);

    private MirrorCommands() {}

    /** The working copy that the operands after the first {@code skipped} name. */
    static WorkingCopy copyAfter(Invocation call, int skipped) {
        List<String> operands = call.arguments().operands(skipped, skipped + 1);
        List<String> paths = operands.subList(skipped, operands.size());
        Locations locations = call.context().locations();
        String etc = locations.softroot() + "/etc";
        boolean elsewhere =
                paths.isEmpty() && locations.rootOf(HostPaths.real(".")) == null && locations.rootOf(etc) != null;
        return call.copyHolding(elsewhere ? List.of(etc) : paths);
    }

    static void say(Invocation call, String text) {
        if (!call.arguments().has(Flag.QUIET)) {
            call.output().line(call.output().safeLines(text));
        }
    }

    private static int add(Invocation call) {
        Arguments arguments = call.arguments();
        List<String> operands = arguments.operands(2, 3);
        String recipient = arguments.value(ENCRYPT);
        if (recipient != null && arguments.has(SECRETS)) {
            throw arguments.usage("Give either --encrypt or --secrets plain.");
        }
        String secrets =
                recipient == null ? Objects.requireNonNullElse(arguments.value(SECRETS), "") : "encrypt=" + recipient;
        if (!secrets.isEmpty() && !secrets.equals("plain") && !secrets.startsWith("encrypt=")) {
            throw arguments.usage("A mirror cannot leave secrets out. Give --encrypt RECIPIENT or --secrets plain.");
        }
        try (WorkingCopy copy = copyAfter(call, 2)) {
            MirrorLag lag = new Mirrors(copy).add(operands.get(0), operands.get(1), secrets);
            if (lag.sameDisk()) {
                call.output()
                        .error("WARNING: " + OsText.printable(lag.target(), "")
                                + " shares the tree's disk, and would be lost with it. Is it mounted?");
            }
            return report(call, List.of(lag));
        }
    }

    private static int sync(Invocation call) {
        List<String> operands = call.arguments().operands(0, 2);
        boolean named = operands.size() == 2 || (operands.size() == 1 && isName(call, operands.getFirst()));
        try (WorkingCopy copy = copyAfter(call, named ? 1 : 0)) {
            List<MirrorLag> lags = new Mirrors(copy).sync(named ? operands.subList(0, 1) : List.of());
            if (lags.isEmpty()) {
                throw new Failure("\"" + copy.root() + "\" has no mirrors; \"fsvs mirror add\" makes one.");
            }
            return report(call, lags);
        }
    }

    /** A lone operand is a mirror's name, unless it is a path in a working copy. */
    private static boolean isName(Invocation call, String word) {
        return word.matches("[^/.][^/]*")
                && !(HostFiles.exists(word) && call.context().locations().rootOf(HostPaths.real(word)) != null);
    }

    private static int report(Invocation call, List<MirrorLag> lags) {
        for (MirrorLag lag : lags) {
            if (lag.problem().isEmpty()) {
                say(call, lag.described());
            } else {
                String problem = "\" was not synced, and is " + lag.standing() + ".\n" + lag.problem();
                call.output().error(OsText.printable("The mirror \"" + lag.name() + problem, "\n"));
            }
        }
        return lags.stream().allMatch(lag -> lag.problem().isEmpty()) ? ExitStatus.OK : ExitStatus.ERROR;
    }

    private static int list(Invocation call) {
        try (WorkingCopy copy = copyAfter(call, 0)) {
            JsonLines json = call.json();
            Output output = call.output();
            for (MirrorLag lag : new Mirrors(copy).lags()) {
                if (json != null) {
                    json.print(fields(lag));
                    continue;
                }
                String secrets = lag.secrets().equals("plain") ? "plain" : "encrypted";
                output.line(String.join("\t", lag.name(), output.safe(lag.target()), secrets, lag.standing()));
                lag.problem().lines().forEach(line -> output.line("  " + output.safe(line)));
            }
        }
        return ExitStatus.OK;
    }

    private static Map<String, Object> fields(MirrorLag lag) {
        Map<String, Object> fields = new LinkedHashMap<>();
        fields.put("name", lag.name());
        fields.put("target", lag.target());
        fields.put("secrets", lag.secrets());
        fields.put("behind", lag.behind());
        lag.since().ifPresent(time -> fields.put("since", time.toString()));
        lag.synced().ifPresent(time -> fields.put("synced", time.toString()));
        if (!lag.problem().isEmpty()) {
            fields.put("problem", lag.problem());
        }
        return fields;
    }

    private static int verify(Invocation call) {
        try (WorkingCopy copy = copyAfter(call, 1)) {
            String name = call.arguments().operands().getFirst();
            MirrorVerification verification = MirrorVerification.run(copy, name);
            verification
                    .faults()
                    .forEach(fault -> call.output().line(call.output().safeLines(fault)));
            if (verification.faults().isEmpty()) {
                say(
                        call,
                        "Rebuilt revisions 1 to " + verification.revision() + " from the mirror \"" + name
                                + "\"; all equal the repository's.");
            } else {
                say(
                        call,
                        verification.revision() < 1
                                ? "No revision of the mirror is whole."
                                : "The mirror's last whole revision is " + verification.revision() + ".");
            }
            return ExitStatus.okIf(verification.faults().isEmpty());
        }
    }

    private static int remove(Invocation call) {
        try (WorkingCopy copy = copyAfter(call, 1)) {
            String name = call.arguments().operands().getFirst();
            say(
                    call,
                    "The mirror \"" + name + "\" is no longer synced. " + new Mirrors(copy).remove(name)
                            + " stays as it is.");
        }
        return ExitStatus.OK;
    }
}
