package fsvs.manifest;

import static java.util.Objects.requireNonNull;

import fsvs.disk.Disk;
import fsvs.disk.Found;
import fsvs.disk.LinkGroups;
import fsvs.install.Installer;
import fsvs.install.Step;
import fsvs.posix.Accounts;
import fsvs.posix.Host;
import fsvs.posix.HostFiles;
import fsvs.posix.HostPaths;
import fsvs.posix.MountTable;
import fsvs.posix.Stat;
import fsvs.tree.Attribute;
import fsvs.tree.Bytes;
import fsvs.tree.Content;
import fsvs.tree.Entry;
import fsvs.tree.Failure;
import fsvs.tree.Kind;
import fsvs.tree.Md5;
import fsvs.tree.Metadata;
import fsvs.tree.Monitor;
import fsvs.tree.OsText;
import fsvs.tree.TreePath;
import fsvs.workingcopy.Skipped;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Makes a tree match a manifest. The whole manifest is read and checked before anything is written. */
public final class Fetch {
    private final ManifestReader reader;
    private final Request request;
    private final Disk disk;
    private final Monitor monitor;
    private final NavigableMap<TreePath, Survey.Finding> findings = new TreeMap<>();
    private final NavigableMap<TreePath, Step> steps = new TreeMap<>();

    /** @param source a directory or a URL */
    public record Request(String source, Survey.Target target, boolean delete, boolean dryRun) {}

    /**
     * @param fetched the bytes read from the source
     * @param reused the bytes taken from files that the tree had
     */
    public record Result(List<Mismatch> mended, List<Skipped> skipped, long fetched, long reused) {}

    private Fetch(ManifestReader reader, Request request, Disk disk, Monitor monitor) {
        this.reader = reader;
        this.request = request;
        this.disk = disk;
        this.monitor = monitor;
    }

    public static Result run(ManifestReader reader, Request request, Monitor monitor) {
        String root = request.target().root();
        try (Mirror mirror = mirror(request.source(), root)) {
            if (!request.dryRun() && !HostFiles.exists(root)) {
                HostFiles.makeDirectories(root, 0755, 0755);
            }
            try (Disk disk = new Disk(root, Listing.FIDELITY)) {
                return new Fetch(reader, request, disk, monitor).from(mirror);
            }
        }
    }

    private static Mirror mirror(String source, String root) {
        if (source.matches("(?s)[A-Za-z][A-Za-z0-9+.-]*://.*")) {
            return new HttpMirror(source);
        }
        if (!HostFiles.isDirectory(source)) {
            throw new Failure(
                    "Cannot fetch from \"" + source + "\": it is neither a directory nor an http or https URL.");
        }
        String real = HostPaths.real(source);
        if (HostPaths.within(root, real) != null) {
            throw new Failure("Cannot fetch from \"" + source + "\": it lies in the tree that is to be changed.");
        }
        return new DirectoryMirror(real);
    }

    private Result from(Mirror mirror) {
        if (request.dryRun()) {
            plan();
            return new Result(mismatches(steps.keySet()), List.of(), 0, 0);
        }
        Assembler assembler = new Assembler(mirror, disk, findings, monitor);
        Set<TreePath> done = new TreeSet<>();
        List<Step> later = new ArrayList<>();
        done.addAll(Installer.applyStandalone(disk, monitor, () -> firstRound(later), assembler)
                .done()
                .keySet());
        if (!later.isEmpty()) {
            done.addAll(Installer.applyStandalone(disk, monitor, () -> later, assembler)
                    .done()
                    .keySet());
        }
        List<Skipped> skipped = steps.values().stream()
                .filter(step -> !done.contains(step.path()))
                .map(step -> new Skipped(step.path(), obstacle(step)))
                .toList();
        done.retainAll(steps.keySet());
        return new Result(mismatches(done), skipped, assembler.fetched(), assembler.reused());
    }

    private List<Mismatch> mismatches(Set<TreePath> paths) {
        return paths.stream()
                .map(path -> requireNonNull(findings.get(path)).mismatch())
                .toList();
    }

    private String obstacle(Step step) {
        Found old = step.expected();
        if (old != null && old.isDirectory() && !disk.list(step.path()).isEmpty() && !(step instanceof Step.Adjust)) {
            return "a directory that is not empty is in the way" + (request.delete() ? "" : "; --delete removes it");
        }
        return disk.directory(step.path().parent()) == null
                ? "its directory is missing"
                : "changed meanwhile, or cannot be created";
    }

    /** A file with aggregates waits until those are in place, and extras stay until it has taken its blocks from them. */
    private List<Step> firstRound(List<Step> later) {
        plan();
        Set<TreePath> waiting = steps.values().stream()
                .filter(this::hasAggregates)
                .map(Step::path)
                .collect(Collectors.toSet());
        List<Step> first = new ArrayList<>();
        TreePath replaced = null;
        for (Step step : steps.values()) {
            boolean inTheWay = replaced != null && replaced.contains(step.path());
            if (!inTheWay && step instanceof Step.Put) {
                replaced = step.path();
            }
            boolean waits =
                    step instanceof Step.Remove ? !waiting.isEmpty() && !inTheWay : waiting.contains(step.path());
            (waits ? later : first).add(step);
        }
        return first;
    }

