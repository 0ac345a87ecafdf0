package fsvs.manifest;

import static java.util.Objects.requireNonNull;

import fsvs.disk.Disk;
import fsvs.disk.Found;
import fsvs.disk.LinkGroups;
import fsvs.install.Installer;
import fsvs.install.Step;
import fsvs.internal.guard.deletions.DeletionGuard;
import fsvs.internal.sync.interchange.FileSystemLimits;
import fsvs.internal.sync.interchange.FreeSpaceCheck;
import fsvs.internal.sync.interchange.InstallObstacle;
import fsvs.internal.sync.interchange.MappedOwners;
import fsvs.internal.sync.manifest.source.RangeSource;
import fsvs.posix.Host;
import fsvs.posix.HostFiles;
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
import java.io.OutputStream;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Makes a tree match a manifest. The whole manifest is read and checked before anything is written. */
public final class Fetch {
    /** The differences for which an entry is made anew. */
    private static final Set<Mismatch.Aspect> BEYOND_ADJUSTING =
            Set.of(Mismatch.Aspect.TYPE, Mismatch.Aspect.CONTENT, Mismatch.Aspect.LINK);

    private final ManifestReader reader;
    private final Request request;
    private final Disk disk;
    private final Survey.Check check;
    private final RangeSource rangeSource;
    private final FileAssembler assembler;
    private final Monitor monitor;
    private final NavigableMap<TreePath, TreeMismatch> findings = new TreeMap<>();
    private final NavigableMap<TreePath, Step> steps = new TreeMap<>();
    private final Map<TreePath, Skipped> skipped = new TreeMap<>();

    /** The steps that wait until an extra with their name in another case is removed. */
    private final NavigableMap<TreePath, Step.Put> respelled = new TreeMap<>();

    /** @param source a directory or a URL */
    public record Request(String source, Survey.Target target, boolean delete, boolean dryRun) {}

    /**
     * @param fetched the bytes read from the source
     * @param reused the bytes taken from files that the tree had
     */
    public record Result(List<Mismatch> mended, List<Skipped> skipped, long fetched, long reused) {}

    /** Some files were missing or different at the source. All else was fetched, but no extra was removed. */
    public static final class Incomplete extends Failure {
        private static final long serialVersionUID = 1L;

        private final transient Result result;

        private Incomplete(Collection<String> causes, Result result) {
            super(String.join("\n", causes));
            this.result = result;
        }

        public Result result() {
            return result;
        }
    }

    private Fetch(
            ManifestReader reader,
            Request request,
            Survey.Check check,
            RangeSource rangeSource,
            Disk disk,
            Monitor monitor) {
        this.reader = reader;
        this.request = request;
        this.check = check;
        this.rangeSource = rangeSource;
        this.disk = disk;
        this.monitor = monitor;
        this.assembler = new FileAssembler(rangeSource, disk, findings, monitor);
    }

    /**
     * Reads every file that has the listed size.
     *
     * @deprecated The longer form of this method takes its place.
     */
    @Deprecated
    public static Result run(ManifestReader reader, Request request, Monitor monitor) {
        return run(reader, request, Survey.Check.CONTENT, monitor);
    }

    /** @throws Incomplete after all that could be done */
    public static Result run(ManifestReader reader, Request request, Survey.Check check, Monitor monitor) {
        String root = request.target().root();
        try (RangeSource rangeSource = RangeSource.at(request.source(), root)) {
            if (!request.dryRun() && !HostFiles.exists(root)) {
                HostFiles.makeDirectories(root, 0755, 0755);
            }
            try (Disk disk = new Disk(root, Listing.FIDELITY)) {
                return new Fetch(reader, request, check, rangeSource, disk, monitor).run();
            }
        }
    }

    private Result run() {
        if (request.dryRun()) {
            plan();
            return new Result(mismatches(steps.keySet()), List.copyOf(skipped.values()), 0, 0);
        }
        List<Step> waiting = new ArrayList<>();
        List<Step> extras = new ArrayList<>();
        Installer.Outcome outcome =
                Installer.applyStandalone(disk, monitor, () -> firstRound(waiting, extras), assembler);
        Set<TreePath> done = new TreeSet<>(outcome.done().keySet());
        done.addAll(install(waiting));
        checkRespelledAvailable();
        if (assembler.failures().isEmpty()) {
            done.addAll(install(extras));
            done.addAll(installRespelled());
        } else {
            // An extra may be the only copy of a file that the source has renamed and then lost.
            extras.forEach(extra -> steps.remove(extra.path()));
            respelled.keySet().forEach(steps::remove);
        }
        for (Step step : steps.values()) {
            if (!done.contains(step.path()) && !assembler.failures().containsKey(step.path())) {
                skip(step.path(), explained(InstallObstacle.of(step, outcome, disk)));
            }
        }
        done.retainAll(steps.keySet());
        Result result =
                new Result(mismatches(done), List.copyOf(skipped.values()), assembler.fetched(), assembler.reused());
        if (!assembler.failures().isEmpty()) {
            List<String> causes = new ArrayList<>(assembler.failures().values());
            causes.addAll(extras.isEmpty() ? List.of() : List.of("So no extra entry was removed."));
            throw new Incomplete(causes, result);
        }
        return result;
    }

