package fsvs.workingcopy;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import fsvs.config.Option;
import fsvs.config.Options;
import fsvs.config.UrlList;
import fsvs.config.UrlSpec;
import fsvs.disk.Disk;
import fsvs.disk.Found;
import fsvs.posix.Host;
import fsvs.posix.SystemFailure;
import fsvs.repository.Node;
import fsvs.repository.SpecialText;
import fsvs.spool.Base;
import fsvs.spool.Copies;
import fsvs.spool.Draft;
import fsvs.spool.Header;
import fsvs.spool.Ledger;
import fsvs.spool.LegacyDir;
import fsvs.spool.Mark;
import fsvs.spool.Tracked;
import fsvs.tree.Attribute;
import fsvs.tree.Bytes;
import fsvs.tree.Content;
import fsvs.tree.Entry;
import fsvs.tree.Failure;
import fsvs.tree.Fidelity;
import fsvs.tree.Kind;
import fsvs.tree.Md5;
import fsvs.tree.Metadata;
import fsvs.tree.OsText;
import fsvs.tree.Stamp;
import fsvs.tree.TreePath;
import fsvs.tree.Warning;
import java.nio.charset.Charset;
import java.time.Instant;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Reads a working copy that FSVS in C made. Its records have whole seconds and no properties, so no stamp of it is
 * trusted, and before anything is written they are completed from the repository.
 */
final class Takeover {
    private final WorkingCopy copy;
    private final List<LegacyDir.Row> rows;
    private final Map<Integer, Long> revisions;
    private boolean complete;

    Takeover(WorkingCopy copy) {
        this.copy = copy;
        this.rows = LegacyDir.rows(copy.spool());
        this.revisions = LegacyDir.revisions(copy.spool());
    }

    boolean isComplete() {
        return complete;
    }

    /** The records as far as the old spool and the disk tell. */
    Ledger ledger() {
        Map<TreePath, Tracked> records = new LinkedHashMap<>();
        SortedMap<Integer, Header.UrlState> urls = new TreeMap<>();
        revisions.forEach((number, revision) -> urls.put(number, new Header.UrlState(revision, "")));
        try (Disk disk = copy.openDisk()) {
            for (LegacyDir.Row row : rows) {
                records.put(row.path(), record(row, records.get(row.path().parent()), disk));
            }
        }
        return new Draft(Ledger.of(new Header(0, Fidelity.FULL.bits(), urls), records.values()))
                .build(copy.options().fidelity());
    }

    private Tracked record(LegacyDir.Row row, @Nullable Tracked parent, Disk disk) {
        int marks = row.flags()
                & (Mark.UNVERSION.bit()
                        | Mark.ADD.bit()
                        | Mark.PROPERTIES.bit()
                        | Mark.COPY_ROOT.bit()
                        | Mark.CONFLICT.bit());
        Tracked record = Tracked.gap(row.path()).withMarks(marks);
        Kind kind = Kind.ofMode(row.mode());
        boolean copied = record.has(Mark.COPY_ROOT) || (parent != null && parent.isCopy() && !record.has(Mark.ADD));
        boolean committed = row.path().isRoot()
                ? rows.stream().anyMatch(other -> other.revision() > 0)
                        || revisions.values().stream().anyMatch(revision -> revision > 0)
                : row.revision() > 0 || !record.has(Mark.ADD);
        if (kind == null || (!copied && !committed)) {
            return record.at(row.url(), 0);
        }
        Found found = reachable(disk, row.path());
        Instant mtime = found != null && found.stat().mtime().getEpochSecond() == row.mtime()
                ? found.stat().mtime()
                : Instant.ofEpochSecond(row.mtime());
        Entry entry = new Entry(
                row.path(),
                content(row, kind, found),
                new Metadata(kind == Kind.SYMLINK ? 0777 : row.mode() & 07777, row.uid(), row.gid(), mtime));
        // After sync-repos, FSVS has neither an inode nor a true size for an entry that is not on disk.
        Stamp stamp = new Stamp(
                kind == Kind.FILE && row.size() == 0 ? 0 : row.inode(),
                kind.isDevice() ? 0 : row.size(),
                mtime,
                Instant.ofEpochSecond(row.ctime()),
                Stamp.UNLISTED,
                false);
        record = record.without(Mark.ADD).with(Base.of(entry, row.md5())).with(stamp);
        if (copied) {
            record = record.has(Mark.COPY_ROOT) ? record : record.with(Mark.COPIED);
            Copies.Source source = copy.copies().byDestination().get(row.path());
            return record.at(0, source != null ? source.revision() : parent == null ? 0 : parent.revision());
        }
        int url = row.url() != 0 || copy.urls().all().isEmpty()
                ? row.url()
                : copy.urls().all().getFirst().number();
        return record.at(url, row.path().isRoot() ? revisions.getOrDefault(url, 0L) : row.revision());
    }