    private boolean hasAggregates(Step step) {
        Survey.Pieces pieces = requireNonNull(findings.get(step.path())).pieces();
        return step instanceof Step.Put(Entry _, Found old, boolean _)
                && pieces != null
                && !pieces.aggregates().isEmpty()
                && (old == null || !old.isDirectory());
    }

    private void plan() {
        Set<TreePath> entered = new HashSet<>();
        Survey survey = new Survey(
                reader,
                disk,
                request.target(),
                new Survey.Listener() {
                    @Override
                    public void differs(Survey.Finding finding) {
                        if (finding.listed() != null || request.delete()) {
                            findings.put(finding.mismatch().path(), finding);
                        }
                    }

                    // Each of two blocks would make extras of the other's entries.
                    @Override
                    public void entered(TreePath directory) {
                        if (!entered.add(directory)) {
                            throw reader.failure("The directory \"" + directory.dotted() + "\" is listed twice.");
                        }
                    }
                },
                monitor);
        survey.run();
        spareMounts();
        List<LinkGroups.Claim> claims = new ArrayList<>();
        survey.linkedFiles()
                .forEach((serial, found) -> claims.add(new LinkGroups.Claim(
                        found.path(), token(serial), found.stat().inode())));
        disk.links().recall(claims);
        findings.forEach((path, finding) -> steps.compute(path, (key, none) -> step(finding, survey.linkedFiles())));
    }

    /** A file system that is mounted where the manifest lists nothing is no extra, and keeps the directories above it. */
    private void spareMounts() {
        if (!request.delete()) {
            return;
        }
        for (TreePath mount :
                MountTable.within(disk.root()).orElseGet(TreeMap::new).keySet()) {
            if (!mount.isRoot() && isUnlisted(mount)) {
                findings.entrySet()
                        .removeIf(one -> mount.contains(one.getKey())
                                || (one.getValue().listed() == null
                                        && one.getKey().contains(mount)));
                monitor.note(
                        "Left \"" + OsText.printable(mount.under(disk.root()), "") + "\" alone: it is a mount point.");
            }
        }
    }

    /** Whether a mount point, or else all that it holds, is an extra. */
    private boolean isUnlisted(TreePath mount) {
        Survey.Finding own = findings.get(mount);
        List<Bytes> names = disk.list(mount);
        return (own != null && own.listed() == null)
                || (!names.isEmpty()
                        && names.stream().allMatch(name -> findings.containsKey(mount.child(name)))
                        && findings.entrySet().stream()
                                .filter(one -> mount.contains(one.getKey())
                                        && !one.getKey().equals(mount))
                                .allMatch(one -> one.getValue().listed() == null));
    }

    private static Bytes token(long serial) {
        return Bytes.of(Long.toString(serial));
    }

    private @Nullable Step step(Survey.Finding finding, Map<Long, Found> linkedFiles) {
        Listed listed = finding.listed();
        Found found = finding.found();
        if (listed == null) {
            return new Step.Remove(requireNonNull(found));
        }
        Mismatch mismatch = finding.mismatch();
        Metadata metadata = metadata(listed, found == null || found.kind() != listed.kind() ? null : found.stat());
        if (found == null
                || mismatch.has(Mismatch.Aspect.TYPE)
                || mismatch.has(Mismatch.Aspect.CONTENT)
                || mismatch.has(Mismatch.Aspect.LINK)) {
            Content content = listed.content();
            if (content == null) {
                // Unchecked, the MD5 only tells the installer which existing file to link to.
                Found partner = listed.serial() == null ? null : linkedFiles.get(listed.serial());
                content = partner == null ? new Content.File(Md5.OF_NOTHING) : partner.content();
            }
            return new Step.Put(new Entry(listed.path(), content, metadata), found, listed.content() != null);
        }
        Stat stat = found.stat();
        boolean same = metadata.equals(
                new Metadata(stat.permissions(), stat.uid(), stat.gid(), stat.mtime(), metadata.attributes()));
        return same ? null : new Step.Adjust(new Entry(listed.path(), found.content(), metadata), found);
    }

    /** What the manifest leaves out stays as it is. Only root sets owners, and set-id bits come only with their owner. */
    private Metadata metadata(Listed listed, @Nullable Stat old) {
        Accounts accounts = request.target().accounts();
        Integer user = listed.user() == null ? null : listed.user().resolve(accounts.users());
        Integer group = listed.group() == null ? null : listed.group().resolve(accounts.groups());
        int uid = user != null && Host.uid() == 0 ? user : old == null ? Host.uid() : old.uid();
        int gid = group != null && Host.uid() == 0 ? group : old == null ? Host.gid() : old.gid();
        boolean directory = listed.kind() == Kind.DIRECTORY;
        int mode = listed.mode() != null ? listed.mode() : old != null ? old.permissions() : directory ? 0755 : 0644;
        int forfeited =
                directory ? 0 : (Objects.equals(user, uid) ? 0 : 04000) | (Objects.equals(group, gid) ? 0 : 02000);
        Instant mtime = old != null && old.mtime().getEpochSecond() == listed.mtime()
                ? old.mtime()
                : Instant.ofEpochSecond(listed.mtime());
        return new Metadata(mode & ~forfeited, uid, gid, mtime)
                .with(Attribute.HARD_LINK, listed.serial() == null ? null : token(listed.serial()));
    }
}
