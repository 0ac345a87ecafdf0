package fsvs.posix;

import fsvs.tree.Bytes;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** The extended attributes of one open entry. Names are {@link OsText}. */
public final class Xattrs {
    private static final int VALUE_LIMIT = 65536;

    private final Handle handle;
    private final Scratch scratch = Scratch.get();

    Xattrs(Handle handle) {
        this.handle = handle;
    }

    /** All attributes that this process may see; none where the file system has none. */
    public Map<String, Bytes> read() {
        long data = scratch.address(Scratch.DATA);
        long length = call(Syscall.FLISTXATTR, Syscall.LISTXATTR, Syscall.LLISTXATTR, data, VALUE_LIMIT, 0);
        if (length == 0 || length == -Errno.EOPNOTSUPP) {
            return Map.of();
        }
        handle.check(length, "list the attributes of");
        List<Bytes> names = new ArrayList<>();
        for (int at = 0; at < length; at += names.getLast().length() + 1) {
            names.add(scratch.string(Scratch.DATA + at));
        }
        Map<String, Bytes> values = new HashMap<>();
        for (Bytes name : names) {
            long size = call(
                    Syscall.FGETXATTR, Syscall.GETXATTR, Syscall.LGETXATTR, scratch.second(name), data, VALUE_LIMIT);
            if (size != -Errno.ENODATA) {
                values.put(
                        name.toString(), scratch.bytes(Scratch.DATA, (int) handle.check(size, "read " + name + " of")));
            }
        }
        return values;
    }

    public void set(String name, Bytes value) {
        long result = -Errno.ERANGE;
        if (value.length() <= VALUE_LIMIT) {
            scratch.memory().put(Scratch.DATA, value.toArray());
            long key = scratch.second(Bytes.of(name));
            long data = scratch.address(Scratch.DATA);
            result = call(Syscall.FSETXATTR, Syscall.SETXATTR, Syscall.LSETXATTR, key, data, value.length());
        }
        handle.check(result, "set " + name + " on");
    }

    public void remove(String name) {
        long result = call(
                Syscall.FREMOVEXATTR, Syscall.REMOVEXATTR, Syscall.LREMOVEXATTR, scratch.second(Bytes.of(name)), 0, 0);
        handle.check(result == -Errno.ENODATA ? 0 : result, "remove " + name + " from");
    }

    private long call(Syscall byDescriptor, Syscall throughProc, Syscall byPath, long a, long b, long c) {
        if (!handle.isPathOnly()) {
            return byDescriptor.call(scratch, handle.fd(), a, b, c);
        }
        return (Host.hasProc() ? throughProc : byPath).call(scratch, scratch.first(handle.pinnedPath()), a, b, c);
    }
}
