package fsvs.internal.base.events;

import fsvs.posix.Directory;
import fsvs.posix.Errno;
import fsvs.posix.Host;
import fsvs.posix.HostFiles;
import fsvs.posix.HostPaths;
import fsvs.posix.Scratch;
import fsvs.posix.Syscall;
import fsvs.tree.Bytes;
import fsvs.tree.Failure;
import java.io.ByteArrayOutputStream;
import java.util.function.UnaryOperator;

/** A Unix socket between two processes of one user, which carries one request and one answer. */
public final class LocalSocket extends Pollable {
    private static final int UNIX = 1;
    private static final int STREAM = 1;
    private static final int SOCKET_LEVEL = 1;
    private static final int PEER_CREDENTIALS = 17;
    private static final int RECEIVE_TIMEOUT = 20;
    private static final int SEND_TIMEOUT = 21;
    private static final int NO_SIGNAL = 0x4000;
    private static final int END_OF_WRITING = 1;
    private static final int BACKLOG = 64;
    private static final long PATIENCE_SECONDS = 1;

    private final String path;

    private LocalSocket(long fd, String path) {
        super(Syscall.check(fd, "use the socket", path));
        this.path = path;
    }

    /** Replaces what is at the path. */
    public static LocalSocket listen(String path) {
        HostFiles.remove(path);
        LocalSocket socket = new LocalSocket(Syscall.SOCKET.call(UNIX, STREAM | CLOSE_ON_EXEC | NON_BLOCKING, 0), path);
        try {
            socket.check(socket.withAddress(Syscall.BIND));
            socket.check(Syscall.LISTEN.call(socket.fd(), BACKLOG, 0));
            return socket;
        } catch (Failure e) {
            socket.close();
            throw e;
        }
    }

    /** Sends a request and returns the answer. It fails if nobody listens, another user does, or a second passes in silence. */
    public static byte[] ask(String path, byte[] request) {
        try (LocalSocket socket = new LocalSocket(Syscall.SOCKET.call(UNIX, STREAM | CLOSE_ON_EXEC, 0), path)) {
            socket.limitWaiting();
            socket.check(socket.withAddress(Syscall.CONNECT));
            socket.requireOwnUser();
            socket.send(request);
            return socket.receive();
        }
    }

    /** Serves one caller, if one is waiting. It fails as {@link #ask} does. */
    public void answer(UnaryOperator<byte[]> answers) {
        long accepted = Syscall.ACCEPT4.call(Scratch.get(), fd(), 0, 0, CLOSE_ON_EXEC);
        if (accepted != -Errno.EAGAIN) {
            try (LocalSocket caller = new LocalSocket(accepted, path)) {
                caller.limitWaiting();
                caller.requireOwnUser();
                caller.send(answers.apply(caller.receive()));
            }
        }
    }

    /** An address has room for 108 bytes, so the folder is named by its descriptor. */
    private long withAddress(Syscall call) {
        try (Directory folder = Directory.open(HostPaths.parent(path))) {
            byte[] address = pathThrough(folder, Bytes.of(HostPaths.name(path))).toArray();
            Scratch scratch = Scratch.get();
            scratch.memory().putShort(Scratch.STRUCT, (short) UNIX).put(Scratch.STRUCT + Short.BYTES, address);
            return call.call(fd(), scratch.address(Scratch.STRUCT), Short.BYTES + (long) address.length);
        }
    }

    private void limitWaiting() {
        Scratch scratch = Scratch.get();
        scratch.memory().putLong(Scratch.STRUCT, PATIENCE_SECONDS).putLong(Scratch.STRUCT + Long.BYTES, 0);
        for (int option : new int[] {RECEIVE_TIMEOUT, SEND_TIMEOUT}) {
            check(Syscall.SETSOCKOPT.call(
                    scratch, fd(), SOCKET_LEVEL, option, scratch.address(Scratch.STRUCT), 2L * Long.BYTES, 0));
        }
    }

    private void requireOwnUser() {
        Scratch scratch = Scratch.get();
        int length = Scratch.STRUCT + 16;
        scratch.memory().putInt(length, 3 * Integer.BYTES);
        long value = scratch.address(Scratch.STRUCT);
        check(Syscall.GETSOCKOPT.call(
                scratch, fd(), SOCKET_LEVEL, PEER_CREDENTIALS, value, scratch.address(length), 0));
        int uid = scratch.memory().getInt(Scratch.STRUCT + Integer.BYTES);
        check(uid == Host.uid() ? 0 : -Errno.EACCES);
    }

    private void send(byte[] message) {
        Scratch scratch = Scratch.get();
        int done = 0;
        while (done < message.length) {
            int count = Math.min(message.length - done, Scratch.DATA_LIMIT);
            scratch.memory().put(Scratch.DATA, message, done, count);
            done += (int) check(Syscall.SENDTO.call(scratch, fd(), scratch.address(Scratch.DATA), count, NO_SIGNAL));
        }
        check(Syscall.SHUTDOWN.call(fd(), END_OF_WRITING, 0));
    }

    private byte[] receive() {
        Scratch scratch = Scratch.get();
        ByteArrayOutputStream message = new ByteArrayOutputStream();
        while (true) {
            int count = (int) check(Syscall.READ.call(fd(), scratch.address(Scratch.DATA), Scratch.DATA_LIMIT));
            if (count == 0) {
                return message.toByteArray();
            }
            message.writeBytes(scratch.bytes(Scratch.DATA, count).toArray());
            check(message.size() > HostFiles.READ_LIMIT ? -Errno.E2BIG : 0);
        }
    }

    private long check(long result) {
        return Syscall.check(result, "use the socket", path);
    }
}
