package fsvs.internal.engine.update;

import static java.util.Objects.requireNonNull;

import fsvs.content.Hasher;
import fsvs.content.Lines;
import fsvs.content.Merge;
import fsvs.content.Streams;
import fsvs.disk.Found;
import fsvs.install.ContentSource;
import fsvs.install.Step;
import fsvs.internal.copy.remote.RemoteNode;
import fsvs.internal.copy.state.AllowedLoss;
import fsvs.internal.copy.state.CopyState;
import fsvs.internal.copy.state.LockedCopy;
import fsvs.posix.HostFiles;
import fsvs.posix.Stat;
import fsvs.posix.TemporaryFolder;
import fsvs.reconcile.Decision;
import fsvs.reconcile.Reconciler;
import fsvs.spool.Mark;
import fsvs.spool.Tracked;
import fsvs.tree.Attribute;
import fsvs.tree.Bytes;
import fsvs.tree.Content;
import fsvs.tree.Entry;
import fsvs.tree.Kind;
import fsvs.tree.Md5;
import fsvs.tree.Metadata;
import fsvs.tree.Monitor;
import fsvs.tree.TreePath;
import java.io.ByteArrayInputStream;
import java.io.InputStream;
import java.io.OutputStream;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** FSVS's {@code conflict=both} and {@code conflict=merge}: the versions of a file are put beside it for the user to settle. */
public final class SideFiles implements AutoCloseable {
    private static final int NAME_LIMIT = 255;

    private final CopyState copy;
    private final LockedCopy edit;
    private final ConflictAnswers.Policy policy;
    private final Map<TreePath, Bytes> texts = new HashMap<>();
    private final List<Found> keptBeside = new ArrayList<>();
    private final List<Found> merged = new ArrayList<>();
    private final List<PendingConflict> conflicts = new ArrayList<>();
    private @Nullable TemporaryFolder folder;
    private int versionCount;

    /** A file that is to become {@code result}, once its versions stand beside it. */
    private record PendingConflict(Found found, RemoteNode remote, List<Version> versions, Entry result) {}

    /** One version of the file, with the suffix of its side file, in a private temporary file. */
    private record Version(String suffix, String file, Metadata metadata) {
        @Nullable
        Lines lines() {
            Stat stat = requireNonNull(HostFiles.stat(file));
            return stat.size() > Lines.SIZE_LIMIT ? null : Lines.of(requireNonNull(HostFiles.read(file)));
        }

        InputStream input() {
            return requireNonNull(HostFiles.open(file)).input(Long.MAX_VALUE);
        }
    }

    SideFiles(LockedCopy edit, ConflictAnswers.Policy policy) {
        this.copy = edit.view();
        this.policy = policy;
        this.edit = edit;
    }

    /** Has the plan replace a file by its merge, or prepares its side files for {@link #write}. If neither can be done, the conflict stays. */
    void settle(UpdatePlan plan, Found found, RemoteNode remote) {
        Tracked record = copy.record(found.path());
        Entry local = copy.localEntry(record, found);
        RemoteNode base = record.isVersioned() ? copy.baseOf(record) : null;
        Metadata metadata = local.metadata();
        if (base != null) {
            if (!(Reconciler.decide(base.entry(), local.with(base.entry().content()), remote.entry())
                            instanceof Decision.Agreed(Entry result))
                    || result == null) {
                return;
            }
            metadata = result.metadata();
        }
        metadata = metadata.withMtime(Instant.now()).with(Attribute.HOLES, null).with(Attribute.HARD_LINK, null);
        Version mine = version(".mine", found.metadata(), out -> Streams.copy(found.input(), out));
        Version theirs = version(
                ".r" + remote.revision(),
                remote.entry().metadata(),
                out -> copy.fetcher().write(remote, out));
        List<Version> versions = new ArrayList<>(List.of(mine, theirs));
        if (policy == ConflictAnswers.Policy.BOTH) {
            conflicts.add(new PendingConflict(found, remote, versions, made(found.path(), Bytes.EMPTY, metadata)));
            return;
        }
        if (base == null || base.entry().kind() != Kind.FILE) {
            return;
        }
        versions.add(
                1,
                version(
                        ".r" + record.touched(),
                        base.entry().metadata(),
                        out -> copy.fetcher().write(base, out)));
        Merge merge = merge(found.path(), versions);
        if (merge != null && merge.clean()) {
            merged.add(found);
            plan.replaceWith(record, found, remote, made(found.path(), merge.text(), metadata));
        } else if (merge != null) {
            conflicts.add(new PendingConflict(found, remote, versions, made(found.path(), merge.text(), metadata)));
        }
    }

    /** What {@link #write} will add to the plan. */
    List<Step> conflictSteps() {
        return conflicts.stream()
                .map(conflict -> Step.put(conflict.result(), conflict.found()))
                .toList();
    }

    /** Puts the versions beside each file in conflict, which the plan then gives its text and the mark of a conflict. */
    void write(UpdatePlan plan) {
        for (PendingConflict conflict : conflicts) {
            Found found = conflict.found();
            if (write(found, conflict.versions())) {
                keptBeside.add(found);
                plan.replaceWith(
                        copy.record(found.path()).with(Mark.CONFLICT), found, conflict.remote(), conflict.result());
            }
        }
    }

    private Entry made(TreePath path, Bytes text, Metadata metadata) {
        texts.put(path, text);
        return new Entry(path, new Content.File(Md5.of(text.toArray())), metadata);
    }

