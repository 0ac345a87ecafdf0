package fsvs.spool;

import fsvs.tree.Entry;
import fsvs.tree.Kind;
import fsvs.tree.Stamp;
import fsvs.tree.TreePath;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * The spool's record of one path. One with neither base nor marks is a <em>gap</em>: the repository may have this path
 * at the parent's revision, but the working copy has not taken it.
 *
 * @param url the internal number of its URL; for a new entry, of the URL it is pinned to, or 0
 * @param revision a revision in which the path is as the base says
 * @param touched the revision of the last commit or update that included it, which is the one that users are shown
 */
public record Tracked(
        TreePath path, @Nullable Base base, int marks, int url, long revision, long touched, Stamp stamp) {
    public static Tracked gap(TreePath path) {
        return new Tracked(path, null, 0, 0, 0, 0, Stamp.NONE);
    }

    /** Whether it says no more than {@link #gap} does. */
    public boolean isBlank() {
        return base == null && marks == 0 && url == 0 && revision == 0 && touched == 0 && stamp.equals(Stamp.NONE);
    }

    public boolean has(Mark mark) {
        return (marks & mark.bit()) != 0;
    }

    public boolean isCopy() {
        return has(Mark.COPY_ROOT) || has(Mark.COPIED);
    }

    /** Whether the repository has this path. */
    public boolean isVersioned() {
        return base != null && !isCopy();
    }

    /** Whether the user's commands can name it without it being on disk. */
    public boolean isKnown() {
        return base != null || has(Mark.ADD);
    }

    /** The base as an entry, a copy's included. */
    public @Nullable Entry entry() {
        return base == null ? null : new Entry(path, base.content(), base.metadata());
    }

    /** The repository's version; null if it does not have this path. */
    public @Nullable Entry versioned() {
        return isCopy() ? null : entry();
    }

    /** Whether the repository has this path, as an entry of that kind. */
    public boolean isVersionedAs(Kind kind) {
        return base != null && !isCopy() && base.content().kind() == kind;
    }

    /**
     * Stores how an entry without a base looks, to describe it should it vanish before its commit. Its stamp proves
     * nothing and counts no names, so the place of that count holds the {@code st_mode}.
     */
    public Tracked seenAs(Stamp seen, int mode) {
        return with(seen.unsettled().withChildren(mode));
    }

    /** The {@code st_mode} that {@link #seenAs} was given; that of a file without rights if there was none. */
    public int seenMode() {
        return base == null && stamp.children() > 0 ? stamp.children() : Kind.FILE.typeBits();
    }

    /** The type of the base, or else as the entry was seen. */
    public Kind recordedKind() {
        return base != null ? base.content().kind() : Objects.requireNonNullElse(Kind.ofMode(seenMode()), Kind.FILE);
    }

    /** This record with exactly those of the {@code carried} marks that {@code other} has. */
    public Tracked withMarksOf(Tracked other, Mark... carried) {
        Tracked marked = withMarks(0);
        for (Mark mark : carried) {
            marked = other.has(mark) ? marked.with(mark) : marked;
        }
        return marked;
    }

    public Tracked unmarked() {
        return withMarks(0);
    }

    public Tracked with(Mark mark) {
        return withMarks(marks | mark.bit());
    }

    public Tracked without(Mark... cleared) {
        int rest = marks;
        for (Mark mark : cleared) {
            rest &= ~mark.bit();
        }
        return withMarks(rest);
    }

    public Tracked withMarks(int bits) {
        return new Tracked(path, base, bits, url, revision, touched, stamp);
    }

    public Tracked with(Base changed) {
        return new Tracked(path, changed, marks, url, revision, touched, stamp);
    }

    public Tracked with(Stamp changed) {
        return new Tracked(path, base, marks, url, revision, touched, changed);
    }

    public Tracked at(int urlNumber, long newRevision) {
        return new Tracked(path, base, marks, urlNumber, newRevision, newRevision, stamp);
    }

    Encoder encode(Encoder out) {
        return encodeWithoutPath(out.path(path));
    }

    Encoder encodeWithoutPath(Encoder out) {
        return out.optional(base, (to, present) -> present.encode(to))
                .number(marks)
                .number(url)
                .number(revision)
                .number(touched)
                .stamp(stamp);
    }

    static Tracked decode(Decoder in) {
        return decode(in.path(), in);
    }

    static Tracked decode(TreePath path, Decoder in) {
        return new Tracked(
                path, in.optional(Base::decode), in.integer(), in.integer(), in.number(), in.number(), in.stamp());
    }
}
