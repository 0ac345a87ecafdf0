package fsvs.internal.feature.rebuild.plan;

import fsvs.internal.system.installers.WantedPackage;
import fsvs.internal.system.packages.InstalledPackage;
import fsvs.internal.system.packages.PackageFormat;
import fsvs.internal.system.vendor.PackageRecord;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.Collectors;

/**
 * What becomes of the old system's packages.
 *
 * @param wanted those that were asked for by name or held, whether the new system has them or not
 * @param boot the kernels, boot loaders and firmware that the new system lacks, and does not get
 * @param recorded false if the packages had to be read from the messages of the log
 */
public record PackagePlan(List<WantedPackage> wanted, List<String> architectures, List<String> boot, boolean recorded) {
    public static final PackagePlan NONE = new PackagePlan(List.of(), List.of(), List.of(), true);

    public static PackagePlan of(PackageRecord record, List<InstalledPackage> installed, boolean recorded) {
        List<WantedPackage> wanted = new ArrayList<>();
        List<String> boot = new ArrayList<>();
        for (InstalledPackage old : record.packages()) {
            if (old.isRemoved() || (!old.requested() && !old.held())) {
                continue;
            }
            boolean foreign = record.foreignArchitectures().contains(old.architecture())
                    || (old.format() == PackageFormat.RPM && old.architecture().matches("i[3-6]86"));
            WantedPackage one = new WantedPackage(
                    old.format(),
                    old.name(),
                    foreign ? old.architecture() : "",
                    old.version(),
                    old.requested(),
                    old.held());
            if (!WantedPackage.isBootPackage(one.name())) {
                wanted.add(one);
            } else if (find(one, installed, List.of()).isEmpty()) {
                boot.add(one.id());
            }
        }
        List<String> architectures = record.foreignArchitectures().stream()
                .filter(architecture -> architecture.matches("\\w[\\w-]*"))
                .toList();
        return new PackagePlan(wanted, architectures, boot.stream().distinct().toList(), recorded);
    }

    /** The package in any state but removed. */
    public Optional<InstalledPackage> find(WantedPackage one, List<InstalledPackage> installed) {
        return find(one, installed, architectures);
    }

    private static Optional<InstalledPackage> find(
            WantedPackage one, List<InstalledPackage> installed, List<String> foreign) {
        return installed.stream()
                .filter(there -> there.format() == one.format() && there.id().startsWith(one.name()))
                .filter(there -> there.name().equals(one.name()) && !there.isRemoved())
                .filter(there -> one.architecture().isEmpty()
                        ? !foreign.contains(there.architecture())
                        : one.architecture().equals(there.architecture()))
                .findFirst();
    }

    /** Those that the new system does not have in any state. */
    public List<WantedPackage> absentFrom(List<InstalledPackage> installed) {
        return wanted.stream().filter(one -> find(one, installed).isEmpty()).toList();
    }

    /** The format of most of a system's packages. Some have a second manager for a few. */
    public static Optional<PackageFormat> mainFormat(List<InstalledPackage> packages) {
        return packages.stream()
                .collect(Collectors.groupingBy(InstalledPackage::format, TreeMap::new, Collectors.counting()))
                .entrySet()
                .stream()
                .max(Map.Entry.comparingByValue())
                .map(Map.Entry::getKey);
    }
}
