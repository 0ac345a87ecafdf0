package fsvs.install;

import static java.util.Objects.requireNonNull;

import fsvs.disk.Found;
import fsvs.posix.Directory;
import fsvs.posix.Errno;
import fsvs.posix.Handle;
import fsvs.posix.Host;
import fsvs.posix.SystemFailure;
import fsvs.tree.Attribute;
import fsvs.tree.Bytes;
import fsvs.tree.Content;
import fsvs.tree.Entry;
import fsvs.tree.Kind;
import fsvs.tree.Metadata;
import fsvs.tree.TreePath;
import java.io.OutputStream;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Stream;
import java.util.stream.StreamSupport;
import org.jspecify.annotations.Nullable;

/**
 * One run through the steps: clear the way, create directories, put files in place, adjust, link, remove, finish.
 * Removals come first only on a full disk; see {@link LowSpaceOrdering}.
 */
final class Installation {
    /** A source that can be asked again is asked for a large tree in parts, so that neither side holds all its names. */
    private static final int MOST_PARTS = 16;

    private static final int SMALLEST_PART = 8192;

    private final NavigableMap<TreePath, Step> steps;
    private final InstallContext context;
    private final TemporaryFileWriter temporaries;
    private final Set<TreePath> directories = new HashSet<>();
    /** For each hard-link group, the name that the others are linked to. */
    private final Map<Group, TreePath> firstNames = new HashMap<>();

    private record Group(Bytes token, Content content) {}

    Installation(NavigableMap<TreePath, Step> steps, InstallContext context, boolean withBlocks) {
        this.steps = steps;
        this.context = context;
        this.temporaries = new TemporaryFileWriter(context, withBlocks);
    }

    void run(ContentSource source) {
        Map<TreePath, Step.Put> linked = new LinkedHashMap<>();
        placed().filter(this::hasPartner).forEach(put -> linked.put(put.path(), put));
        Iterable<Step.Put> puts =
                () -> placed().filter(put -> !linked.containsKey(put.path())).iterator();
        try {
            clearWay();
            write(puts, source);
        } catch (SystemFailure e) {
            if (!e.is(Errno.ENOSPC, Errno.EDQUOT) || !source.isRepeatable()) {
                throw e;
            }
            writeOnFullDisk(puts, source, e);
        }
        steps.values().forEach(this::adjust);
        List<Step.Put> links = new ArrayList<>(linked.values());
        links.removeIf(this::link);
        write(links, source);
        links.forEach(this::dropToken);
        removeAll(steps);
        steps.values().forEach(this::setFlags);
        new InstallFinisher(context).afterWholeRun(directories);
        Instant now = Host.fileClock();
        context.pristine()
                .forEach((path, stat) -> context.done()
                        .computeIfPresent(
                                path,
                                (key, done) ->
                                        new Installed(done.wanted(), done.actual(), stat.stamp(now), done.blocks())));
    }

    /** The steps that put something other than a directory in place. */
    private Stream<Step.Put> placed() {
        return steps.values().stream()
                .filter(step -> step instanceof Step.Put put && !put.wanted().isDirectory())
                .map(Step.Put.class::cast);
    }

    /** Creates the directories, and empties those that give way to another kind of entry. */
    private void clearWay() {
        for (Step step : steps.values()) {
            if (step instanceof Step.Put put && isPending(put)) {
                // Only what stands in the way goes first: if the source then fails, as little as possible is missing.
                if (put.wanted().isDirectory()) {
                    makeDirectory(put);
                } else if (put.expected() != null && put.expected().isDirectory()) {
                    removeAll(put.path().subtreeOf(steps));
                }
            }
        }
    }

    private boolean isPending(Step step) {
        return !context.done().containsKey(step.path())
                && !directories.contains(step.path())
                && !context.leftOut().contains(step.path());
    }

