package fsvs.internal.system.services;

import static java.util.Objects.requireNonNull;

import fsvs.content.Streams;
import fsvs.disk.Disk;
import fsvs.disk.Found;
import fsvs.install.ContentSource;
import fsvs.install.Installer;
import fsvs.install.Step;
import fsvs.internal.base.process.ProgramResult;
import fsvs.posix.Host;
import fsvs.posix.HostFiles;
import fsvs.posix.HostPaths;
import fsvs.posix.MountTable;
import fsvs.posix.Program;
import fsvs.posix.TemporaryFolder;
import fsvs.tree.Entry;
import fsvs.tree.Failure;
import fsvs.tree.Fidelity;
import fsvs.tree.Metadata;
import fsvs.tree.Monitor;
import fsvs.tree.OsText;
import fsvs.tree.TreePath;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * A tree as some steps would leave it, which a command sees at the tree's real path. The command runs in a mount namespace
 * of its own, where an overlay lays the changed entries over each file system of the tree. What it writes there goes to
 * memory and is lost.
 */
public final class CandidateTree implements AutoCloseable {
    /** The staged entries lie one level down, so that the root can be staged with its metadata like any other. */
    private static final TreePath STAGED = TreePath.of("changes");

    /**
     * The start of the script that builds the view. It runs in the temporary folder, which may be on a file system that takes
     * no whiteouts, and it names layers by short links, since the overlay's options cannot hold every path.
     */
    private static final String PROLOGUE = """
            set -e
            exec 3>mounted
            mount -n -t tmpfs -o mode=700 fsvs view
            cd view
            cp -a ../changes changes
            xargs -0 -r -I{} mknod ./changes/{} c 0 0 <../removed
            mkdir tree
            n=0
            overlay() {
                n=$((n + 1))
                ln -s "$1" lower$n
                mkdir work$n
                if [ -n "$2" ]; then cp -a "$2" upper$n; else
                    mkdir upper$n; chown --reference="$1" upper$n || :; chmod --reference="$1" upper$n
                fi
                mount -n -t overlay -o lowerdir=lower$n,upperdir=upper$n,workdir=work$n fsvs "$3"
            }
            """;

    private final CommandPlace place;
    private final TemporaryFolder folder = new TemporaryFolder();
    private final NavigableMap<TreePath, Step> steps = new TreeMap<>();

    /** Fetches the texts of the steps into a private folder. The tree is only read. */
    public CandidateTree(CommandPlace place, Disk tree, Collection<Step> changes, ContentSource texts) {
        this.place = place;
        changes.forEach(step -> steps.put(step.path(), step));
        try {
            stage(tree, texts);
        } catch (RuntimeException e) {
            folder.close();
            throw e;
        }
    }

    private void stage(Disk tree, ContentSource texts) {
        Map<TreePath, Step> staged = new TreeMap<>();
        StringBuilder removed = new StringBuilder();
        stageDirectory(tree, TreePath.ROOT, staged);
        TreePath hidden = null;
        for (Step step : steps.values()) {
            Entry wanted = step.wanted();
            if ((hidden != null && hidden.contains(step.path())) || (wanted == null && !goes(tree, step.path()))) {
                continue;
            }
            for (TreePath above = step.path(); !above.isRoot(); above = above.parent()) {
                stageDirectory(tree, above.parent(), staged);
            }
            if (wanted == null) {
                removed.append(step.path()).append('\0');
            } else {
                staged.put(step.path(), staging(wanted, !(step instanceof Step.Put put) || put.checked()));
            }
            hidden = wanted == null || !wanted.isDirectory() ? step.path() : hidden;
        }
        folder.write("removed", out -> Streams.write(out, OsText.encode(removed.toString())));
        HostFiles.makeDirectories(folder.path() + "/view", 0700, 0700);
        Fidelity kept = tree.fidelity();
        try (Disk stage =
                new Disk(folder.path(), new Fidelity(kept.xattrs(), kept.acls(), false, false, false, true))) {
            Installer.Outcome outcome =
                    Installer.applyStandalone(stage, Monitor.SILENT, staged::values, stagedTexts(texts));
            if (outcome.done().size() + outcome.leftOut().size() < staged.size()) {
                throw new Failure("Cannot put the result together in \"" + folder.path() + "\" to validate it.");
            }
        }
    }

    /** A directory goes only if the steps empty it. */
    private boolean goes(Disk tree, TreePath path) {
        return steps.get(path) instanceof Step.Remove(Found found)
                && (!found.isDirectory() || tree.list(path).stream().allMatch(name -> goes(tree, path.child(name))));
    }

    private static void stageDirectory(Disk tree, TreePath path, Map<TreePath, Step> staged) {
        staged.computeIfAbsent(path, key -> {
            Found found = tree.find(path);
            if (found == null || !found.isDirectory()) {
                throw new Failure(
                        "\"" + path.dotted() + "\" is no directory, so what lies below it cannot be validated.");
            }
            return staging(found.entry(), true);
        });
    }

