package fsvs.internal.feature.rebuild;

import fsvs.config.UrlSpec;
import fsvs.internal.feature.rebuild.plan.PackagePlan;
import fsvs.internal.feature.rebuild.plan.TreeContents;
import fsvs.internal.system.packages.PackageDatabase;
import fsvs.internal.system.packages.PackageFormat;
import fsvs.internal.system.packages.PackagedSystem;
import fsvs.internal.system.vendor.PackageRecord;
import fsvs.posix.HostFiles;
import fsvs.posix.HostPaths;
import fsvs.posix.Stat;
import fsvs.tree.Entry;
import fsvs.tree.Failure;
import fsvs.tree.TreePath;
import fsvs.workingcopy.WorkingCopy;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/** Refuses a source that does not fit the tree or its machine. */
final class SourceFitness {
    /** What in /etc shows each package manager, for a history without a record of packages. */
    private static final Map<PackageFormat, List<String>> SIGNS = Map.of(
            PackageFormat.DPKG, List.of("dpkg", "apt"),
            PackageFormat.RPM, List.of("dnf", "yum.repos.d", "zypp"),
            PackageFormat.PACMAN, List.of("pacman.conf"));

    private SourceFitness() {}

    static void require(NewMachine machine, RebuildSource source) {
        TreePath etc = machine.etc();
        String root = machine.place().root();
        boolean wholeSystem = source.has(TreePath.of("etc/passwd"));
        boolean etcAlone = source.has(TreePath.of("passwd")) && source.has(TreePath.of("group"));
        if (etc == null) {
            boolean looksLikeEtc = etcAlone && HostPaths.name(root).equals("etc") && HostFiles.exists(root + "/passwd");
            if (looksLikeEtc || (wholeSystem && HostFiles.exists(root + "/etc/passwd"))) {
                throw new Failure("\"" + root + "\" belongs to a system that is not running, so nothing was changed.\n"
                        + "Name its root: -o softroot=" + (looksLikeEtc ? HostPaths.parent(root) : root));
            }
        } else if (etc.isRoot() ? wholeSystem && !etcAlone : etcAlone && !wholeSystem) {
            String fitting = etc.isRoot() ? HostPaths.parent(root) : HostPaths.join(root, "etc");
            throw new Failure("The source is the history of " + (etc.isRoot() ? "a whole system" : "/etc")
                    + ", so nothing was changed. Rebuild \"" + fitting + "\" from it.");
        } else {
            requireSameManager(machine, etc, source);
        }
    }

    /** The history of a home, given by mistake, would hand /etc to its user or close it to all others. */
    static void requireNoPrivateTree(NewMachine machine, TreeContents old) {
        TreePath etc = machine.etc();
        Entry top = old.entry(TreePath.ROOT);
        Stat live = HostFiles.stat(machine.place().root());
        if (etc == null || top == null || live == null || old.entry(etc.resolve(TreePath.of("passwd"))) != null) {
            return;
        }
        boolean closes = (live.mode() & ~top.metadata().mode() & 01) != 0;
        if (closes || top.metadata().uid() != live.uid()) {
            throw new Failure("The source is no system's history: it has no accounts, and would "
                    + (closes ? "close \"" : "change the owner of \"")
                    + machine.place().root()
                    + "\". Nothing was changed.");
        }
    }

    private static void requireSameManager(NewMachine machine, TreePath etc, RebuildSource source) {
        Optional<PackageRecord> record = source.packages().record();
        List<PackageFormat> before = record.isPresent()
                ? PackagePlan.mainFormat(record.get().packages()).stream().toList()
                : Stream.of(PackageFormat.values())
                        .filter(format -> SIGNS.getOrDefault(format, List.of()).stream()
                                .anyMatch(name -> source.has(etc.resolve(TreePath.of(name)))))
                        .toList();
        List<PackageFormat> now = PackagedSystem.at(machine.root()).databases().stream()
                .map(PackageDatabase::format)
                .toList();
        if (!before.isEmpty() && Collections.disjoint(before, now) && (record.isPresent() || !now.isEmpty())) {
            throw new Failure(
                    "The source is of a system with another package manager: it had "
                            + before.getFirst().label()
                            + ", and this one has "
                            + (now.isEmpty() ? "none" : now.getFirst().label())
                            + ". Nothing was changed.\n\"fsvs recover\" or \"fsvs checkout\" brings the old files into an empty directory.");
        }
    }

    /** The tree must not be tied to another history, and a clone must not be tied to any. */
    static void requireNoOtherHistory(WorkingCopy copy, RebuildSource source, boolean isClone) {
        UrlSpec url = copy.conf().exists() ? copy.open().urls().target() : null;
        if (url != null && (isClone || !isSameTree(copy, url, source))) {
            throw new Failure("\"" + copy.root() + "\" already is a working copy of " + url.shown()
                    + ", so nothing was changed.\nTo give that up, move \""
                    + copy.conf().folder() + "\""
                    + (copy.open().urls().isPrivate() ? " and that repository" : "") + " away.");
        }
        String repository = copy.context().locations().repositoryOf(copy.root());
        if (isClone && HostFiles.exists(repository)) {
            throw new Failure("A clone starts an empty history, and \"" + repository + "\" holds one. Move it away.");
        }
    }

    private static boolean isSameTree(WorkingCopy copy, UrlSpec url, RebuildSource source) {
        if (source.mirror().isPresent()) {
            // Whether that is the mirror's history is checked when the mirror is installed.
            return copy.open().urls().isPrivate();
        }
        return source.repository().url().url().equals(url.url());
    }
}
