package fsvs.internal.svn.session;

import fsvs.tree.Background;
import java.io.BufferedOutputStream;
import java.io.Closeable;
import java.io.FilterInputStream;
import java.io.FilterOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.net.SocketTimeoutException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;
import org.tmatesoft.svn.util.SVNLogType;

/**
 * Ends the connections of one repository when a read or write has been stuck for too long. SVNKit lets its log wrap every
 * network stream, which is the one place where all protocols can be watched.
 */
public final class SessionWatchdog extends Sessions.NoLog implements AutoCloseable {
    private static final Duration GREETING = Duration.ofSeconds(30);
    private static final long TICK_NANOS = 200_000_000;
    private static final int HTTP_BUFFER = 256 * 1024;

    private final Duration limit;
    private final boolean http;
    /** Counts the starts and ends of reads and writes, so it is odd during one. */
    private final AtomicLong activity = new AtomicLong();

    private final List<Closeable> connections = new CopyOnWriteArrayList<>();
    private volatile @Nullable String complaint;
    private volatile boolean closed;

    private interface Transfer {
        int run() throws IOException;
    }

    /** @param limit zero for none */
    public SessionWatchdog(Duration limit, boolean http) {
        this.limit = limit;
        this.http = http;
    }

    public Duration limit() {
        return limit;
    }

    /** Why the connection was given up; null if it was not. */
    @Nullable
    public String complaint() {
        return complaint;
    }

    /** Registers a connection, which is closed if the watchdog gives up. */
    void watch(Closeable connection) {
        connections.add(connection);
    }

    /**
     * Makes the first contact. Unattended, that has a short limit of its own, which covers the name lookup, TLS and the
     * login too; a person may be asked for a password meanwhile.
     */
    public void greet(Runnable contact, boolean attended) {
        if (!limit.isZero() && !http) {
            Thread.ofPlatform().daemon().start(this::checkPeriodically);
        }
        if (attended) {
            contact.run();
            return;
        }
        Duration patience = limit.isZero() || limit.compareTo(GREETING) > 0 ? GREETING : limit;
        Background<Boolean> attempt = Background.start(() -> {
            contact.run();
            return true;
        });
        if (attempt.endsWithin(patience)) {
            attempt.result();
        } else {
            giveUp("There was no greeting from the server within " + patience.toSeconds() + " s.");
        }
    }

    private void checkPeriodically() {
        long seen = 0;
        long since = System.nanoTime();
        while (!closed && complaint == null) {
            LockSupport.parkNanos(TICK_NANOS);
            long now = activity.get();
            if (now != seen || now % 2 == 0) {
                seen = now;
                since = System.nanoTime();
            } else if (System.nanoTime() - since > limit.toNanos()) {
                fallSilent();
            }
        }
    }

    /** Gives up because the server has been silent for longer than the limit. */
    public void fallSilent() {
        giveUp("The server was silent for " + limit.toSeconds() + " s (option server_timeout).");
    }

    private void giveUp(String why) {
        complaint = complaint == null ? why : complaint;
        // Closing a stream may wait for whoever is stuck in it.
        Background.start(() -> {
                    connections.forEach(SessionWatchdog::end);
                    return true;
                })
                .endsWithin(Duration.ofSeconds(1));
    }

    private static void end(Closeable connection) {
        try {
            connection.close();
        } catch (IOException alreadyBroken) {
            return;
        }
    }

    private int watched(Transfer transfer) throws IOException {
        activity.lazySet(activity.get() + 1);
        try {
            return transfer.run();
        } finally {
            activity.lazySet(activity.get() + 1);
        }
    }

    /** Over HTTP, the socket's own timeout covers reading. */
    @Override
    public InputStream createLogStream(SVNLogType type, InputStream in) {
        if (http) {
            return in;
        }
        watch(in);
        return new FilterInputStream(in) {
            @Override
            public int read() throws IOException {
                return watched(in::read);
            }

            @Override
            public int read(byte[] bytes, int offset, int length) throws IOException {
                return watched(() -> in.read(bytes, offset, length));
            }
        };
    }

    @Override
    public OutputStream createLogStream(SVNLogType type, OutputStream out) {
        OutputStream limited = new FilterOutputStream(out) {
            @Override
            public void write(int b) throws IOException {
                write(new byte[] {(byte) b}, 0, 1);
            }

            @Override
            public void write(byte[] bytes, int offset, int length) throws IOException {
                send(() -> {
                    out.write(bytes, offset, length);
                    if (http) {
                        out.flush();
                    }
                    return length;
                });
            }

            @Override
            public void flush() throws IOException {
                if (!http) {
                    send(() -> {
                        out.flush();
                        return 0;
                    });
                }
            }

            @Override
            public void close() throws IOException {
                if (complaint == null) {
                    out.close();
                }
            }
        };
        return http ? new BufferedOutputStream(limited, HTTP_BUFFER) : limited;
    }

    /** SVNKit hides the socket of an HTTP connection, so a write that is stuck there is left behind on its own thread. */
    private void send(Transfer transfer) throws IOException {
        if (complaint != null) {
            throw new IOException(complaint);
        }
        if (!http || limit.isZero()) {
            watched(transfer);
            return;
        }
        Background<Integer> write = Background.start(() -> {
            try {
                return transfer.run();
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
        });
        if (!write.endsWithin(limit)) {
            fallSilent();
            throw new SocketTimeoutException(complaint);
        }
        try {
            write.result();
        } catch (UncheckedIOException e) {
            throw e.getCause();
        }
    }

    @Override
    public void close() {
        closed = true;
    }
}
