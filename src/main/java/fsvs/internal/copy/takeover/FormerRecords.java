package fsvs.internal.copy.takeover;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.nio.charset.StandardCharsets.UTF_8;

import fsvs.config.UrlSpec;
import fsvs.disk.Disk;
import fsvs.disk.Found;
import fsvs.internal.settings.CopyLocation;
import fsvs.internal.settings.CopyUrls;
import fsvs.internal.settings.TakenOverSettings;
import fsvs.posix.SystemFailure;
import fsvs.repository.SpecialText;
import fsvs.spool.Base;
import fsvs.spool.Copies;
import fsvs.spool.Draft;
import fsvs.spool.Header;
import fsvs.spool.Ledger;
import fsvs.spool.LegacyDir;
import fsvs.spool.Mark;
import fsvs.spool.Tracked;
import fsvs.tree.Bytes;
import fsvs.tree.Content;
import fsvs.tree.Entry;
import fsvs.tree.Failure;
import fsvs.tree.Fidelity;
import fsvs.tree.Kind;
import fsvs.tree.Md5;
import fsvs.tree.Metadata;
import fsvs.tree.Stamp;
import fsvs.tree.TreePath;
import java.nio.charset.Charset;
import java.time.Instant;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** The records of FSVS in C, as far as its spool and the disk tell. They have whole seconds, so no stamp of them is trusted. */
public final class FormerRecords {
    private static final Mark[] SHARED_MARKS = {Mark.UNVERSION, Mark.ADD, Mark.PROPERTIES, Mark.COPY_ROOT, Mark.CONFLICT
    };

    private final CopyUrls urls;
    private final CopyLocation place;
    private final Supplier<Copies> copies;
    private final List<LegacyDir.Row> rows;
    private final Map<Integer, Long> revisions;

    private FormerRecords(CopyUrls urls, Supplier<Copies> copies) {
        this.urls = urls;
        this.place = urls.place();
        this.copies = copies;
        this.rows = LegacyDir.rows(place.spool());
        this.revisions = LegacyDir.revisions(place.spool());
    }

    public static Ledger read(CopyUrls urls, Supplier<Copies> copies) {
        return new FormerRecords(urls, copies).ledger();
    }

    private Ledger ledger() {
        Map<TreePath, Tracked> records = new LinkedHashMap<>();
        SortedMap<Integer, Header.UrlState> states = new TreeMap<>();
        revisions.forEach((number, revision) -> states.put(number, new Header.UrlState(revision, "")));
        try (Disk disk = place.openDisk()) {
            for (LegacyDir.Row row : rows) {
                records.put(row.path(), record(row, records.get(row.path().parent()), disk));
            }
        }
        return new Draft(Ledger.of(new Header(0, Fidelity.FULL.bits(), states), records.values()))
                .build(place.options().fidelity());
    }

    private Tracked record(LegacyDir.Row row, @Nullable Tracked parent, Disk disk) {
        Tracked gap = Tracked.gap(row.path());
        Tracked marked = gap.withMarksOf(gap.withMarks(row.flags()), SHARED_MARKS);
        Kind kind = Kind.ofMode(row.mode());
        boolean copied = marked.has(Mark.COPY_ROOT) || (parent != null && parent.isCopy() && !marked.has(Mark.ADD));
        if (kind == null || (!copied && !isCommitted(row, marked))) {
            Instant mtime = Instant.ofEpochSecond(row.mtime());
            Instant ctime = Instant.ofEpochSecond(row.ctime());
            Stamp stamp = new Stamp(row.inode(), row.size(), mtime, ctime, Stamp.UNLISTED, false);
            return marked.at(row.url(), 0).seenAs(stamp, row.mode());
        }
        Tracked record = withBase(marked.without(Mark.ADD), row, kind, reachable(disk, row.path()));
        if (copied) {
            return (record.has(Mark.COPY_ROOT) ? record : record.with(Mark.COPIED))
                    .at(0, sourceRevision(row.path(), parent));
        }
        int url = row.url() != 0 || urls.all().isEmpty()
                ? row.url()
                : urls.all().getFirst().number();
        return record.at(url, row.path().isRoot() ? revisions.getOrDefault(url, 0L) : row.revision());
    }

