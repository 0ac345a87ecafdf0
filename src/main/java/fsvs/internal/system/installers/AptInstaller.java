package fsvs.internal.system.installers;

import fsvs.internal.base.process.ProgramResult;
import fsvs.internal.system.locks.FileLocks;
import java.time.Duration;
import java.util.Collection;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.locks.LockSupport;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Installs through apt and dpkg. */
final class AptInstaller implements PackageInstaller {
    private static final List<String> APT = List.of(
            "apt-get",
            "-q",
            "-y",
            "-oDpkg::Use-Pty=0",
            "-oDPkg::Lock::Timeout=600",
            "-oDpkg::Options::=--force-confdef",
            "-oDpkg::Options::=--force-confold");
    private static final Duration LOCK_PATIENCE = Duration.ofMinutes(10);

    private final SystemShell shell;

    AptInstaller(SystemShell shell) {
        this.shell = shell;
    }

    private Optional<String> apt(List<String> words) {
        return shell.run(SystemShell.words(APT, words));
    }

    @Override
    public void repair() {
        awaitDpkg();
        List<String> configure = List.of("dpkg", "--force-confdef", "--force-confold", "--configure", "-a");
        shell.run(configure);
        // A package whose unpacking was cut off cannot be configured, only unpacked again.
        List<String> cutOff = shell.ask(List.of("dpkg-query", "-W", "-f", "${binary:Package} ${Status}\\n"))
                .text()
                .lines()
                .filter(line -> line.matches("\\S+ (install|hold) (reinstreq .*|ok half-installed)"))
                .map(line -> line.split(" ", 2)[0])
                .toList();
        if (!cutOff.isEmpty() || !shell.ask(List.of("apt-get", "check")).succeeded()) {
            apt(SystemShell.words(List.of("--fix-broken", "--reinstall", "install"), cutOff));
        }
    }

    /** The dpkg of a run that was killed may still be at work. */
    private void awaitDpkg() {
        long end = System.nanoTime() + LOCK_PATIENCE.toNanos();
        for (boolean said = false; isLocked() && System.nanoTime() < end; said = true) {
            if (!said) {
                shell.say("Waiting for another dpkg to end.");
            }
            LockSupport.parkNanos(Duration.ofMillis(200).toNanos());
        }
    }

    private boolean isLocked() {
        return Stream.of("dpkg/lock-frontend", "dpkg/lock", "apt/lists/lock")
                .anyMatch(file -> FileLocks.isLocked(shell.root() + "/var/lib/" + file));
    }

    @Override
    public void refresh(List<String> architectures) {
        awaitDpkg();
        architectures.forEach(architecture -> shell.run(List.of("dpkg", "--add-architecture", architecture)));
        apt(List.of("update"));
    }

    @Override
    public Map<WantedPackage, String> offered(List<WantedPackage> packages) {
        List<String> ids = packages.stream().map(WantedPackage::id).toList();
        return offeredIn(
                shell.ask(SystemShell.words(List.of("apt-cache", "policy"), ids))
                        .text(),
                packages);
    }

    /** Reads what {@code apt-cache policy} prints. A held package gets its old version if that is still there. */
    static Map<WantedPackage, String> offeredIn(String policy, List<WantedPackage> packages) {
        Map<String, String> sections = new HashMap<>();
        for (String section : policy.split("\n(?=\\S)", -1)) {
            sections.put(section.split(":\n", 2)[0], section);
        }
        Map<WantedPackage, String> offered = new LinkedHashMap<>();
        for (WantedPackage one : packages) {
            String section = sections.getOrDefault(one.id(), "");
            if (section.contains("Candidate: ") && !section.contains("Candidate: (none)")) {
                boolean pinned = one.held() && section.contains("\n     " + one.version() + " ");
                offered.put(one, pinned ? one.id() + "=" + one.version() : one.id());
            }
        }
        return offered;
    }

    @Override
    public Optional<String> install(Collection<String> words) {
        ProgramResult rehearsal = shell.ask(SystemShell.words(List.of("apt-get", "-s", "install"), words));
        if (!rehearsal.succeeded()) {
            return Optional.of(SystemShell.complaintIn(rehearsal.text().lines().toList()));
        }
        return bootChangeIn(rehearsal.text()).or(() -> apt(SystemShell.words(List.of("install"), words)));
    }

    /** A complaint if what {@code apt-get -s} prints removes a boot package, or brings another kernel or boot loader. */
    static Optional<String> bootChangeIn(String rehearsal) {
        return Pattern.compile("(?m)^(Inst|Remv) ([^\\s:]+)")
                .matcher(rehearsal)
                .results()
                .filter(line -> WantedPackage.isBootPackage(line.group(2)))
                .filter(line ->
                        line.group(1).equals("Remv") || line.group(2).matches("linux-image-.*|grub-(pc|efi-[^-]*)"))
                .map(line -> "it would " + (line.group(1).equals("Remv") ? "remove " : "install ") + line.group(2))
                .findFirst();
    }

    @Override
    public void mark(List<WantedPackage> packages) {
        mark("manual", packages.stream().filter(WantedPackage::requested));
        mark("hold", packages.stream().filter(WantedPackage::held));
    }

    private void mark(String word, Stream<WantedPackage> packages) {
        List<String> ids = packages.map(WantedPackage::id).toList();
        if (!ids.isEmpty()) {
            shell.run(SystemShell.words(List.of("apt-mark", "-qq", word), ids));
        }
    }
}
