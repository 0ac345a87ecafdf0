package fsvs.install;

import fsvs.disk.Found;
import fsvs.posix.Stat;
import fsvs.spool.Decoder;
import fsvs.spool.Encoder;
import fsvs.tree.Entry;
import fsvs.tree.Kind;
import fsvs.tree.TreePath;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/**
 * What an installation means to do at one path, as its journal holds it. Directories whose children change have one
 * too, so that they get their mtime, mode and flags back.
 *
 * @param before what was there; null for nothing
 */
record InstallIntent(
        TreePath path,
        Action action,
        @Nullable Entry wanted,
        @Nullable Before before) {
    /** The kinds of {@link Step}, and the keeping of a parent. */
    enum Action {
        PUT,
        ADJUST,
        REMOVE,
        KEEP
    }

    /** The part of {@code stat} that is needed to recognise an entry and undo the unlocking of it. */
    record Before(long inode, int mode, int uid, int gid, int flags, Instant mtime) {
        static Before of(Stat stat) {
            return new Before(stat.inode(), stat.mode(), stat.uid(), stat.gid(), stat.flags(), stat.mtime());
        }

        int permissions() {
            return mode & 07777;
        }

        boolean isDirectory() {
            return Kind.ofMode(mode) == Kind.DIRECTORY;
        }
    }

    static InstallIntent of(Step step) {
        Action action = switch (step) {
            case Step.Put _ -> Action.PUT;
            case Step.Adjust _ -> Action.ADJUST;
            case Step.Remove _ -> Action.REMOVE;
        };
        Found expected = step.expected();
        return new InstallIntent(
                step.path(), action, step.wanted(), expected == null ? null : Before.of(expected.stat()));
    }

    int flagsBefore() {
        return before == null ? 0 : before.flags();
    }

    Encoder encode(Encoder out) {
        return encodeWithoutPath(out.path(path));
    }

    Encoder encodeWithoutPath(Encoder out) {
        return out.text(action.name())
                .optional(wanted, (to, entry) -> to.content(entry.content()).metadata(entry.metadata()))
                .optional(
                        before,
                        (to, old) -> to.number(old.inode())
                                .number(old.mode())
                                .number(old.uid())
                                .number(old.gid())
                                .number(old.flags())
                                .time(old.mtime()));
    }

    static InstallIntent decode(Decoder in) {
        return decode(in.path(), in);
    }

    static InstallIntent decode(TreePath path, Decoder in) {
        return new InstallIntent(
                path,
                Action.valueOf(in.text()),
                in.optional(from -> new Entry(path, from.content(), from.metadata())),
                in.optional(from -> new Before(
                        from.number(), from.integer(), from.integer(), from.integer(), from.integer(), from.time())));
    }
}