    private boolean isCommitted(LegacyDir.Row row, Tracked marked) {
        if (!row.path().isRoot()) {
            return row.revision() > 0 || !marked.has(Mark.ADD);
        }
        return rows.stream().anyMatch(other -> other.revision() > 0)
                || revisions.values().stream().anyMatch(revision -> revision > 0);
    }

    private long sourceRevision(TreePath copy, @Nullable Tracked parent) {
        Copies.Source source = copies.get().byDestination().get(copy);
        if (source != null) {
            return source.revision();
        }
        return parent == null ? 0 : parent.revision();
    }

    private Tracked withBase(Tracked record, LegacyDir.Row row, Kind kind, @Nullable Found found) {
        Instant mtime = found != null && found.stat().mtime().getEpochSecond() == row.mtime()
                ? found.stat().mtime()
                : Instant.ofEpochSecond(row.mtime());
        int mode = kind == Kind.SYMLINK ? 0777 : row.mode() & 07777;
        Entry entry = new Entry(row.path(), content(row, kind, found), new Metadata(mode, row.uid(), row.gid(), mtime));
        // After sync-repos, FSVS has neither an inode nor a true size for an entry that is not on disk.
        long inode = kind == Kind.FILE && row.size() == 0 ? 0 : row.inode();
        long size = kind.isDevice() ? 0 : row.size();
        return record.with(Base.of(entry, row.md5()))
                .with(new Stamp(inode, size, mtime, Instant.ofEpochSecond(row.ctime()), Stamp.UNLISTED, false));
    }

    private static @Nullable Found reachable(Disk disk, TreePath path) {
        try {
            return disk.find(path);
        } catch (SystemFailure reportedByTheScan) {
            return null;
        }
    }

    private Content content(LegacyDir.Row row, Kind kind, @Nullable Found found) {
        if (kind == Kind.SYMLINK) {
            boolean same = found != null && found.kind() == kind && hasMd5(found.content(), row.md5());
            return found != null && same ? found.content() : new Content.Symlink(Bytes.EMPTY);
        }
        if (kind == Kind.DIRECTORY) {
            return Content.DIRECTORY;
        }
        Content device = SpecialText.parse(row.device().getBytes(US_ASCII));
        return device != null ? device : new Content.File(Objects.requireNonNullElse(row.md5(), new Md5(0, 0)));
    }

    /** The spool has no link's target, only the MD5 of its text in the repository. */
    private boolean hasMd5(Content link, @Nullable Md5 recorded) {
        Charset charset = new TakenOverSettings(place).charset();
        byte[] text = SpecialText.of(link);
        return Md5.of(text).equals(recorded)
                || (charset != null
                        && Md5.of(new String(text, charset).getBytes(UTF_8)).equals(recorded));
    }

    /** The pending copies, whose sources FSVS stores as whole URLs. */
    public static Copies copies(List<LegacyDir.Copy> legacy, CopyUrls urls) {
        Copies copies = new Copies(new TreeMap<>());
        for (LegacyDir.Copy pending : legacy) {
            UrlSpec url = urls.all().stream()
                    .filter(candidate -> pending.url().startsWith(candidate.url() + "/"))
                    .findFirst()
                    .orElseThrow(() -> new Failure("\"" + pending.destination().dotted()
                            + "\" is a pending copy from outside this copy's URLs.\nCommit it with FSVS in C first."));
            TreePath source = TreePath.of(pending.url().substring(url.url().length() + 1));
            copies.byDestination()
                    .put(pending.destination(), new Copies.Source(url.number(), source, pending.revision()));
        }
        return copies;
    }
}
