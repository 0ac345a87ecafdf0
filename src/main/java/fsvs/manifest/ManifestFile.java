package fsvs.manifest;

import fsvs.internal.sync.manifest.encoding.RecordType;
import fsvs.posix.HostFiles;
import fsvs.posix.HostPaths;
import fsvs.posix.OpenFile;
import fsvs.posix.Stat;
import fsvs.tree.Failure;
import fsvs.tree.Kind;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.util.function.Consumer;

/** Stores a manifest under a name that the user gave. */
public final class ManifestFile {
    /** A short secret can be guessed from its MD5, so a new manifest is private. */
    private static final int NEW_MODE = 0600;

    private ManifestFile() {}

    /** Replaces the file atomically, but only if it is a manifest, or empty. */
    public static void write(String path, Consumer<OutputStream> writer) {
        Stat old = HostFiles.stat(path);
        if (old != null && old.kind() != Kind.FILE) {
            throw new Failure("\"" + path + "\" is not a regular file; \"-\" writes the manifest to standard output.");
        }
        if (old != null && old.size() > 0 && !hasSignature(path)) {
            throw new Failure("\"" + path + "\" exists and is not a manifest. Remove it, or choose another name.");
        }
        int mode = old == null ? NEW_MODE : old.permissions();
        HostFiles.replace(HostPaths.real(path), mode, /* durable= */ true, file -> writer.accept(file.output()));
    }

    private static boolean hasSignature(String path) {
        try (OpenFile file = HostFiles.open(path)) {
            byte[] start = new byte[5];
            int signature = file != null && file.readAt(0, start, 0, 5) == 5
                    ? ByteBuffer.wrap(start).getInt(1)
                    : 0;
            return signature == RecordType.SIGNATURE || signature == Integer.reverseBytes(RecordType.SIGNATURE);
        }
    }
}
