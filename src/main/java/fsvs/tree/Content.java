package fsvs.tree;

/** What an entry is, type included. Two entries have the same content exactly if these values are equal. */
public sealed interface Content {
    Content DIRECTORY = new Directory();
    Content FIFO = new Fifo();

    Kind kind();

    /** A regular file, known by the digest of its bytes. */
    record File(Md5 md5) implements Content {
        @Override
        public Kind kind() {
            return Kind.FILE;
        }
    }

    /** A directory. Its children are entries of their own. */
    record Directory() implements Content {
        @Override
        public Kind kind() {
            return Kind.DIRECTORY;
        }
    }

    /** A symbolic link. */
    record Symlink(Bytes target) implements Content {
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
