package fsvs.internal.system.packages;

import static org.assertj.core.api.Assertions.assertThat;

import fsvs.tree.Failure;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.Set;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;

class PackageDatabasesTest {
    private static final String MD5 = "0123456789abcdef0123456789abcdef";
    private static final String DPKG = """
            dpkg\tamd64\t1.21\tinstall ok installed

            libc6:i386\ti386\t2.36\thold ok triggers-pending
             /etc/a b MD5
             /etc/moved MD5 obsolete
             /etc/new newconffile
             /etc/gone MD5 remove-on-upgrade
            tool\tall\t1:2\tinstall ok half-configured
             /etc/moved MD5
            asked\tamd64\t\tinstall ok not-installed
            """.replace("MD5", MD5);
    private static final String RPM = """
            a.noarch\t17\t33184\troot\tadm\tMD5\t/etc/a.conf
            a.noarch\t65\t33188\troot\troot\t\t/etc/ghost
            a.noarch\t0\t16877\troot\troot\t\t/etc/a.d
            a.noarch\t0\t41471\troot\troot\t\t/etc/link
            a.noarch\t0\t33188\troot\troot\tMD5\t/usr/bin/a
            """.replace("MD5", MD5);
    private static final String PACMAN = "%FILES%\netc/\netc/a\netc/b\nusr/a\n\n%BACKUP%\netc/a\t" + MD5 + "\n\n";

    private static List<String> shown(List<ShippedFile> files) {
        return files.stream()
                .map(file -> file.path() + " " + file.packageId() + " " + file.origin())
                .toList();
    }

    @Test
    void dpkgGivesStatesMarksAndConffiles() {
        DpkgListing listing = DpkgListing.parse(DPKG, "Package: tool\nArchitecture: amd64\nAuto-Installed: 1\n");
        assertThat(listing.packages())
                .containsExactly(
                        new InstalledPackage(PackageFormat.DPKG, "dpkg", "1.21", "installed", true, false),
                        new InstalledPackage(PackageFormat.DPKG, "libc6:i386", "2.36", "installed", true, true),
                        new InstalledPackage(PackageFormat.DPKG, "tool", "1:2", "half-configured", false, false));
        assertThat(shown(listing.conffiles()))
                .containsExactly(
                        "etc/moved libc6:i386 CONFFILE", "etc/a b libc6:i386 CONFFILE", "etc/moved tool CONFFILE");
        assertThat(shown(DpkgListing.ucfFiles(MD5 + "  /etc/a b\n" + MD5 + "  /etc/../x\n", "ssh \t /etc/a b\n")))
                .containsExactly("etc/a b ssh UCF");
    }

    @Test
    void rpmGivesPermissionsAndLeavesGhostsOut() {
        assertThat(shown(RpmDatabase.files(RPM))).containsExactly("etc/a.conf a.noarch RPM", "etc/link a.noarch PLAIN");
        assertThat(RpmDatabase.files(RPM).getFirst().permissions()).isEqualTo(new FilePermissions(0640, "root", "adm"));
    }

    @Test
    void dnfGivesReasonsAndLocks() {
        assertThat(
                        DnfMarks.parse(
                                "[packages]\n\"a.noarch\" = {reason=\"Dependency\"}\n\"b.noarch\" = {reason=\"User\"}\n",
                                "# Added\nweb-server-0:2.4-1.el9.*\n0:db-1-1.*\n!no-0:1-1.*\n[[packages]]\nname = \"bash\"\nkey = \"evr\"\n"))
                .isEqualTo(new DnfMarks(Set.of("a.noarch"), Set.of("web-server", "db", "bash")));
    }

    @Test
    void pacmanGivesBackupsAndIgnoredPackages() {
        assertThat(shown(PacmanDatabase.files("a", PACMAN)))
                .containsExactly("etc/a a PLAIN", "etc/b a PLAIN", "etc/a a PACMAN");
        assertThat(PacmanDatabase.ignoredPackages("#IgnorePkg = x\nIgnorePkg = a  b # c\r\n"))
                .containsExactlyInAnyOrder("a", "b");
    }

    @Property(seed = "28", tries = 500)
    void aDamagedAnswerIsReadOrRefusedInWords(@ForAll long seed) {
        Random random = new Random(seed);
        StringBuilder text = new StringBuilder(List.of(DPKG, RPM, PACMAN).get(random.nextInt(3)));
        for (int cuts = 0; cuts < 3; cuts++) {
            int at = random.nextInt(text.length());
            text.replace(
                    at,
                    at + random.nextInt(12),
                    List.of("", "\n", "\t", " ", "/../", "\0").get(random.nextInt(6)));
        }
        String answer = text.toString();
        List<ShippedFile> files = new ArrayList<>(RpmDatabase.files(answer));
        files.addAll(PacmanDatabase.files("a", answer));
        files.addAll(DpkgListing.ucfFiles(answer, answer));
        try {
            files.addAll(DpkgListing.parse(answer, answer).conffiles());
        } catch (Failure e) {
            assertThat(e).hasMessageContaining("no package");
        }
        assertThat(files).noneMatch(file -> file.path().isRoot());
    }
}