    private void writeOnFullDisk(Iterable<Step.Put> puts, ContentSource source, SystemFailure full) {
        new InstallFinisher(context).afterFailedWrite();
        LowSpaceOrdering ordering = new LowSpaceOrdering(context.disk(), context.monitor(), full);
        List<Step> pending = steps.values().stream().filter(this::isPending).toList();
        Stream<Step.Put> all = StreamSupport.stream(puts.spliterator(), false);
        List<List<Step.Put>> rounds =
                ordering.rounds(pending, all.filter(this::isPending).toList(), source);
        context.monitor().begin("Writing", rounds.stream().mapToInt(List::size).sum(), 0);
        removeAll(steps);
        context.diskSync().sync();
        clearWay();
        for (List<Step.Put> round : rounds) {
            Stream<Step.Put> fitted =
                    round.stream().map(put -> ordering.needsRemovalFirst(put) ? withoutOldVersion(put) : put);
            write(fitted.toList(), source);
            // Some file systems hand freed blocks out again only once their release is on disk.
            context.diskSync().sync();
        }
    }

    private Step.Put withoutOldVersion(Step.Put put) {
        context.monitor()
                .note("There is no room for two versions of \""
                        + put.path().under(context.disk().root())
                        + "\", so it is removed first. If this command is interrupted, run it again.");
        if (!remove(requireNonNull(put.expected()))) {
            return put;
        }
        context.diskSync().sync();
        return new Step.Put(put.wanted(), null, put.checked());
    }

    private void removeAll(NavigableMap<TreePath, Step> range) {
        for (Step step : range.descendingMap().values()) {
            if (step instanceof Step.Remove(Found old) && !context.done().containsKey(old.path()) && remove(old)) {
                context.done().put(old.path(), Installed.REMOVED);
                context.monitor().advance(1, 0);
            }
        }
    }

    /** True if the entry is gone. */
    private boolean remove(Found old) {
        TreePath path = old.path();
        if (!path.isRoot()
                && context.guard().writable(path.parent()) != null
                && context.guard().isUntouched(path, old)) {
            context.guard().change(old, () -> {
                Directory parent = requireNonNull(context.disk().directory(path.parent()));
                if (old.isDirectory() ? parent.removeDirectory(path.name()) : parent.remove(path.name())) {
                    context.diskSync().changed(path.parent());
                }
            });
        }
        return context.disk().stat(path) == null;
    }

    private void makeDirectory(Step.Put step) {
        Found old = step.expected();
        Directory parent = old == null || remove(old)
                ? context.guard().writable(step.path().parent())
                : null;
        Bytes name = step.path().name();
        if (parent != null
                && context.creates(
                        step.path(),
                        () -> parent.makeDirectory(name, ReplaceGuard.OWNER_ALL)
                                || (ReplaceGuard.removeSocket(parent, name)
                                        && parent.makeDirectory(name, ReplaceGuard.OWNER_ALL)))) {
            directories.add(step.path());
            context.diskSync().changed(step.path().parent());
        }
        context.monitor().advance(1, 0);
    }

    private void write(Iterable<Step.Put> puts, ContentSource source) {
        int partSize = source.isRepeatable() ? Math.max(SMALLEST_PART, steps.size() / MOST_PARTS) : Integer.MAX_VALUE;
        Map<TreePath, Step.Put> files = new LinkedHashMap<>();
        ParallelInstaller parallel = new ParallelInstaller(context, temporaries);
        try {
            for (Step.Put put : puts) {
                if (put.wanted().kind() != Kind.FILE) {
                    temporaries.special(put);
                    continue;
                }
                files.put(put.path(), put);
                if (files.size() == partSize) {
                    receive(files, source, parallel);
                    files.clear();
                }
            }
            if (!files.isEmpty()) {
                receive(files, source, parallel);
            }
            // If a new file cannot be written, what waits to replace an old one is not put in place.
            parallel.flush();
            temporaries.flush();
        } finally {
            parallel.abandon();
            temporaries.abandon();
        }
    }