    /** Checks that the source has the files that can only be installed once the extras are removed. */
    private void checkRespelledAvailable() {
        Stream<Step.Put> files =
                respelled.values().stream().filter(put -> put.wanted().kind() == Kind.FILE);
        assembler.deliver(files.map(Step::path).toList(), path -> OutputStream.nullOutputStream());
    }

    private Set<TreePath> installRespelled() {
        FreeSpaceCheck.refusals(disk, respelled.values(), this::sizeAt).forEach(this::drop);
        return install(List.copyOf(respelled.values()));
    }

    private long sizeAt(TreePath path) {
        return ((TreeMismatch.Unmet) requireNonNull(findings.get(path)))
                .listed()
                .size();
    }

    private void drop(TreePath path, String reason) {
        steps.remove(path);
        respelled.remove(path);
        skip(path, reason);
    }

    private Set<TreePath> install(List<Step> round) {
        return round.isEmpty()
                ? Set.of()
                : Installer.applyStandalone(disk, monitor, () -> round, assembler)
                        .done()
                        .keySet();
    }

    private void skip(TreePath path, String reason) {
        skipped.put(path, new Skipped(path, reason));
    }

    private List<Mismatch> mismatches(Set<TreePath> paths) {
        return paths.stream()
                .map(path -> requireNonNull(findings.get(path)).mismatch())
                .toList();
    }

    private String explained(InstallObstacle obstacle) {
        return switch (obstacle) {
            case NOT_EMPTY ->
                "a directory that is not empty is in the way" + (request.delete() ? "" : "; --delete removes it");
            case PARENT_MISSING -> "its directory is missing";
            case NOT_CREATABLE, CHANGED -> "changed meanwhile, or cannot be created";
        };
    }

    /** A file with aggregates waits until those are in place, and extras stay until all files have arrived. */
    private List<Step> firstRound(List<Step> waiting, List<Step> extras) {
        plan();
        List<Step> first = new ArrayList<>();
        TreePath replaced = null;
        for (Step step : steps.values()) {
            boolean inTheWay = replaced != null && replaced.contains(step.path());
            if (!inTheWay && step instanceof Step.Put) {
                replaced = step.path();
            }
            if (step instanceof Step.Remove && !inTheWay) {
                extras.add(step);
            } else if (!respelled.containsKey(step.path())) {
                (hasAggregates(step) ? waiting : first).add(step);
            }
        }
        return first;
    }

    private boolean hasAggregates(Step step) {
        return step instanceof Step.Put
                && !InstallObstacle.removesDirectory(step)
                && findings.get(step.path()) instanceof TreeMismatch.Unmet unmet
                && unmet.pieces() != null
                && !unmet.pieces().aggregates().isEmpty();
    }