    private static @Nullable Found reachable(Disk disk, TreePath path) {
        try {
            return disk.find(path);
        } catch (SystemFailure reportedByTheScan) {
            return null;
        }
    }

    private Content content(LegacyDir.Row row, Kind kind, @Nullable Found found) {
        Content device = SpecialText.parse(row.device().getBytes(US_ASCII));
        if (kind == Kind.SYMLINK) {
            Content there = found != null && found.kind() == kind ? found.content() : null;
            Charset charset = there == null ? null : charset(copy);
            byte[] text = there == null ? new byte[0] : SpecialText.of(there);
            boolean same = Md5.of(text).equals(row.md5())
                    || (charset != null
                            && Md5.of(new String(text, charset).getBytes(UTF_8)).equals(row.md5()));
            return there != null && same ? there : new Content.Symlink(Bytes.EMPTY);
        }
        return kind == Kind.DIRECTORY
                ? Content.DIRECTORY
                : device != null ? device : new Content.File(Objects.requireNonNullElse(row.md5(), new Md5(0, 0)));
    }

    /** Gives each record the repository's node as its base, and leaves a gap for each change that FSVS never fetched. */
    Ledger complete(Ledger local) {
        Draft draft = new Draft(local);
        Map<Integer, Long> current = new HashMap<>(revisions);
        current.keySet().removeIf(number -> copy.urls().numbered(number) == null);
        NavigableMap<TreePath, Remote> tree = Overlay.of(
                        copy, current, TreePath.ROOT, path -> path.isRoot() ? Remote.nodeOf(local.find(path)) : null)
                .entries();
        tree.keySet().stream().filter(path -> local.indexOf(path) < 0).forEach(path -> draft.put(Tracked.gap(path)));
        for (Tracked record : local.subtree(TreePath.ROOT)) {
            if (record.base() != null) {
                draft.put(completed(record, tree.get(record.path())));
            }
        }
        revisions.keySet().forEach(number -> draft.setUrl(number, null));
        copy.remotes().states(current).forEach(draft::setUrl);
        complete = true;
        return draft.build(copy.options().fidelity());
    }

    private Tracked completed(Tracked record, @Nullable Remote latest) {
        Base seen = requireNonNull(record.base());
        Remote remote = latest;
        boolean sameDirectory =
                latest != null && latest.entry().isDirectory() && seen.content().kind() == Kind.DIRECTORY;
        if (record.isCopy()
                || latest == null
                || (!sameDirectory && record.revision() != latest.revision() && !looksLike(seen, latest.node()))) {
            Remote source = requireNonNull(Remote.baseOf(record, copy));
            Node node = source.revision() <= 0
                    ? null
                    : copy.remotes().of(source.url()).node(source.source(), source.revision(), none -> null);
            remote = node == null
                    ? null
                    : new Remote(
                            new Node(node.entry().at(record.path()), node.stored(), node.bare()),
                            source.url(),
                            source.revision(),
                            source.source());
        }
        if (remote == null || remote.entry().kind() != seen.content().kind()) {
            return Tracked.gap(record.path()).withMarks(record.marks() & Mark.PROPERTIES.bit());
        }
        // A directory always moves to the URL's revision; one whose metadata has changed since is fetched anew by the
        // next update.
        boolean behind = sameDirectory
                && !record.isCopy()
                && record.revision() != remote.revision()
                && !looksLike(seen, remote.node());
        Metadata metadata = remote.entry().metadata();
        Base base = new Base(
                remote.isFiltered() ? seen.content() : remote.entry().content(),
                behind
                        ? new Metadata(
                                seen.metadata().mode(),
                                seen.metadata().uid(),
                                seen.metadata().gid(),
                                seen.metadata().mtime(),
                                metadata.attributes())
                        : metadata,
                seen.applied(),
                remote.node().stored(),
                0);
        return new Tracked(
                record.path(),
                base,
                record.marks() | (behind ? Mark.DETACHED.bit() : 0),
                record.isCopy() ? 0 : remote.url(),
                remote.revision(),
                record.touched(),
                record.stamp());
    }

