package fsvs.hook;

import static java.util.Objects.requireNonNull;

import fsvs.config.Templates;
import fsvs.disk.Disk;
import fsvs.install.ContentSource;
import fsvs.install.Installer;
import fsvs.install.Step;
import fsvs.posix.Host;
import fsvs.posix.HostFiles;
import fsvs.posix.HostPaths;
import fsvs.posix.Program;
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
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** The files in /etc that make package managers, systemd and cron run the hooks. */
public final class HookFiles {
    private static final TreePath TIMER_LINK = TreePath.of("systemd/system/timers.target.wants/fsvs-daily.timer");
    private static final List<Hook> HOOKS = List.of(
            new Hook("apt.conf", "apt/apt.conf.d/05fsvs", "apt"),
            new Hook("dnf5.actions", "dnf/libdnf5-plugins/actions.d/fsvs.actions", "dnf"),
            new Hook("dnf4-pre.action", "dnf/plugins/pre-transaction-actions.d/fsvs.action", "dnf"),
            new Hook("dnf4-post.action", "dnf/plugins/post-transaction-actions.d/fsvs.action", "dnf"),
            new Hook("pacman-pre.hook", "pacman.d/hooks/05-fsvs-pre.hook", "pacman.conf"),
            new Hook("pacman-post.hook", "pacman.d/hooks/zz-fsvs-post.hook", "pacman.conf"),
            new Hook("fsvs-daily.service", "systemd/system/fsvs-daily.service", "systemd/system"),
            new Hook("fsvs-daily.timer", "systemd/system/fsvs-daily.timer", "systemd/system"),
            new Hook("cron.daily", "cron.daily/fsvs", "cron.daily"));

    /** @param sign what in /etc shows that its program is installed */
    private record Hook(String template, String place, String sign) {}

    private HookFiles() {}

    /** Whether a working copy is the system's / or /etc, and is found by a hook that has no variables set. */
    public static boolean applyTo(WorkingCopy copy) {
        String etc = etc(copy);
        return HostPaths.within(copy.root(), etc) != null
                && HostPaths.within(HostPaths.parent(etc), copy.root()) != null
                && HostFiles.isDirectory(etc)
                && copy.context().locations().conf().equals(etc + "/fsvs")
                && copy.context()
                        .locations()
                        .spool()
                        .equals(HostPaths.real(copy.context().locations().softroot() + "/var/spool/fsvs"));
    }

    private static String etc(WorkingCopy copy) {
        return copy.context().locations().softroot() + "/etc";
    }

    /** The hook files that this system's programs would read, by whether they exist. */
    static Map<String, Boolean> expected(WorkingCopy copy) {
        Map<String, Boolean> files = new TreeMap<>();
        wanted(copy)
                .forEach(hook ->
                        files.put(etc(copy) + "/" + hook.place(), HostFiles.exists(etc(copy) + "/" + hook.place())));
        return files;
    }

    private static List<Hook> wanted(WorkingCopy copy) {
        return HOOKS.stream()
                .filter(hook -> HostFiles.exists(etc(copy) + "/" + hook.sign()))
                .toList();
    }

    /** The program that hooks call: /usr/bin/fsvs if that is this one, or under a softroot will be. */
    static String executable(WorkingCopy copy) {
        String own = HostPaths.real(System.getProperty("java.home") + "/../bin/fsvs");
        return !copy.context().locations().softroot().isEmpty()
                        || HostPaths.real("/usr/bin/fsvs").equals(own)
                ? "/usr/bin/fsvs"
                : own;
    }

    /** Writes those that are missing, and returns them. One that exists is the administrator's. */
    public static List<String> install(WorkingCopy copy) {
        String executable = executable(copy);
        if (!executable.matches("[-A-Za-z0-9_./+]+")) {
            throw new Failure(
                    "Hooks cannot call \"" + executable + "\". Move fsvs to a plainer path, or pass --no-hooks.");
        }
        Map<String, String> values =
                Map.of("FSVS", executable, "DIR", copy.root().equals(etc(copy)) ? "/etc" : "/");
        Map<TreePath, byte[]> texts = new HashMap<>();
        Map<TreePath, Step> steps = new TreeMap<>();
        try (Disk disk = new Disk(etc(copy), Fidelity.FULL)) {
            for (Hook hook : wanted(copy)) {
                byte[] text = OsText.encode(Templates.text("hooks/" + hook.template(), values));
                texts.put(TreePath.of(hook.place()), text);
                boolean added = create(
                        disk,
                        steps,
                        TreePath.of(hook.place()),
                        new Content.File(Md5.of(text)),
                        text[1] == '!' ? 0755 : 0644);
                if (added && hook.place().endsWith(".timer")) {
                    create(disk, steps, TIMER_LINK, new Content.Symlink(Bytes.of("/etc/" + hook.place())), 0777);
                }
            }
            Installer.Outcome outcome = Installer.applyStandalone(
                    disk,
                    copy.monitor(),
                    steps::values,
                    ContentSource.reading(path -> new ByteArrayInputStream(requireNonNull(texts.get(path)))));
            if (outcome.done().containsKey(TIMER_LINK)
                    && HostFiles.isDirectory(HostPaths.join(HostPaths.parent(etc(copy)), "run/systemd/system"))) {
                Program.waitFor(
                        Program.start(Program.shell("systemctl daemon-reload && systemctl start fsvs-daily.timer")
                                .builder()));
            }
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
        steps.put(
                path,
                new Step.Put(
                        new Entry(path, content, new Metadata(mode, Host.uid(), Host.gid(), Instant.now())),
                        null,
                        true));
        return true;
    }
}