    /** A user other than root must be able to empty the staged directories again. */
    private static Step staging(Entry entry, boolean checked) {
        Metadata metadata = entry.metadata();
        int mode = entry.isDirectory() && Host.uid() != 0 ? metadata.mode() | 0700 : metadata.mode();
        TreePath path = entry.path().isRoot() ? STAGED : STAGED.resolve(entry.path());
        return new Step.Put(new Entry(path, entry.content(), metadata.withMode(mode)), null, checked);
    }

    /** A file of which only the metadata changes has its text in the tree. */
    private ContentSource stagedTexts(ContentSource texts) {
        return (paths, receiver) -> {
            ContentSource.Receiver staging = path -> receiver.open(STAGED.resolve(path));
            Map<Boolean, List<TreePath>> byIsPut = paths.stream()
                    .map(STAGED::relativize)
                    .collect(Collectors.partitioningBy(path -> steps.get(path) instanceof Step.Put));
            texts.deliver(byIsPut.getOrDefault(true, List.of()), staging);
            ContentSource.reading(path -> requireNonNull(
                                    requireNonNull(steps.get(path)).expected())
                            .input())
                    .deliver(byIsPut.getOrDefault(false, List.of()), staging);
        };
    }

    /** Runs a validator on the candidate. It fails where no private mount can be had. */
    public ValidationResult validate(Validator validator) {
        return ValidationResult.of(validator, place, command -> {
            String mounted = folder.write("mounted", out -> {});
            String script =
                    folder.write("script", out -> Streams.write(out, OsText.encode(script(validator, command))));
            // Only root may mount; another user becomes root of a user namespace.
            ProgramResult result = place.runner(
                            Program.of(List.of("unshare", Host.uid() == 0 ? "-m" : "-rm", "/bin/sh", script)))
                    .run();
            if (requireNonNull(HostFiles.stat(mounted)).size() == 0) {
                throw new Failure("Cannot show the validators a private view of \"" + place.root()
                        + "\". That takes a mount namespace with an overlay, which this system has refused:\n    "
                        + OsText.printable(place.wordsOf(result), ""));
            }
            return result;
        });
    }

    private String script(Validator validator, String command) {
        List<String> lines = new ArrayList<>(List.of(line("cd", folder.path()) + " || exit", PROLOGUE));
        lines.add(line("overlay", place.root(), "changes", "tree"));
        lines.addAll(innerMounts());
        // A mount on "/" would lie below the root that this process has.
        boolean isWholeSystem = place.root().equals("/");
        if (!isWholeSystem) {
            lines.add(line("mount", "-n", "--rbind", "tree", place.root()));
        }
        String system = isWholeSystem ? folder.path() + "/view/tree" : place.needsChroot() ? place.softroot() : "";
        for (String directory : validator.scratch()) {
            String live = (place.needsChroot() ? place.softroot() : "") + directory;
            if (HostFiles.isDirectory(live)
                    && HostPaths.within(HostPaths.real(live), place.root()) == null
                    && HostPaths.within(place.root(), HostPaths.real(live)) == null) {
                lines.add(line("overlay", live, "", live));
            }
        }
        if (place.needsChroot()) {
            Stream.of("/dev", "/proc")
                    .filter(kernel -> HostFiles.isDirectory(system + kernel))
                    .forEach(kernel -> lines.add(line("mount", "-n", "--rbind", kernel, system + kernel)));
        }
        lines.add("echo yes >&3");
        String start = line("cd", place.needsChroot() ? place.bootedRoot() : place.root()) + " && exec "
                + line("/bin/sh", "-c", command);
        lines.add("exec 3>&- " + (system.isEmpty() ? "" : line("chroot", system)) + " " + line("/bin/sh", "-c", start));
        return String.join("\n", lines) + "\n";
    }

    /** An overlay hides what is mounted inside its lower layer, so each of those mounts is made again, parents first. */
    private List<String> innerMounts() {
        List<String> lines = new ArrayList<>();
        TreePath taken = null;
        for (TreePath mount :
                MountTable.within(place.root()).orElseGet(TreeMap::new).keySet()) {
            if (mount.isRoot() || (taken != null && taken.contains(mount))) {
                continue;
            }
            String live = mount.under(place.root());
            String shown = "tree/" + mount;
            if (mount.subtreeOf(steps).isEmpty()) {
                taken = mount;
                lines.add("! " + line("test", "-e", shown) + " || " + line("mount", "-n", "--rbind", live, shown));
            } else if (HostFiles.isDirectory(live)) {
                lines.add("! " + line("test", "-d", "changes/" + mount) + " || "
                        + line("overlay", live, "changes/" + mount, shown));
            }
        }
        return lines;
    }

    private static String line(String... words) {
        return Stream.of(words)
                .map(word -> "'" + word.replace("'", "'\\''") + "'")
                .collect(Collectors.joining(" "));
    }

    @Override
    public void close() {
        folder.close();
    }
}
