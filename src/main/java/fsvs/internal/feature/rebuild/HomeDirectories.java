package fsvs.internal.feature.rebuild;

import static java.util.Objects.requireNonNull;

import fsvs.disk.Disk;
import fsvs.disk.Found;
import fsvs.install.ContentSource;
import fsvs.install.Installer;
import fsvs.install.Step;
import fsvs.internal.system.accounts.LoginAccount;
import fsvs.posix.Directory;
import fsvs.posix.HostFiles;
import fsvs.posix.HostPaths;
import fsvs.tree.Bytes;
import fsvs.tree.Entry;
import fsvs.tree.Fidelity;
import fsvs.tree.Metadata;
import fsvs.tree.Monitor;
import fsvs.tree.TreePath;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;

/** Makes the home directories of the accounts that a rebuild has added. One that exists is never touched. */
final class HomeDirectories {
    /** What stands in the field of an account that has no home, or whose home is made at each boot. */
    private static final Pattern NO_HOME =
            Pattern.compile("/(nonexistent|none|dev|proc|sys|run|var/run|tmp|etc|s?bin|usr/s?bin)(/.*)?");

    private static final Pattern PLAIN_PATH = Pattern.compile("(/(?!\\.\\.?(/|$))[^/\\x00]+)+/?");

    private final NewMachine machine;

    HomeDirectories(NewMachine machine) {
        this.machine = machine;
    }

    static boolean hasHome(LoginAccount user) {
        return PLAIN_PATH.matcher(user.home()).matches()
                && !NO_HOME.matcher(user.home()).matches();
    }

    /** An absolute link on the way would lead into the rescue system. */
    void make(LoginAccount user) {
        String home = HostPaths.realParent(machine.root() + user.home().replaceFirst("/$", ""));
        if (!home.startsWith(machine.root() + "/")) {
            return;
        }
        String parent = HostPaths.parent(home);
        TreePath top = TreePath.of(HostPaths.name(home));
        // It is filled under another name, so that an interrupted run leaves no home that only root can enter.
        String draft = HostPaths.join(parent, "." + top + ".fsvs-new");
        if (HostFiles.exists(home) || HostPaths.readLink(home) != null) {
            return;
        }
        HostFiles.makeDirectories(parent, 0755, 0755);
        if (HostFiles.exists(draft)) {
            HostFiles.removeTree(draft);
        }
        HostFiles.makeDirectories(draft, 0700, 0755);
        fill(draft, user);
        try (Directory directory = Directory.open(parent)) {
            if (!directory.renameIfAbsent(Bytes.of(HostPaths.name(draft)), top.name())) {
                HostFiles.removeTree(draft);
            }
            directory.sync();
        }
    }

    /** A person's home gets the files of /etc/skel, as from useradd. */
    private void fill(String draft, LoginAccount user) {
        String skeleton = machine.root() + "/etc/skel";
        boolean withFiles = !user.isSystemAccount() && HostFiles.isDirectory(skeleton);
        try (Disk to = new Disk(draft, Fidelity.BASIC);
                Disk from = new Disk(withFiles ? skeleton : draft, Fidelity.BASIC)) {
            List<Step> steps = new ArrayList<>();
            from.walk(
                    TreePath.ROOT,
                    found -> steps.add(Step.create(
                            ownedBy(user, found.entry(), found.metadata().mode() & 0777))));
            Found root = requireNonNull(to.find(TreePath.ROOT));
            steps.add(new Step.Adjust(ownedBy(user, root.entry(), user.isSystemAccount() ? 0750 : 0700), root));
            Installer.applyStandalone(
                    to,
                    Monitor.SILENT,
                    () -> steps,
                    ContentSource.reading(
                            path -> requireNonNull(from.find(path)).input()));
        }
    }

    private static Entry ownedBy(LoginAccount user, Entry entry, int mode) {
        return entry.with(new Metadata(mode, user.uid(), user.gid(), Instant.now()));
    }
}
