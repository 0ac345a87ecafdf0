package fsvs.hook;

import static fsvs.internal.settings.HookPlaces.HOOKS;
import static fsvs.internal.settings.HookPlaces.LINKS;
import static fsvs.internal.settings.HookPlaces.WATCHER;
import static java.util.Objects.requireNonNull;

import fsvs.config.Locations;
import fsvs.config.Templates;
import fsvs.disk.Disk;
import fsvs.install.ContentSource;
import fsvs.install.Installer;
import fsvs.install.Step;
import fsvs.internal.base.process.ProgramRunner;
import fsvs.internal.settings.HookPlaces;
import fsvs.posix.Host;
import fsvs.posix.HostFiles;
import fsvs.posix.HostPaths;
import fsvs.tree.Bytes;
import fsvs.tree.Content;
import fsvs.tree.Entry;
import fsvs.tree.Failure;
import fsvs.tree.Fidelity;
import fsvs.tree.Md5;
import fsvs.tree.Metadata;
import fsvs.tree.OsText;
import fsvs.tree.TreePath;
import fsvs.workingcopy.WorkingCopy;
import java.io.ByteArrayInputStream;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The files that make package managers, systemd and cron run the hooks. */
public final class HookFiles {
    /** A hook's file on this system, below a directory that exists. */
    private record Placed(String template, String directory, TreePath path) {
        String file() {
            return path.under(directory);
        }
    }

    private HookFiles() {}

    /** Whether a working copy is the system's / or /etc, and is found by a hook that has no variables set. */
    public static boolean applyTo(WorkingCopy copy) {
        String etc = etc(copy);
        Locations locations = copy.context().locations();
        return HostPaths.within(copy.root(), etc) != null
                && HostPaths.within(HostPaths.parent(etc), copy.root()) != null
                && HostFiles.isDirectory(etc)
                && locations.conf().equals(etc + "/fsvs")
                && locations.spool().equals(HostPaths.real(locations.softroot() + "/var/spool/fsvs"));
    }

    private static String etc(WorkingCopy copy) {
        return copy.context().locations().softroot() + "/etc";
    }

    /** The hook files that this system's programs would read, by whether they exist. */
    static Map<String, Boolean> expected(WorkingCopy copy) {
        Map<String, Boolean> files = new TreeMap<>();
        wanted(copy).forEach(hook -> files.put(hook.file(), HostFiles.exists(hook.file())));
        return files;
    }

    private static List<Placed> wanted(WorkingCopy copy) {
        return Stream.concat(
                        HOOKS.stream()
                                .filter(hook -> HostFiles.exists(etc(copy) + "/" + hook.sign()))
                                .map(hook -> new Placed(hook.template(), etc(copy), TreePath.of(hook.place()))),
                        HookPlaces.foldersOfDnf4(copy.context().locations().softroot())
                                .map(folder -> new Placed("dnf4.py", folder, TreePath.of(HookPlaces.DNF4_PLUGIN))))
                .toList();
    }

    /** The program that hooks call: /usr/bin/fsvs if that is this one, or under a softroot will be. */
    static String executable(WorkingCopy copy) {
        String own = ownExecutable();
        return !copy.context().locations().softroot().isEmpty()
                        || HostPaths.real("/usr/bin/fsvs").equals(own)
                ? "/usr/bin/fsvs"
                : own;
    }

    /** The program that is running. */
    public static String ownExecutable() {
        return HostPaths.real(System.getProperty("java.home") + "/../bin/fsvs");
    }

    /** Writes those that are missing, and returns them. One that exists is the administrator's. */
    public static List<String> install(WorkingCopy copy) {
        List<String> written = install(copy, wanted(copy));
        if (written.stream().anyMatch(file -> file.endsWith(".timer"))) {
            start(copy, "fsvs-daily.timer");
        }
        return written;
    }

