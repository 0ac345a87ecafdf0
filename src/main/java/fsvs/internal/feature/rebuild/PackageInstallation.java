package fsvs.internal.feature.rebuild;

import fsvs.internal.feature.rebuild.plan.PackagePlan;
import fsvs.internal.system.installers.PackageInstaller;
import fsvs.internal.system.installers.WantedPackage;
import fsvs.internal.system.packages.InstalledPackage;
import fsvs.internal.system.packages.PackageFormat;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Supplier;

/** Installs the packages of a plan. One that cannot be had does not stop the others. */
final class PackageInstallation {
    private static final String NOT_OFFERED = "no source offers it";

    private final PackagePlan plan;
    private final Function<PackageFormat, Optional<PackageInstaller>> installers;
    private final Supplier<List<InstalledPackage>> database;
    private final Map<WantedPackage, String> complaints = new HashMap<>();
    private List<InstalledPackage> installed;

    PackageInstallation(
            PackagePlan plan,
            Function<PackageFormat, Optional<PackageInstaller>> installers,
            Supplier<List<InstalledPackage>> database) {
        this.plan = plan;
        this.installers = installers;
        this.database = database;
        this.installed = database.get();
    }

    /** @param interrupted whether an earlier run may have been killed in the middle of an install */
    void run(boolean interrupted) {
        for (PackageFormat format : plan.wanted().stream()
                .map(WantedPackage::format)
                .distinct()
                .sorted()
                .toList()) {
            Optional<PackageInstaller> installer = installers.apply(format);
            if (installer.isPresent()) {
                run(format, installer.get(), interrupted);
            } else {
                absent(format)
                        .forEach(one -> complaints.put(
                                one, "this system has no program that installs " + format.label() + " packages"));
            }
        }
    }

    private void run(PackageFormat format, PackageInstaller installer, boolean interrupted) {
        if (interrupted || hasUnfinished()) {
            installer.repair();
            installed = database.get();
        }
        // A package may bring what the others lacked: a source, its key, or the certificates for https.
        int before = Integer.MAX_VALUE;
        for (List<WantedPackage> absent = absent(format);
                !absent.isEmpty() && absent.size() < before;
                absent = absent(format)) {
            before = absent.size();
            installer.refresh(plan.architectures());
            Map<WantedPackage, String> offered = installer.offered(absent);
            absent.forEach(one -> complaints.put(one, NOT_OFFERED));
            install(
                    installer,
                    offered,
                    absent.stream().filter(offered::containsKey).toList());
        }
        installer.mark(plan.wanted().stream()
                .filter(one -> one.format() == format && one.hasPlainName())
                .filter(one -> plan.find(one, installed)
                        .filter(there -> (one.requested() && !there.requested()) || (one.held() && !there.held()))
                        .isPresent())
                .toList());
    }

    private List<WantedPackage> absent(PackageFormat format) {
        return plan.absentFrom(installed).stream()
                .filter(one -> one.format() == format && one.hasPlainName())
                .toList();
    }

    /** A manager refuses a whole transaction for one package, so what has not arrived is tried again in halves. */
    private void install(PackageInstaller installer, Map<WantedPackage, String> words, List<WantedPackage> batch) {
        if (batch.isEmpty()) {
            return;
        }
        String complaint =
                installer.install(batch.stream().map(words::get).toList()).orElse("it was not installed");
        installed = database.get();
        batch.forEach(one -> complaints.put(one, complaint));
        List<WantedPackage> rest = batch.stream()
                .filter(one -> plan.find(one, installed).isEmpty())
                .toList();
        if (batch.size() > 1) {
            install(installer, words, rest.subList(0, rest.size() / 2));
            install(installer, words, rest.subList(rest.size() / 2, rest.size()));
        }
    }

    private static boolean isUnfinished(InstalledPackage one) {
        return !one.isRemoved() && !one.state().equals(InstalledPackage.INSTALLED);
    }

    boolean hasUnfinished() {
        return installed.stream().anyMatch(PackageInstallation::isUnfinished);
    }

    /** Gives the scripts that have failed another try, since they may have lacked a home directory or a setting. */
    void retryUnfinished() {
        installed.stream()
                .filter(PackageInstallation::isUnfinished)
                .map(InstalledPackage::format)
                .distinct()
                .forEach(format -> installers.apply(format).ifPresent(PackageInstaller::repair));
        installed = hasUnfinished() ? database.get() : installed;
    }

    /** What the database does not show as installed in the end. */
    List<Leftover> missing() {
        List<Leftover> missing = new ArrayList<>();
        for (WantedPackage one : plan.absentFrom(installed)) {
            missing.add(new Leftover(
                    Leftover.Topic.PACKAGE, one.id(), complaints.getOrDefault(one, "that is no name of a package")));
        }
        installed.stream()
                .filter(PackageInstallation::isUnfinished)
                .forEach(one -> missing.add(new Leftover(
                        Leftover.Topic.PACKAGE,
                        one.name(),
                        "it is only " + one.state() + "; \"dpkg --configure -a\" says why")));
        return missing;
    }
}
