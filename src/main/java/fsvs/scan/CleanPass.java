package fsvs.scan;

import static java.util.Objects.requireNonNull;

import fsvs.content.Hasher;
import fsvs.content.Streams;
import fsvs.disk.Disk;
import fsvs.posix.Directory;
import fsvs.posix.OpenFile;
import fsvs.posix.StatProbe;
import fsvs.posix.SystemFailure;
import fsvs.spool.Ledger;
import fsvs.tree.Content;
import fsvs.tree.Kind;
import fsvs.tree.Monitor;
import fsvs.tree.Parallel;
import fsvs.tree.TreePath;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/**
 * Proves entries clean on all cores, by their stamps alone or by hashing as well. It decides nothing else: an entry
 * that it cannot prove clean is left to {@link Scanner}.
 */
final class CleanPass {
    /** Rows that a thread takes at a time: enough to pay for reopening their directories. */
    private static final int CHUNK = 2048;

    private static final int HASHING_CHUNK = 32;
    /** A larger file is left to the careful pass, where all cores share its blocks. */
    private static final long SHARED_FILE_SIZE = 64 << 20;

    private final Ledger ledger;
    private final String root;
    private final boolean hashing;
    private final Monitor monitor;
    private final boolean[] clean;
    private final List<int[]> chunks = new ArrayList<>();
    private final AtomicInteger next = new AtomicInteger();

    private CleanPass(Ledger ledger, String root, boolean hashing, Monitor monitor) {
        this.ledger = ledger;
        this.root = root;
        this.hashing = hashing;
        this.monitor = monitor;
        this.clean = new boolean[ledger.size()];
    }

    /** For each row, whether it is proven clean. */
    static boolean[] run(Ledger ledger, Disk disk, Scope scope, ScanRequest.Check check, Monitor monitor) {
        CleanPass pass = new CleanPass(ledger, disk.root(), check == ScanRequest.Check.EVERYTHING, monitor);
        if (!stampsCount(ledger, disk, scope)) {
            return pass.clean;
        }
        int size = pass.hashing ? HASHING_CHUNK : CHUNK;
        for (TreePath top : scope.tops()) {
            int index = ledger.indexOf(top);
            for (int from = Math.max(1, index); index >= 0 && from < ledger.end(index); from += size) {
                pass.chunks.add(new int[] {from, Math.min(from + size, ledger.end(index))});
            }
        }
        monitor.begin("Checking", ledger.size(), pass.hashing ? pass.bytesToHash() : 0);
        Parallel.run(pass.chunks.size(), pass::work);
        return pass.clean;
    }

    /** Whether a matching stamp is enough to skip an entry: not if the fidelity has changed or depth is limited. */
    static boolean stampsCount(Ledger ledger, Disk disk, Scope scope) {
        return ledger.header().fidelity() == disk.fidelity().bits() && scope.depth() == Scope.UNLIMITED;
    }

    private long bytesToHash() {
        long bytes = 0;
        for (int[] range : chunks) {
            for (int index = range[0]; index < range[1]; index++) {
                bytes += ledger.kind(index) == Kind.FILE && !isShared(index) ? ledger.stampedSize(index) : 0;
            }
        }
        return bytes;
    }

    private boolean isShared(int index) {
        return ledger.stampedSize(index) > SHARED_FILE_SIZE
                && requireNonNull(ledger.base(index)).blocks() != 0;
    }

    private void work() {
        StatProbe probe = new StatProbe();
        Deque<Level> open = new ArrayDeque<>();
        open.push(new Level(0, Directory.open(root)));
        try {
            for (int chunk = next.getAndIncrement(); chunk < chunks.size(); chunk = next.getAndIncrement()) {
                int[] range = chunks.get(chunk);
                for (int index = range[0]; index < range[1]; index++) {
                    check(index, open, probe);
                }
                monitor.advance(range[1] - range[0], 0);
            }
        } finally {
            open.forEach(Level::close);
        }
    }

    private void check(int index, Deque<Level> open, StatProbe probe) {
        Directory parent = enter(ledger.parent(index), open);
        clean[index] = parent != null
                && ledger.provesClean(index, parent, probe)
                && (!hashing || ledger.kind(index) != Kind.FILE || hashes(index, parent));
    }

    /** An open directory by its row; null where it could not be opened. */
    private record Level(int index, @Nullable Directory directory) {
        void close() {
            if (directory != null) {
                directory.close();
            }
        }
    }

    private @Nullable Directory enter(int index, Deque<Level> open) {
        while (open.getFirst().index() > index || ledger.end(open.getFirst().index()) <= index) {
            open.pop().close();
        }
        if (open.getFirst().index() != index) {
            Directory parent = enter(ledger.parent(index), open);
            try {
                open.push(new Level(index, parent == null ? null : parent.openDirectory(ledger.name(index))));
            } catch (SystemFailure leftToTheCarefulPass) {
                open.push(new Level(index, null));
            }
        }
        return open.getFirst().directory();
    }

    private boolean hashes(int index, Directory parent) {
        if (isShared(index)) {
            return false;
        }
        long size = ledger.stampedSize(index);
        try (OpenFile file = parent.openFile(ledger.name(index))) {
            if (file == null) {
                return false;
            }
            Hasher hasher = Hasher.plain();
            Streams.copy(file.input(size), hasher, size, monitor);
            return requireNonNull(ledger.base(index))
                    .content()
                    .equals(new Content.File(hasher.finish().md5()));
        } catch (SystemFailure leftToTheCarefulPass) {
            return false;
        }
    }
}