    private void plan() {
        Set<TreePath> entered = new HashSet<>();
        Survey survey = new Survey(
                reader,
                disk,
                request.target(),
                check,
                new Survey.Listener() {
                    @Override
                    public void differs(TreeMismatch finding) {
                        if (finding instanceof TreeMismatch.Unmet || request.delete()) {
                            findings.put(finding.mismatch().path(), finding);
                        }
                    }

                    @Override
                    public boolean confirms(Listed listed, Found found) {
                        return listed.size() == 0 || assembler.agreesWith(found);
                    }

                    // If a directory had two blocks, each would make the other's entries look like extras.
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
        List<Step> wanted = new ArrayList<>();
        findings.values().forEach(finding -> step(finding, survey.linkedFiles()).ifPresent(wanted::add));
        addWhatFits(wanted);
    }

    private void addWhatFits(List<Step> wanted) {
        FileSystemLimits limits = new FileSystemLimits(disk);
        FreeSpaceCheck space = new FreeSpaceCheck(limits, this::sizeAt);
        List<Step.Put> refused = new ArrayList<>();
        for (Step step : wanted) {
            if (step instanceof Step.Put put
                    && !limits.admits(put.path(), put.wanted().kind())) {
                refused.add(put);
                skip(step.path(), FileSystemLimits.CANNOT_HOLD);
            } else {
                steps.put(step.path(), limits.fitted(step));
                space.add(step);
            }
        }
        space.tooLarge().forEach(path -> drop(path, FreeSpaceCheck.NO_ROOM));
        Set<TreePath> removals = wanted.stream()
                .filter(Step.Remove.class::isInstance)
                .map(Step::path)
                .collect(Collectors.toSet());
        for (Step.Put put : limits.waitingFor(removals, refused)) {
            Step.Put fitted = (Step.Put) limits.fitted(put);
            skipped.remove(put.path());
            steps.put(put.path(), fitted);
            respelled.put(put.path(), fitted);
        }
    }

    /** A file system that is mounted where the manifest lists nothing is no extra, and keeps the directories above it. */
    private void spareMounts() {
        if (!request.delete()) {
            return;
        }
        for (TreePath mount : DeletionGuard.of(disk.root(), /* remembered= */ null, place -> false)
                .mountPoints()) {
            if (!mount.isRoot() && isUnlisted(mount)) {
                findings.entrySet()
                        .removeIf(one -> mount.contains(one.getKey())
                                || (one.getValue() instanceof TreeMismatch.Extra
                                        && one.getKey().contains(mount)));
                monitor.note(
                        "Left \"" + OsText.printable(mount.under(disk.root()), "") + "\" alone: it is a mount point.");
            }
        }
    }

    /** Whether a mount point, or else all that it holds, is an extra. */
    private boolean isUnlisted(TreePath mount) {
        if (findings.get(mount) instanceof TreeMismatch.Extra) {
            return true;
        }
        List<Bytes> names = disk.list(mount);
        Collection<TreeMismatch> inside =
                mount.subtreeOf(findings).tailMap(mount, false).values();
        return !names.isEmpty()
                && names.stream().map(mount::child).allMatch(findings::containsKey)
                && inside.stream().allMatch(TreeMismatch.Extra.class::isInstance);
    }

    private static Bytes token(long serial) {
        return Bytes.of(Long.toString(serial));
    }

    private Optional<Step> step(TreeMismatch finding, Map<Long, Found> linkedFiles) {
        return switch (finding) {
            case TreeMismatch.Extra(Found found) -> Optional.of(new Step.Remove(found));
            case TreeMismatch.Unmet unmet
            when unmet.found() != null && Collections.disjoint(unmet.mismatch().aspects(), BEYOND_ADJUSTING) ->
                adjustment(unmet.listed(), requireNonNull(unmet.found()));
            case TreeMismatch.Unmet unmet ->
                typed(unmet.listed()).map(listed -> replacement(listed, unmet.found(), linkedFiles));
        };
    }

    private Optional<Listed> typed(Listed listed) {
        Optional<Listed> typed =
                listed.isUntyped() ? rangeSource.node(listed.path()).map(listed::with) : Optional.of(listed);
        if (typed.isEmpty()) {
            skip(listed.path(), "neither the list nor the source says what kind of device or FIFO it is");
        }
        return typed;
    }

    private Optional<Step> adjustment(Listed listed, Found found) {
        Metadata metadata = metadata(listed, found.stat());
        return metadata.with(Attribute.HARD_LINK, null).equals(found.stat().basicMetadata())
                ? Optional.empty()
                : Optional.of(new Step.Adjust(new Entry(listed.path(), found.content(), metadata), found));
    }

    private Step replacement(Listed listed, @Nullable Found old, Map<Long, Found> linkedFiles) {
        Metadata metadata = metadata(listed, old != null && old.kind() == listed.kind() ? old.stat() : null);
        if (listed.content() != null) {
            return Step.put(new Entry(listed.path(), listed.content(), metadata), old);
        }
        // Unchecked, the MD5 only tells the installer which existing file to link to.
        Found partner = listed.serial() == null ? null : linkedFiles.get(listed.serial());
        Content content = partner == null ? new Content.File(Md5.OF_NOTHING) : partner.content();
        return new Step.Put(new Entry(listed.path(), content, metadata), old, /* checked= */ false);
    }

    /** What the manifest leaves out stays as it is. Only root sets owners. */
    private Metadata metadata(Listed listed, @Nullable Stat old) {
        MappedOwners meant = listed.owners(request.target().accounts());
        MappedOwners settable = Host.uid() == 0 ? meant : MappedOwners.UNKNOWN;
        Metadata metadata = settable.over(old, mode(listed, old), mtime(listed, old))
                .with(Attribute.HARD_LINK, listed.serial() == null ? null : token(listed.serial()));
        // On a directory, the set-id bits lend nobody any rights.
        return listed.kind() == Kind.DIRECTORY ? metadata : meant.withoutForeignSetIds(metadata);
    }

    private static int mode(Listed listed, @Nullable Stat old) {
        if (listed.mode() != null) {
            return listed.mode();
        }
        if (old != null) {
            return old.permissions();
        }
        return FileSystemLimits.presumedMode(listed.kind());
    }

    /** A manifest counts in seconds, so the right second keeps its fraction. */
    private static Instant mtime(Listed listed, @Nullable Stat old) {
        return old != null && old.mtime().getEpochSecond() == listed.mtime()
                ? old.mtime()
                : Instant.ofEpochSecond(listed.mtime());
    }
}