    /** The steps that remove a conflict's side files, but for any that has been versioned since. */
    public static List<Step> removals(CopyState copy, Tracked record) {
        List<Step> steps = new ArrayList<>();
        for (Bytes name :
                record.has(Mark.CONFLICT) ? copy.place().spool().conflictFiles(record.path()) : List.<Bytes>of()) {
            Found found = copy.disk().find(record.path().parent().child(name));
            if (found != null
                    && found.kind() == Kind.FILE
                    && !copy.record(found.path()).isKnown()) {
                steps.add(new Step.Remove(found));
            }
        }
        return steps;
    }

    private Version version(String suffix, Metadata metadata, Consumer<OutputStream> writer) {
        folder = folder == null ? new TemporaryFolder() : folder;
        return new Version(suffix, folder.write("version" + ++versionCount + suffix, writer), metadata);
    }

    /** Null if a version is binary. */
    private @Nullable Merge merge(TreePath path, List<Version> versions) {
        List<Merge.Version> parts = new ArrayList<>();
        for (Version version : versions) {
            Lines lines = version.lines();
            if (lines == null) {
                return null;
            }
            parts.add(new Merge.Version(path.name() + version.suffix(), lines));
        }
        if (!MergeProgram.isChosen(copy.place().options())) {
            return Merge.of(parts.get(0), parts.get(1), parts.get(2));
        }
        List<String> names = new ArrayList<>();
        for (Version version : versions) {
            names.add(shortened(path.name(), version.suffix()).toString());
            requireNonNull(folder).write(names.getLast(), out -> Streams.copy(version.input(), out));
        }
        return MergeProgram.run(copy.place(), path, requireNonNull(folder).path(), names);
    }

    private static Bytes shortened(Bytes name, String suffix) {
        return Bytes.of(Bytes.of(name.toArray(), 0, Math.min(name.length(), NAME_LIMIT - suffix.length())) + suffix);
    }

    /** Installs the side files; true if all are there. They are on disk before the file itself is touched. */
    private boolean write(Found file, List<Version> versions) {
        Map<TreePath, Version> sources = new LinkedHashMap<>();
        List<Step> steps = new ArrayList<>();
        for (Version version : versions) {
            Hasher hasher = Hasher.plain();
            Streams.copy(version.input(), hasher);
            Content content = new Content.File(hasher.finish().md5());
            Metadata metadata = guarded(file.metadata(), version.metadata());
            for (int number = 0; ; number++) {
                TreePath path = file.path()
                        .parent()
                        .child(shortened(file.path().name(), version.suffix() + (number == 0 ? "" : "." + number)));
                Found there = copy.disk().find(path);
                // A file of the same text and rights is what an interrupted update left.
                boolean ours = there != null
                        && !copy.record(path).isKnown()
                        && there.content().equals(content)
                        && there.metadata().sameFields(metadata);
                if ((copy.disk().stat(path) == null || ours)
                        && !copy.record(path).isKnown()
                        && sources.putIfAbsent(path, version) == null) {
                    if (!ours) {
                        steps.add(new Step.Put(new Entry(path, content, metadata), null, true));
                    }
                    break;
                }
            }
        }
        int done = edit.tree()
                .apply(
                        copy.disk(),
                        steps,
                        ContentSource.reading(
                                path -> requireNonNull(sources.get(path)).input()),
                        AllowedLoss.NOTHING)
                .done()
                .size();

        if (done == steps.size()) {
            edit.saveConflictFiles(
                    file.path(), sources.keySet().stream().map(TreePath::name).toList());
        }
        return done == steps.size();
    }

    /** The file's owner, with no right that the file or that version withholds. */
    private static Metadata guarded(Metadata file, Metadata version) {
        boolean plain = file.uid() == version.uid()
                && file.gid() == version.gid()
                && !file.has(Attribute.ACCESS_ACL)
                && !version.has(Attribute.ACCESS_ACL);
        return new Metadata(
                file.mode() & version.mode() & (plain ? 0777 : 0700), file.uid(), file.gid(), version.mtime());
    }

    /**
     * Returns the settled files, whose local versions may now be replaced. Those that have no side file are saved first,
     * without a word, since a clean merge has kept their edits.
     */
    Set<TreePath> secured() {
        edit.tree().keep(copy.disk(), merged, Monitor.SILENT);
        return Stream.concat(keptBeside.stream(), merged.stream())
                .map(Found::path)
                .collect(Collectors.toSet());
    }

    /** A source that has the texts made here, and asks {@code others} for the rest. */
    ContentSource over(ContentSource others) {
        return new ContentSource() {
            @Override
            public boolean isRepeatable() {
                return others.isRepeatable();
            }

            @Override
            public void deliver(List<TreePath> paths, Receiver receiver) {
                ContentSource.reading(path -> new ByteArrayInputStream(
                                requireNonNull(texts.get(path)).toArray()))
                        .deliver(paths.stream().filter(texts::containsKey).toList(), receiver);
                others.deliver(notMadeHere(paths), receiver);
            }

            @Override
            public long size(List<TreePath> paths) {
                return others.size(notMadeHere(paths));
            }
        };
    }

    private List<TreePath> notMadeHere(List<TreePath> paths) {
        return paths.stream().filter(path -> !texts.containsKey(path)).toList();
    }

    @Override
    public void close() {
        if (folder != null) {
            folder.close();
        }
    }
}
