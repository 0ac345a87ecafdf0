package fsvs.internal.system.trial;

import static java.util.Objects.requireNonNull;

import fsvs.config.Templates;
import fsvs.internal.system.services.ServiceReload;
import fsvs.posix.Directory;
import fsvs.posix.Host;
import fsvs.posix.HostFiles;
import fsvs.posix.HostPaths;
import fsvs.posix.SystemFailure;
import fsvs.tree.Bytes;
import fsvs.tree.Failure;
import fsvs.tree.Md5;
import fsvs.tree.OsText;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The systemd unit that takes a trial back early in the next boot. It exists only for as long as the trial. */
final class TrialBootUnit {
    /** The first lies outside /etc, so that the unit is no change there. The second is for a read-only /usr. */
    private static final List<String> FOLDERS = List.of("/usr/local/lib/systemd/system", "/etc/systemd/system");

    private static final String WANTS = "sysinit.target.wants";

    private final TrialFiles files;
    private final String name;

    TrialBootUnit(TrialFiles files) {
        this.files = files;
        this.name =
                "fsvs-trial-" + Md5.of(OsText.encode(files.folder())).toString().substring(0, 12) + ".service";
    }

    /** False where systemd does not run, this user may not write units, or the spool would not outlast a boot. */
    boolean install(String executable, String root) {
        if (Host.uid() != 0
                || !ServiceReload.systemdRuns()
                || Stream.of("/tmp", "/run", "/dev/shm")
                        .anyMatch(top -> HostPaths.within(top, files.folder()) != null)) {
            return false;
        }
        byte[] text = OsText.encode(text(executable, root));
        HostFiles.replace(marker(), 0644, false, empty -> {});
        SystemFailure failure = null;
        for (String folder : FOLDERS) {
            try {
                HostFiles.makeDirectories(folder + "/" + WANTS, 0755, 0755);
                HostFiles.replace(folder + "/" + name, 0644, text);
                try (Directory wants = Directory.open(folder + "/" + WANTS)) {
                    wants.remove(Bytes.of(name));
                    wants.makeSymlink(Bytes.of(name), Bytes.of("../" + name));
                    wants.sync();
                }
                return true;
            } catch (SystemFailure e) {
                failure = e;
            }
        }
        throw new Failure(
                "Cannot write the unit that takes the trial back at boot, so nothing is on trial. "
                        + requireNonNull(failure).getMessage(),
                failure);
    }

    private String marker() {
        return "/run/" + name + ".armed";
    }

    private String text(String executable, String root) {
        String command = quoted(executable) + " " + TrialTimer.COMMAND + " " + TrialTimer.BOOT_FLAG + " "
                + quoted(files.folder()).replace("$", "$$");
        String mounts = Stream.of(root, files.folder(), executable)
                .map(TrialBootUnit::quoted)
                .collect(Collectors.joining(" "));
        return Templates.text(
                "hooks/fsvs-trial.service", Map.of("COMMAND", command, "MOUNTS", mounts, "MARKER", marker()));
    }

    private static String quoted(String path) {
        return '"'
                + path.replace("\\", "\\\\")
                        .replace("\"", "\\\"")
                        .replace("\n", "\\n")
                        .replace("%", "%%")
                + '"';
    }

    void remove() {
        for (String folder : FOLDERS) {
            if (Host.uid() == 0 && HostFiles.exists(folder + "/" + name)) {
                HostFiles.removeTree(folder + "/" + WANTS + "/" + name);
                HostFiles.remove(folder + "/" + name);
                HostFiles.remove(marker());
            }
        }
    }
}
