package fsvs.internal.system.installers;

import fsvs.internal.base.process.ProgramResult;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/** Installs through dnf or yum. Their version locks are a file in /etc, which comes back with the others. */
final class DnfInstaller implements PackageInstaller {
    private final SystemShell shell;
    private final String program;

    DnfInstaller(SystemShell shell, String program) {
        this.shell = shell;
        this.program = program;
    }

    private List<String> command(String... words) {
        return SystemShell.words(List.of(program, "-y", "--setopt=*.skip_if_unavailable=1"), List.of(words));
    }

    /** Rpm lists a package only once its files are there, so the next install makes up for one that was cut off. */
    @Override
    public void repair() {}

    @Override
    public void refresh(List<String> architectures) {
        shell.run(command("--refresh", "makecache"));
    }

    @Override
    public Map<WantedPackage, String> offered(List<WantedPackage> packages) {
        String format = "%{name} %{name}.%{arch} %{name}-%{evr}\\n";
        List<String> ids = packages.stream().map(WantedPackage::id).toList();
        ProgramResult answer = shell.ask(SystemShell.words(command("-q", "repoquery", "--qf", format), ids));
        Set<String> known = Set.copyOf(List.of(answer.text().split("\\s+|\\\\n", -1)));
        Map<WantedPackage, String> offered = new LinkedHashMap<>();
        for (WantedPackage one : packages) {
            String exact = one.name() + "-" + one.version();
            // Yum has no repoquery, and then the install itself has to tell.
            if (known.contains(one.id()) || !answer.succeeded()) {
                boolean pinned = one.held() && one.architecture().isEmpty() && known.contains(exact);
                offered.put(one, pinned ? exact : one.id());
            }
        }
        return offered;
    }

    @Override
    public Optional<String> install(Collection<String> words) {
        return shell.run(SystemShell.words(command("install"), words));
    }

    @Override
    public void mark(List<WantedPackage> packages) {
        List<String> ids = packages.stream()
                .filter(WantedPackage::requested)
                .map(WantedPackage::id)
                .toList();
        if (!ids.isEmpty()) {
            shell.run(SystemShell.words(command("-q", "mark", shell.has("dnf5") ? "user" : "install"), ids));
        }
    }
}
