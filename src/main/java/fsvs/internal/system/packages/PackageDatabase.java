package fsvs.internal.system.packages;

import fsvs.posix.Program;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;

/** One package manager of one system. Its methods only read, and fail with the manager's own words. */
public interface PackageDatabase {
    /**
     * What a database holds.
     *
     * @param files the config files, and the other entries below /etc, of those packages whose files were read
     * @param unread the ids of the packages whose files were not read, since the caller knows them already. Any of their
     *     files that are listed nevertheless replace what the caller knows.
     */
    record Contents(
            List<InstalledPackage> packages,
            List<String> foreignArchitectures,
            List<ShippedFile> files,
            Set<String> unread) {}

    PackageFormat format();

    /** The files, from the system's root, of which one changes whenever {@link #read} would give another answer. */
    List<String> stateFiles();

    /** @param known whether the caller has the files of a package in this version and state */
    Contents read(Predicate<InstalledPackage> known);

    /** The archives of any version of a package in the manager's cache. */
    List<String> cachedArchives(InstalledPackage wanted);

    /** Whether a file's name is that of an archive of a package. */
    boolean isArchiveOf(String fileName, InstalledPackage wanted);

    /** The command that writes the files of an archive, its {@code $1}, to standard output as tar or cpio. */
    String unpackCommand();

    /** The program that downloads the archive of an installed version into a folder, and installs nothing. */
    Program downloader(InstalledPackage wanted, String folder);
}
