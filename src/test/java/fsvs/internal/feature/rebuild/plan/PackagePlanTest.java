package fsvs.internal.feature.rebuild.plan;

import static org.assertj.core.api.Assertions.assertThat;

import fsvs.internal.system.installers.WantedPackage;
import fsvs.internal.system.packages.InstalledPackage;
import fsvs.internal.system.packages.PackageFormat;
import fsvs.internal.system.vendor.PackageRecord;
import fsvs.tree.TreePath;
import java.util.List;
import java.util.TreeMap;
import org.junit.jupiter.api.Test;

class PackagePlanTest {
    private static InstalledPackage deb(String id, String state, boolean requested, boolean held) {
        return new InstalledPackage(PackageFormat.DPKG, id, "1", state, requested, held);
    }

    @Test
    void wantsWhatWasAskedForOrHeldButNoKernel() {
        String there = InstalledPackage.INSTALLED;
        List<InstalledPackage> old = List.of(
                deb("asked", there, true, false),
                deb("brought", there, false, false),
                deb("held", there, false, true),
                deb("libz:amd64", there, true, false),
                deb("libz:i386", there, true, false),
                deb("linux-image-amd64", there, true, true),
                deb("removed", InstalledPackage.CONFIG_FILES, true, false));
        List<InstalledPackage> now = List.of(
                deb("libz:arm64", there, false, false), deb("asked", InstalledPackage.CONFIG_FILES, true, false));

        PackagePlan plan =
                PackagePlan.of(new PackageRecord(TreePath.ROOT, old, List.of("i386"), new TreeMap<>()), now, true);

        assertThat(plan.absentFrom(now)).map(WantedPackage::id).containsExactly("asked", "held", "libz:i386");
        assertThat(plan.boot()).containsExactly("linux-image-amd64");
        assertThat(plan.architectures()).containsExactly("i386");
    }

    @Test
    void withoutARecordTheLogTellsWhatWasAskedFor() {
        List<String> log = List.of(
                "Changes made by: apt-get install nginx gone\n\nadded nginx 1\nadded nginx-common 1\nadded gone 1",
                "Changes made by: apt-get purge gone\n\nremoved gone 1",
                "Changes made by: apt-get upgrade\n\nupgraded bash 1 -> 2",
                "committing changes in /etc after apt run\n\nPackage changes:\n+redis 7 amd64\n+libjemalloc2 5 amd64\n-vim 1\n+vim 2");
        assertThat(LoggedPackages.of(log, PackageFormat.DPKG).packages())
                .map(InstalledPackage::id)
                .containsExactly("nginx", "redis");
    }
}
