package fsvs.tree;

import org.jspecify.annotations.Nullable;

/** What an entry is, type included. Two entries have the same content exactly if these values are equal. */
public sealed interface Content {
    Content DIRECTORY = new Directory();
    Content FIFO = new Fifo();

    Kind kind();

    /** A regular file, known by the digest of its bytes. */
    record File(Md5 md5) implements Content {
        @Override
        public boolean equals(@Nullable Object other) {
            return other instanceof File that && md5.equals(that.md5);
        }

        @Override
        public int hashCode() {
            return md5.hashCode();
        }

        @Override
        public Kind kind() {
            return Kind.FILE;
        }
    }

    /** A directory. Its children are entries of their own. */
    record Directory() implements Content {
        @Override
        public boolean equals(@Nullable Object other) {
            return other instanceof Directory;
        }

        @Override
        public int hashCode() {
            return 1;
        }

        @Override
        public Kind kind() {
            return Kind.DIRECTORY;
        }
    }

    /** A symbolic link. */
    record Symlink(Bytes target) implements Content {
        @Override
        public boolean equals(@Nullable Object other) {
            return other instanceof Symlink that && target.equals(that.target);
        }

        @Override
        public int hashCode() {
            return target.hashCode();
        }

        @Override
        public Kind kind() {
            return Kind.SYMLINK;
        }
    }

    /** A character or block device. */
    record Device(Kind kind, int major, int minor) implements Content {}

    /** A named pipe. */
    record Fifo() implements Content {
        @Override
        public Kind kind() {
            return Kind.FIFO;
        }
    }
}
