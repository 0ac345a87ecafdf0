package fsvs.internal.feature.rebuild;

import static org.assertj.core.api.Assertions.assertThat;

import fsvs.internal.feature.rebuild.plan.PackagePlan;
import fsvs.internal.system.installers.PackageInstaller;
import fsvs.internal.system.installers.WantedPackage;
import fsvs.internal.system.packages.InstalledPackage;
import fsvs.internal.system.packages.PackageFormat;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class PackageInstallationTest {
    /** A manager that lacks "gone", refuses every transaction with "clash", and offers "late" only once "source" is there. */
    private static final class FakeInstaller implements PackageInstaller {
        private final List<InstalledPackage> installed = new ArrayList<>();
        private final List<String> marked = new ArrayList<>();

        @Override
        public void repair() {}

        @Override
        public void refresh(List<String> architectures) {}

        @Override
        public Map<WantedPackage, String> offered(List<WantedPackage> packages) {
            boolean hasSource = installed.stream().anyMatch(one -> one.name().equals("source"));
            return packages.stream()
                    .filter(one -> !one.name().equals("gone")
                            && (hasSource || !one.name().equals("late")))
                    .collect(Collectors.toMap(one -> one, WantedPackage::name));
        }

        @Override
        public Optional<String> install(Collection<String> words) {
            if (words.contains("clash")) {
                return Optional.of("unmet dependencies");
            }
            words.forEach(name -> installed.add(new InstalledPackage(
                    PackageFormat.DPKG,
                    name,
                    "1",
                    name.equals("failing") ? "half-configured" : InstalledPackage.INSTALLED,
                    true,
                    false)));
            return Optional.empty();
        }

        @Override
        public void mark(List<WantedPackage> packages) {
            packages.forEach(one -> marked.add(one.name()));
        }
    }

    @Test
    void aPackageThatCannotBeHadIsNamedAndTheRestGoesOn() {
        List<WantedPackage> wanted = Stream.of("-flag", "a", "clash", "failing", "gone", "held", "late", "source")
                .map(name -> new WantedPackage(PackageFormat.DPKG, name, "", "1", true, name.equals("held")))
                .toList();
        FakeInstaller manager = new FakeInstaller();
        PackageInstallation installation = new PackageInstallation(
                new PackagePlan(wanted, List.of(), List.of(), true),
                format -> Optional.of(manager),
                () -> List.copyOf(manager.installed));

        installation.run(false);

        assertThat(manager.installed)
                .map(InstalledPackage::name)
                .containsExactlyInAnyOrder("a", "failing", "held", "late", "source");
        assertThat(manager.marked).containsExactly("held");
        assertThat(installation.missing())
                .map(one -> one.subject() + ": " + one.reason().split(";", 2)[0])
                .containsExactly(
                        "-flag: that is no name of a package",
                        "clash: unmet dependencies",
                        "gone: no source offers it",
                        "failing: it is only half-configured");
    }
}
