package fsvs.internal.system.installers;

import fsvs.posix.HostFiles;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.Collectors;

/** Installs through pacman. Its holds are lines of pacman.conf, which comes back with the sources. */
final class PacmanInstaller implements PackageInstaller {
    private final SystemShell shell;
    private boolean interrupted;

    PacmanInstaller(SystemShell shell) {
        this.shell = shell;
    }

    /** A pacman that is killed leaves its lock, and files that belong to no package yet. */
    @Override
    public void repair() {
        String lock = shell.root() + "/var/lib/pacman/db.lck";
        while (HostFiles.exists(lock) && isRunning()) {
            LockSupport.parkNanos(Duration.ofMillis(200).toNanos());
        }
        interrupted |= HostFiles.remove(lock);
    }

    private static boolean isRunning() {
        return ProcessHandle.allProcesses()
                .anyMatch(process -> process.info().command().orElse("").endsWith("/pacman"));
    }

    @Override
    public void refresh(List<String> architectures) {
        shell.run(List.of("pacman", "--noconfirm", "--noprogressbar", "-Sy"));
    }

    @Override
    public Map<WantedPackage, String> offered(List<WantedPackage> packages) {
        Set<String> known = shell.ask(List.of("pacman", "-Slq")).text().lines().collect(Collectors.toSet());
        Map<WantedPackage, String> offered = new LinkedHashMap<>();
        packages.stream().filter(one -> known.contains(one.name())).forEach(one -> offered.put(one, one.name()));
        return offered;
    }

    @Override
    public Optional<String> install(Collection<String> words) {
        List<String> command = new ArrayList<>(List.of("pacman", "--noconfirm", "--noprogressbar", "--needed", "-S"));
        if (interrupted) {
            command.addAll(List.of("--overwrite", "*"));
        }
        return shell.run(SystemShell.words(command, words));
    }

    @Override
    public void mark(List<WantedPackage> packages) {
        List<String> names = packages.stream()
                .filter(WantedPackage::requested)
                .map(WantedPackage::name)
                .toList();
        if (!names.isEmpty()) {
            shell.run(SystemShell.words(List.of("pacman", "-D", "--asexplicit"), names));
        }
    }
}
