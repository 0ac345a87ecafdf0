package fsvs.install;

import fsvs.content.Blocks;
import fsvs.posix.Stat;
import fsvs.spool.Decoder;
import fsvs.spool.EncodedPacking;
import fsvs.spool.Encoder;
import fsvs.tree.Entry;
import fsvs.tree.TreePath;
import org.jspecify.annotations.Nullable;

/** Compact forms for the maps of an {@link InstallContext}, which have a value for every step. */
final class InstallPackings {
    private InstallPackings() {}

    static final class Intents extends EncodedPacking<InstallIntent> {
        @Override
        protected Encoder write(Encoder out, InstallIntent intent) {
            return intent.encodeWithoutPath(out);
        }

        @Override
        protected InstallIntent read(TreePath path, Decoder in) {
            return InstallIntent.decode(path, in);
        }
    }

    static final class Indexes extends EncodedPacking<Integer> {
        @Override
        protected Encoder write(Encoder out, Integer index) {
            return out.number(index);
        }

        @Override
        protected Integer read(TreePath path, Decoder in) {
            return in.integer();
        }
    }

    /** Entries that came out as they were wanted, and are too small to have blocks. */
    static final class Successes extends EncodedPacking<Installed> {
        @Override
        protected @Nullable Encoder write(Encoder out, Installed done) {
            Entry wanted = done.wanted();
            Entry actual = done.actual();
            if (wanted == null
                    || actual == null
                    || !done.blocks().isEmpty()
                    || !wanted.content().equals(actual.content())) {
                return null;
            }
            return out.content(wanted.content())
                    .metadata(wanted.metadata())
                    .optional(actual.equals(wanted) ? null : actual.metadata(), Encoder::metadata)
                    .stamp(done.stamp());
        }

        @Override
        protected Installed read(TreePath path, Decoder in) {
            Entry wanted = new Entry(path, in.content(), in.metadata());
            return new Installed(wanted, in.flag() ? wanted.with(in.metadata()) : wanted, in.stamp(), Blocks.NONE);
        }
    }

    static final class Stats extends EncodedPacking<Stat> {
        @Override
        protected Encoder write(Encoder out, Stat stat) {
            return writeStat(out, stat);
        }

        @Override
        protected Stat read(TreePath path, Decoder in) {
            return readStat(in);
        }
    }
}
