package fsvs.internal.feature.history;

import fsvs.internal.copy.remote.EntryChange;
import fsvs.internal.svn.history.PastEntry;
import fsvs.tree.Bytes;
import fsvs.tree.Kind;
import fsvs.tree.Md5;
import fsvs.tree.TreePath;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import java.util.SortedSet;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/** Tells in which entries a text came or went: those that hold it more or less often than before. */
final class TextSearch {
    private static final long UNREAD = -1;

    private final Bytes sought;
    private final VersionTexts texts;
    private final SortedSet<TreePath> unread = new TreeSet<>();

    /** By the MD5 of a stored text, as it is and as its update-pipe decodes it. Each is met on both sides of a change. */
    private final Map<Md5, Long> inStored = new HashMap<>();

    private final Map<Md5, Long> inDecoded = new HashMap<>();

    TextSearch(Bytes sought, VersionTexts texts) {
        this.sought = sought;
        this.texts = texts;
    }

    boolean cameOrWent(EntryChange change) {
        PastEntry before = change.before();
        PastEntry after = change.after();
        if (before != null && after != null && Objects.equals(before.stored(), after.stored())) {
            return false;
        }
        long old = count(before);
        long now = count(after);
        if (old == UNREAD || now == UNREAD) {
            unread.add(change.path());
            return false;
        }
        return old != now;
    }

    private long count(@Nullable PastEntry version) {
        Md5 stored = version == null ? null : version.stored();
        if (version == null || stored == null) {
            return 0;
        }
        Long known = inStored.get(stored);
        if (known == null && version.isPiped()) {
            return inDecoded.computeIfAbsent(stored, key -> decoded(version));
        }
        if (known == null) {
            OccurrenceCounter found = new OccurrenceCounter(sought);
            version.read(found);
            // A link or device is stored as a description, which has words of its own.
            known = found.count() == 0 || version.entry().kind() == Kind.FILE ? found.count() : decoded(version);
            inStored.put(stored, known);
        }
        return known;
    }

    private long decoded(PastEntry version) {
        OccurrenceCounter found = new OccurrenceCounter(sought);
        return texts.write(version, found) ? found.count() : UNREAD;
    }

    /** The files of which a version could not be decoded. */
    SortedSet<TreePath> unread() {
        return unread;
    }
}
