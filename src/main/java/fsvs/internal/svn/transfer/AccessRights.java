package fsvs.internal.svn.transfer;

import static java.util.Objects.requireNonNull;

import fsvs.posix.Directory;
import fsvs.posix.Handle;
import fsvs.posix.HostFiles;
import fsvs.posix.OpenFile;
import fsvs.posix.Stat;
import fsvs.tree.Bytes;
import fsvs.tree.Kind;
import java.util.Map;
import java.util.TreeMap;

/** Gives a repository that was built anew the owners, modes and ACLs of the one that it replaces. */
final class AccessRights {
    private AccessRights() {}

    /** An entry that the old repository lacks, as after packing, gets those of its directory or of {@code db/current}. */
    static void copy(String old, String rebuilt) {
        copyDirectory(old, rebuilt, old, old + "/db/current");
    }

    /** A directory comes after its entries, so that nobody else can enter the repository before all is done. */
    private static void copyDirectory(String old, String rebuilt, String likeDirectory, String likeFile) {
        String model = HostFiles.isDirectory(old) ? old : likeDirectory;
        try (Directory directory = Directory.open(rebuilt)) {
            for (Bytes name : directory.list()) {
                Kind kind = requireNonNull(directory.stat(name)).kind();
                String counterpart = old + "/" + name;
                if (kind == Kind.DIRECTORY) {
                    copyDirectory(counterpart, rebuilt + "/" + name, model, likeFile);
                } else if (kind == Kind.FILE) {
                    try (OpenFile file = requireNonNull(directory.openFile(name))) {
                        copyRights(HostFiles.exists(counterpart) ? counterpart : likeFile, file);
                    }
                }
            }
            copyRights(model, directory);
        }
    }

    private static void copyRights(String model, Handle to) {
        try (OpenFile from = requireNonNull(HostFiles.open(model))) {
            Stat wanted = from.stat();
            Stat found = to.stat();
            if (wanted.identity().equals(found.identity())) {
                return;
            }
            if (wanted.uid() != found.uid() || wanted.gid() != found.gid()) {
                to.chown(wanted.uid(), wanted.gid());
            }
            NodeChange.between(accessAttributes(to), accessAttributes(from))
                    .forEach((name, value) -> value.ifPresentOrElse(
                            bytes -> to.xattrs().set(name, bytes),
                            () -> to.xattrs().remove(name)));
            to.chmod(wanted.permissions());
        }
    }

    private static Map<String, Bytes> accessAttributes(Handle entry) {
        Map<String, Bytes> attributes = new TreeMap<>(entry.xattrs().read());
        attributes.keySet().removeIf(name -> !name.startsWith("system.posix_acl_") && !name.equals("security.selinux"));
        return attributes;
    }
}