    private static boolean looksLike(Base seen, Node node) {
        Metadata mine = seen.metadata();
        Metadata theirs = node.entry().metadata();
        return (seen.content().equals(node.entry().content())
                        || (seen.stored() != null && seen.stored().equals(node.stored())))
                && (node.bare()
                        || (mine.mode() == theirs.mode()
                                && mine.uid() == theirs.uid()
                                && mine.gid() == theirs.gid()
                                && mine.mtime().getEpochSecond()
                                        == theirs.mtime().getEpochSecond()));
    }

    /** The pipe commands that were set on this machine. */
    Set<Bytes> pipes() {
        Set<Bytes> commands = new TreeSet<>();
        for (LegacyDir.Row row : rows) {
            copy.storedProperties(row.path())
                    .changes()
                    .forEach((name, value) -> value.filter(
                                    any -> Attribute.property(name).isPipe())
                            .ifPresent(commands::add));
        }
        return commands;
    }

    /** Keeps the files that the first write replaces, and stores what the old program knew from elsewhere. */
    void keepOldFiles() {
        pipes().forEach(copy.conf()::allowPipe);
        rememberCharset(copy);
        Stream.of(
                        copy.spool().file("dir"),
                        copy.spool().file("revs"),
                        copy.conf().file("Copy"))
                .forEach(LegacyDir::keepAside);
    }

    static void rememberCharset(WorkingCopy copy) {
        Charset charset = charset(copy);
        if (charset != null && copy.options().sourceOf(Option.CHARSET) != Options.Source.COPY_FILE) {
            copy.conf().append("config", "charset=" + charset.name());
        }
    }

    /** The legacy character set of the tree's names: the option's, or for a spool of FSVS in C the locale's. Null for none. */
    static @Nullable Charset charset(WorkingCopy copy) {
        String name = copy.options().text(Option.CHARSET);
        if (name.isEmpty() && copy.spool().isLegacy()) {
            name = localeCharset(copy);
            if (name.isEmpty()
                    && LegacyDir.rows(copy.spool()).stream()
                            .anyMatch(row -> row.revision() > 0
                                    && !OsText.isUnicode(row.path().toString()))) {
                throw new Failure(
                        "FSVS used this copy in a locale that is not UTF-8. Run this command in that locale, or name its character set, as in \"-o charset=ISO-8859-1\".");
            }
        }
        try {
            return name.isEmpty() || Charset.forName(name).equals(UTF_8) ? null : Charset.forName(name);
        } catch (IllegalArgumentException e) {
            throw new Failure(
                    "The character set \"" + name
                            + "\" is not known; set the option charset to one such as ISO-8859-1.",
                    e);
        }
    }

    private static String localeCharset(WorkingCopy copy) {
        String locale = Stream.of("LC_ALL", "LC_CTYPE", "LANG")
                .map(variable -> copy.options().environment().getOrDefault(variable, ""))
                .filter(value -> !value.isEmpty())
                .findFirst()
                .orElse("C");
        String charset = Host.charsetOf(locale);
        if (charset == null) {
            copy.monitor()
                    .warn(
                            Warning.CHARSET_INVALID,
                            "The locale " + locale + " is not installed; names are taken as UTF-8.");
        }
        return charset == null || charset.equals("UTF-8") || charset.equals("ANSI_X3.4-1968") ? "" : charset;
    }

    /** The pending copies, whose sources FSVS stores as whole URLs. */
    static Copies copies(List<LegacyDir.Copy> legacy, UrlList urls) {
        Copies copies = new Copies(new TreeMap<>());
        for (LegacyDir.Copy pending : legacy) {
            UrlSpec url = urls.all().stream()
                    .filter(candidate -> pending.url().startsWith(candidate.url() + "/"))
                    .findFirst()
                    .orElseThrow(() -> new Failure("\"" + pending.destination().dotted()
                            + "\" is a pending copy from outside this copy's URLs.\nCommit it with FSVS in C first."));
            copies.byDestination()
                    .put(
                            pending.destination(),
                            new Copies.Source(
                                    url.number(),
                                    TreePath.of(
                                            pending.url().substring(url.url().length() + 1)),
                                    pending.revision()));
        }
        return copies;
    }
}
