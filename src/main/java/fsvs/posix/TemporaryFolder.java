package fsvs.posix;

import fsvs.tree.Bytes;
import fsvs.tree.Failure;
import java.io.OutputStream;
import java.util.UUID;
import java.util.function.Consumer;

/** A private folder for files that outside programs must see by name. Closing it removes it. */
public final class TemporaryFolder implements AutoCloseable {
    private final String path;

    public TemporaryFolder() {
        String chosen = System.getenv("TMPDIR");
        String parent = chosen == null || chosen.isEmpty() ? "/tmp" : HostPaths.absolute(chosen);
        String name = "fsvs." + UUID.randomUUID();
        try (Directory directory = Directory.open(parent)) {
            if (!directory.makeDirectory(Bytes.of(name), 0700)) {
                throw new Failure("\"" + name + "\" already exists in " + parent + ".");
            }
        }
        path = HostPaths.join(parent, name);
    }

    public String path() {
        return path;
    }

    /** Creates a file with what {@code writer} writes, and returns its path. */
    public String write(String name, Consumer<OutputStream> writer) {
        String file = HostPaths.join(path, name);
        HostFiles.replace(file, 0600, false, open -> writer.accept(open.output()));
        return file;
    }

    @Override
    public void close() {
        HostFiles.removeTree(path);
    }
}
