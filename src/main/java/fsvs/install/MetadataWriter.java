package fsvs.install;

import fsvs.posix.Errno;
import fsvs.posix.Handle;
import fsvs.posix.Host;
import fsvs.posix.Stat;
import fsvs.posix.SystemFailure;
import fsvs.tree.Attribute;
import fsvs.tree.Bytes;
import fsvs.tree.Fidelity;
import fsvs.tree.Kind;
import fsvs.tree.Metadata;
import fsvs.tree.Monitor;
import fsvs.tree.Warning;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** Sets metadata through a descriptor. What this user or file system cannot set is reported and left out. */
record MetadataWriter(Fidelity fidelity, Monitor monitor) {
    private static final int SET_ID = 06000;
    private static final int OWNER_WRITE = 0200;
    private static final Set<String> BOUND_TO_CONTENT =
            Set.of(Attribute.CAPABILITY.name(), "security.ima", "security.evm");

    /**
     * Sets all but the flags, in the only order that works: chown clears set-id bits and capabilities, so it comes
     * first; an ACL rewrites the mode, so the mode is checked again after it.
     */
    void write(Handle handle, Metadata metadata) {
        write(handle, metadata, Map.of());
    }

    /** The xattrs that this tree does not version, except those that are valid only for the file's old content. */
    Map<String, Bytes> untracked(Handle old) {
        Map<String, Bytes> xattrs = new TreeMap<>(Comparator.<String, Boolean>comparing(
                        name -> Attribute.xattr(name).isAcl())
                .thenComparing(Comparator.naturalOrder()));
        refusalOf(() -> xattrs.putAll(old.xattrs().read()));
        xattrs.keySet().removeIf(name -> fidelity.keeps(Attribute.xattr(name)) || BOUND_TO_CONTENT.contains(name));
        return xattrs;
    }

    /** @param inherited the {@link #untracked} xattrs of the file that this one replaces */
    void write(Handle handle, Metadata metadata, Map<String, Bytes> inherited) {
        Metadata wanted = fidelity.filter(metadata);
        Stat before = handle.stat();
        boolean chowning = before.uid() != wanted.uid() || before.gid() != wanted.gid();
        int mode = chowning ? chown(handle, before, wanted) : wanted.mode();
        boolean hasMode = before.kind() != Kind.SYMLINK;
        inherited.forEach(
                (name, value) -> attempt(() -> handle.xattrs().set(name, value), Warning.LEFT_OUT, Warning.LEFT_OUT));
        if (hasMode && (chowning || before.permissions() != mode || !inherited.isEmpty())) {
            chmod(handle, mode);
        }
        if (writeXattrs(handle, wanted, hasMode ? mode : OWNER_WRITE)
                && hasMode
                && handle.stat().permissions() != mode) {
            chmod(handle, mode);
        }
        setMtime(handle, wanted.mtime());
    }

    /** Returns the mode to set: a set-id bit must not hand out the rights of an owner that could not be replaced. */
    private int chown(Handle handle, Stat before, Metadata wanted) {
        if (attempt(() -> handle.chown(wanted.uid(), wanted.gid()), Warning.CHOWN_EPERM, Warning.CHOWN_OTHER)) {
            return wanted.mode();
        }
        boolean groupSet = before.gid() == wanted.gid()
                || (before.uid() != wanted.uid() && refusalOf(() -> handle.chown(-1, wanted.gid())) == null);
        int forfeited = (before.uid() == wanted.uid() ? 0 : 04000) | (groupSet ? 0 : 02000);
        return wanted.mode() & ~(before.isDirectory() ? 0 : forfeited & SET_ID);
    }

    void chmod(Handle handle, int mode) {
        attempt(() -> handle.chmod(mode), Warning.CHMOD_EPERM, Warning.CHMOD_OTHER);
    }

    void setMtime(Handle handle, Instant mtime) {
        attempt(() -> handle.setMtime(mtime), Warning.LEFT_OUT, Warning.LEFT_OUT);
    }

    /** Sets and removes xattrs, and returns whether any had to change. */
    private boolean writeXattrs(Handle handle, Metadata wanted, int mode) {
        if (!fidelity.xattrs() && !fidelity.acls()) {
            return false;
        }
        SortedMap<Attribute, Bytes> present = new TreeMap<>();
        handle.xattrs().read().forEach((name, value) -> present.put(Attribute.xattr(name), value));
        List<Attribute> differing =
                new ArrayList<>(new Metadata(0, 0, 0, Instant.EPOCH, present).attributesDifferingFrom(wanted));
        // The kernel labels every new file, and a label cannot be removed.
        differing.removeIf(name -> name.family() != Attribute.Family.XATTR
                || !fidelity.keeps(name)
                || (name.equals(Attribute.SELINUX_LABEL) && !wanted.has(name)));
        if (differing.isEmpty()) {
            return false;
        }
        if ((mode & OWNER_WRITE) == 0 && Host.uid() != 0) {
            // Setting user.* needs write permission, which the ACL may take away again: it goes last.
            refusalOf(() -> handle.chmod(mode | OWNER_WRITE));
        }
        differing.sort(Comparator.comparing(Attribute::isAcl));
        for (Attribute name : differing) {
            Bytes value = wanted.get(name);
            attempt(
                    () -> {
                        if (value == null) {
                            handle.xattrs().remove(name.name());
                        } else {
                            handle.xattrs().set(name.name(), value);
                        }
                    },
                    Warning.LEFT_OUT,
                    Warning.LEFT_OUT);
        }
        return true;
    }

    /** The flags that an entry should get, given those it had; they come last, since they forbid any further change. */
    int flagsFor(Metadata wanted, int before) {
        return fidelity.flags()
                ? (wanted.has(Attribute.IMMUTABLE) ? Stat.IMMUTABLE : 0)
                        | (wanted.has(Attribute.APPEND_ONLY) ? Stat.APPEND_ONLY : 0)
                : before;
    }

    void setFlags(Handle handle, int flags) {
        if (handle.stat().flags() != flags) {
            attempt(() -> handle.setFlags(flags), Warning.LEFT_OUT, Warning.LEFT_OUT);
        }
    }

    /** Runs a call; a refusal becomes a warning. */
    private boolean attempt(Runnable call, Warning notPermitted, Warning other) {
        SystemFailure refusal = refusalOf(call);
        if (refusal != null) {
            monitor.warn(
                    refusal.is(Errno.EPERM) ? notPermitted : other,
                    refusal.getMessage() + " It is left out, and will not be committed as a change.");
        }
        return refusal == null;
    }

    /** Runs a call; null if it succeeds. A full, read-only or failing disk is no refusal, and stays an error. */
    private static @Nullable SystemFailure refusalOf(Runnable call) {
        try {
            call.run();
            return null;
        } catch (SystemFailure e) {
            if (!isRefusal(e)) {
                throw e;
            }
            return e;
        }
    }

    private static boolean isRefusal(SystemFailure e) {
        return e.is(
                Errno.EPERM,
                Errno.EACCES,
                Errno.EINVAL,
                Errno.EOPNOTSUPP,
                Errno.ENOTTY,
                Errno.ERANGE,
                Errno.E2BIG,
                Errno.ENOSYS);
    }
}