    private void receive(Map<TreePath, Step.Put> files, ContentSource source, ParallelInstaller parallel) {
        Function<Step.Put, OutputStream> writer =
                files.size() < ParallelInstaller.FEWEST_FILES ? temporaries::file : parallel::file;
        source.deliver(List.copyOf(files.keySet()), path -> writer.apply(requireNonNull(files.get(path))));
    }

    private void adjust(Step step) {
        if (!(step instanceof Step.Adjust(Entry wanted, Found old))
                || !context.guard().isUntouched(wanted.path(), old)) {
            return;
        }
        if (old.isDirectory()) {
            directories.add(wanted.path());
            return;
        }
        try (Handle handle = context.disk().open(wanted.path(), wanted.kind())) {
            if (handle != null && handle.stat().identity().equals(old.stat().identity())) {
                context.finish(InstallIntent.of(step), handle, wanted.content());
                context.guard().noteOwnChange(handle.stat());
            }
        }
        context.monitor().advance(1, 0);
    }

    private @Nullable Group groupOf(Entry entry) {
        Bytes token = context.disk().fidelity().hardLinks() ? entry.metadata().get(Attribute.HARD_LINK) : null;
        return token == null ? null : new Group(token, entry.content());
    }

    /** Whether another name of this entry is in the tree or will be; if not, this one becomes the first. */
    private boolean hasPartner(Step.Put put) {
        Group group = groupOf(put.wanted());
        return group != null
                && !firstNames
                        .computeIfAbsent(group, key -> existingName(key).orElse(put.path()))
                        .equals(put.path());
    }

    private Optional<TreePath> existingName(Group group) {
        return context.disk().links().membersOf(group.token()).stream()
                .filter(path -> {
                    Found found = steps.get(path) == null || steps.get(path) instanceof Step.Adjust
                            ? context.disk().find(path)
                            : null;
                    return found != null && found.content().equals(group.content());
                })
                .findFirst();
    }

    /** Installs an entry as a hard link. False if it has to be written as a copy after all. */
    private boolean link(Step.Put put) {
        TreePath first = requireNonNull(firstNames.get(requireNonNull(groupOf(put.wanted()))));
        Installed written = context.done().get(first);
        Found partner = steps.get(first) instanceof Step.Put && written == null
                ? null
                : context.disk().find(first);
        Entry linked = written == null ? put.wanted() : requireNonNull(written.actual());
        return partner != null && temporaries.link(put, partner, linked.content());
    }

    private void dropToken(Step.Put copy) {
        context.done().computeIfPresent(copy.path(), (path, done) -> {
            Entry actual = requireNonNull(done.actual());
            Entry unlinked = actual.with(actual.metadata().with(Attribute.HARD_LINK, null));
            return new Installed(done.wanted(), unlinked, done.stamp(), done.blocks());
        });
    }

    private void setFlags(Step step) {
        if (!(step instanceof Step.Put put) || put.wanted().kind() != Kind.FILE) {
            return;
        }
        int flags = context.metadata()
                .flagsFor(put.wanted().metadata(), InstallIntent.of(put).flagsBefore());
        Installed done = flags == 0 ? null : context.done().get(step.path());
        try (Handle handle = done == null ? null : context.disk().open(put.path(), Kind.FILE)) {
            if (done != null && handle != null) {
                context.metadata().setFlags(handle, flags);
                context.diskSync().wrote(handle, put.path().parent());
                Entry actual = requireNonNull(done.actual());
                Metadata now = context.disk().examine(put.path(), handle).metadata();
                Metadata flagged = actual.metadata()
                        .with(Attribute.IMMUTABLE, now.get(Attribute.IMMUTABLE))
                        .with(Attribute.APPEND_ONLY, now.get(Attribute.APPEND_ONLY));
                context.done()
                        .put(
                                put.path(),
                                new Installed(done.wanted(), actual.with(flagged), done.stamp(), done.blocks()));
            }
        }
    }
}
