package fsvs.internal.system.packages;

import fsvs.internal.base.process.ProcessTree;
import fsvs.internal.base.process.ProgramResult;
import fsvs.posix.Program;
import fsvs.tree.Background;
import fsvs.tree.Bytes;
import fsvs.tree.Failure;
import fsvs.tree.TreePath;
import java.io.IOException;
import java.io.InputStream;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.apache.commons.compress.archivers.ArchiveEntry;
import org.apache.commons.compress.archivers.ArchiveInputStream;
import org.apache.commons.compress.archivers.cpio.CpioArchiveInputStream;
import org.apache.commons.compress.archivers.tar.TarArchiveInputStream;

/** Reads files out of packages' archives, with the managers' own programs. */
public final class PackageArchives {
    private static final Duration UNPACK_DEADLINE = Duration.ofSeconds(10);
    private static final Duration DOWNLOAD_DEADLINE = Duration.ofMinutes(10);

    private PackageArchives() {}

    /**
     * The texts that an archive has at some paths, but for those longer than a limit. A damaged archive gives what could be
     * read of it, since each text is checked against its digest anyway.
     */
    public static Map<TreePath, Bytes> read(PackageDatabase database, String archive, Set<TreePath> wanted, int limit) {
        Map<TreePath, Bytes> texts = new HashMap<>();
        String command = "exec 2>/dev/null\n" + database.unpackCommand();
        Process process = PackageTools.runner(Program.of(List.of("/bin/sh", "-c", command, "fsvs", archive)))
                .start();
        try {
            Background<Boolean> reading =
                    Background.start(() -> collect(database.format(), process, wanted, limit, texts));
            return reading.endsWithin(UNPACK_DEADLINE) ? texts : Map.of();
        } finally {
            ProcessTree.kill(process);
        }
    }

    /** False if the archive is damaged. */
    private static boolean collect(
            PackageFormat format, Process process, Set<TreePath> wanted, int limit, Map<TreePath, Bytes> texts) {
        InputStream stream = process.getInputStream();
        try (ArchiveInputStream<?> entries = format == PackageFormat.RPM
                ? new CpioArchiveInputStream(stream, "UTF-8")
                : new TarArchiveInputStream(stream, "UTF-8")) {
            for (ArchiveEntry entry = entries.getNextEntry(); entry != null; entry = entries.getNextEntry()) {
                TreePath path = ShippedFile.pathOf(entry.getName().replaceFirst("^(\\./|/)?", "/"));
                if (path != null && wanted.contains(path) && entry.getSize() <= limit) {
                    texts.put(path, Bytes.of(entries.readAllBytes()));
                }
                if (texts.size() == wanted.size()) {
                    break;
                }
            }
            return true;
        } catch (IOException | IllegalArgumentException damaged) {
            return false;
        }
    }

    /** Downloads the archive of an installed package into a folder, and returns its paths there. */
    public static List<String> download(PackageDatabase database, InstalledPackage wanted, String folder) {
        ProgramResult result = PackageTools.runner(database.downloader(wanted, folder))
                .deadline(DOWNLOAD_DEADLINE)
                .run();
        if (!result.succeeded()) {
            throw new Failure(wanted.id() + " " + wanted.version() + " could not be downloaded: "
                    + result.errors().toString().strip());
        }
        return PackageTools.filesIn(folder, name -> database.isArchiveOf(name, wanted));
    }
}