    /** Fails unless the watcher's unit would find this copy. */
    public static void requireRoomForWatcher(WorkingCopy copy) {
        if (!applyTo(copy) || !HostFiles.isDirectory(etc(copy) + "/" + WATCHER.sign())) {
            throw new Failure(
                    "--watch installs a systemd unit, which is for the system's /etc or / with the usual conf area and spool.\nFor this tree, run \"fsvs watch "
                            + copy.root() + "\" yourself.");
        }
    }

    /** Writes and enables the watcher's unit if it is missing, and returns it then. */
    public static List<String> installWatcher(WorkingCopy copy) {
        return install(copy, List.of(new Placed(WATCHER.template(), etc(copy), TreePath.of(WATCHER.place()))));
    }

    /** Whether systemd starts a watcher for this copy. */
    static boolean enablesWatcher(WorkingCopy copy) {
        return applyTo(copy)
                && HostPaths.readLink(
                                requireNonNull(LINKS.get(WATCHER.template())).under(etc(copy)))
                        != null;
    }

    /** Starts that unit, if it is enabled and systemd is running. */
    public static void startWatcher(WorkingCopy copy) {
        if (enablesWatcher(copy)) {
            start(copy, WATCHER.template());
        }
    }

    private static void start(WorkingCopy copy, String unit) {
        if (HostFiles.isDirectory(HostPaths.join(HostPaths.parent(etc(copy)), "run/systemd/system"))) {
            ProgramRunner.shell("systemctl daemon-reload && systemctl start " + unit)
                    .run();
        }
    }

    private static List<String> install(WorkingCopy copy, List<Placed> wanted) {
        String executable = executable(copy);
        if (!executable.matches("[-A-Za-z0-9_./+]+")) {
            throw new Failure(
                    "Hooks cannot call \"" + executable + "\". Move fsvs to a plainer path, or pass --no-hooks.");
        }
        Map<String, String> values =
                Map.of("FSVS", executable, "DIR", copy.root().equals(etc(copy)) ? "/etc" : "/");
        List<String> written = new ArrayList<>();
        wanted.stream()
                .collect(Collectors.groupingBy(Placed::directory, TreeMap::new, Collectors.toList()))
                .forEach((directory, hooks) -> written.addAll(write(copy, directory, hooks, values)));
        return written;
    }

    private static List<String> write(
            WorkingCopy copy, String directory, List<Placed> hooks, Map<String, String> values) {
        Map<TreePath, byte[]> texts = new HashMap<>();
        Map<TreePath, Step> steps = new TreeMap<>();
        try (Disk disk = new Disk(directory, Fidelity.FULL)) {
            for (Placed hook : hooks) {
                byte[] text = OsText.encode(Templates.text("hooks/" + hook.template(), values));
                texts.put(hook.path(), text);
                boolean added =
                        create(disk, steps, hook.path(), new Content.File(Md5.of(text)), text[1] == '!' ? 0755 : 0644);
                TreePath link = LINKS.get(hook.template());
                if (added && link != null) {
                    Content target = new Content.Symlink(Bytes.of(hook.path().under("/etc")));
                    create(disk, steps, link, target, 0777);
                }
            }
            ContentSource source =
                    ContentSource.reading(path -> new ByteArrayInputStream(requireNonNull(texts.get(path))));
            Installer.Outcome outcome = Installer.applyStandalone(disk, copy.monitor(), steps::values, source);

            return outcome.done().keySet().stream()
                    .filter(texts::containsKey)
                    .sorted()
                    .map(path -> path.under(disk.root()))
                    .toList();
        }
    }

    private static boolean create(Disk disk, Map<TreePath, Step> steps, TreePath path, Content content, int mode) {
        if (disk.stat(path) != null) {
            return false;
        }
        create(disk, steps, path.parent(), Content.DIRECTORY, 0755);
        Metadata metadata = new Metadata(mode, Host.uid(), Host.gid(), Instant.now());
        steps.put(path, new Step.Put(new Entry(path, content, metadata), null, true));
        return true;
    }
}
