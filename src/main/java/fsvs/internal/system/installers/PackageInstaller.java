package fsvs.internal.system.installers;

import fsvs.internal.system.packages.PackageFormat;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/** The commands of one package manager that change a system. Whether a package has arrived is for its database to say. */
public interface PackageInstaller {
    /** The installer of a format, if the system has its program. */
    static Optional<PackageInstaller> of(PackageFormat format, SystemShell shell) {
        return switch (format) {
            case DPKG -> shell.has("apt-get") ? Optional.of(new AptInstaller(shell)) : Optional.empty();
            case RPM ->
                Stream.of("dnf", "yum").filter(shell::has).findFirst().map(program -> new DnfInstaller(shell, program));
            case PACMAN -> shell.has("pacman") ? Optional.of(new PacmanInstaller(shell)) : Optional.empty();
        };
    }

    /** Finishes what an install that was interrupted, or whose scripts failed, has left half done. */
    void repair();

    /** Switches foreign architectures on, and fetches the lists of all sources. One that fails does not stop the others. */
    void refresh(List<String> architectures);

    /** The word that {@link #install} takes for each package that a source offers. */
    Map<WantedPackage, String> offered(List<WantedPackage> packages);

    /** Installs packages in one transaction, and returns the manager's complaint if it fails. */
    Optional<String> install(Collection<String> words);

    /** Marks installed packages as asked for by name, or as held. */
    void mark(List<WantedPackage> packages);
}
