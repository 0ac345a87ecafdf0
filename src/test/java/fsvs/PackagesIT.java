package fsvs;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import fsvs.testing.Result;
import fsvs.testing.Sandbox;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What a user gets from the .deb, the RPM and the tarball. They are only unpacked, never installed. */
class PackagesIT {
    private static final Sandbox BOX = new Sandbox();
    private static final Pattern LINK = Pattern.compile("\\]\\(([^)#]*)(?:#([^)]*))?\\)");

    @BeforeAll
    static void unpack() {
        BOX.sh("""
                built=$PROJECT/target
                [ $built/fsvs-java-*.rpm -nt $built/fsvs/bin/fsvs ] || $PROJECT/scripts/build-packages
                dpkg-deb --raw-extract $built/fsvs-java_*.deb deb
                cp $built/fsvs-java-*.rpm fsvs.rpm; mkdir rpm; rpm2archive -n - < fsvs.rpm | tar -x -C rpm
                mkdir tar; tar -xf $built/fsvs-java-*.tar.gz -C tar --strip-components 1
                """);
    }

    @AfterAll
    static void remove() {
        BOX.close();
    }

    @ParameterizedTest
    @CsvSource({"deb/usr/lib/fsvs, deb/usr/share", "tar, tar/share"})
    void everyLibraryAndTheRuntimeComeWithTheirLicence(String image, String share) {
        List<String> libraries = BOX.sh("basename -s .jar " + image + "/lib/*-[0-9]*.jar")
                .lines()
                .toList();
        assertThat(libraries)
                .hasSize(Integer.parseInt(
                                BOX.sh("ls " + image + "/lib/*.jar | wc -l").strip())
                        - 1);
        String licences = share + "/doc/fsvs-java/licences/";
        assertThat(libraries)
                .isNotEmpty()
                .allSatisfy(name -> assertThat(BOX.sh("cat " + licences + name + "/*LICENSE*"))
                        .containsIgnoringCase("redistribut"));
        assertThat(BOX.sh("cat " + licences + "runtime/java.base/LICENSE"))
                .containsIgnoringCase("GNU General Public License");
    }

    @Test
    void aLibraryWithoutALicenceFailsTheBuild() {
        BOX.environment().put("JAVA_HOME", System.getProperty("java.home"));
        Result result = BOX.run("""
                mkdir -p bare/lib bare/META-INF; cd bare; echo 'a notice is no licence' > META-INF/NOTICE
                "$JAVA_HOME/bin/jar" --create --file lib/stray-1.0.jar META-INF
                $PROJECT/scripts/collect-licences . licences
                """);
        assertThat(result.status()).isEqualTo(1);
        assertThat(result.err()).contains("stray-1.0.jar comes without a licence");
    }

    @Test
    void theCopyrightFileHoldsEveryLibrarysLicenceInFull() throws IOException {
        String copyright = Files.readString(BOX.path("deb/usr/share/doc/fsvs-java/copyright"), ISO_8859_1);
        List<String> texts = BOX.sh("ls -d deb/usr/share/doc/fsvs-java/licences/{*-[0-9]*/*,runtime/java.base/LICENSE}")
                .lines()
                .toList();
        for (String text : texts) {
            assertThat(copyright.contains(Files.readString(BOX.path(text), ISO_8859_1)))
                    .as(text)
                    .isTrue();
        }
    }

    @Test
    void theChecksumsCoverEveryFile() {
        assertThat(BOX.sh("cd deb; md5sum --check DEBIAN/md5sums | sed 's/: OK$//' | sort"))
                .isEqualTo(BOX.sh("cd deb; find usr -type f | sort"))
                .contains("usr/lib/fsvs/bin/fsvs");
    }

    @Test
    void itDependsOnJustThePackagesWhoseLibrariesItLinks() {
        String needed = BOX.sh("""
                find deb/usr/lib -type f \\( -name '*.so' -o -perm -100 \\) ! -name fsvs > binaries
                for library in $(xargs readelf -d < binaries | sed -n 's/.*NEEDED.*\\[\\(.*\\)\\]/\\1/p' | sort -u); do
                    grep -q "/$library$" binaries || dpkg-query --search "*/$(uname -m)-linux-gnu/$library"
                done | grep -v ^diversion | cut -d: -f1 | sort -u
                """);
        String glibc =
                BOX.sh("xargs readelf -V < binaries | grep -o 'GLIBC_[0-9.]*' | sort -V | tail -n 1 | cut -d_ -f2");
        String depends = BOX.sh("sed -n 's/^Depends: //p' deb/DEBIAN/control");
        assertThat(depends).contains("libc6 (>= " + glibc.strip() + ")");
        assertThat(depends.replaceAll(" \\(.*?\\)", "").replace(", ", "\n")).isEqualTo(needed);
    }

    @Test
    void theRpmHoldsWhatTheDebDoesAndItsStartUpCachesStillFit() {
        assertThat(BOX.sh("rsync -nrlpci --delete deb/usr/ rpm/usr/")).isEmpty();
        for (String command : List.of("-V", "help")) {
            assertThat(BOX.sh("FSVS_JAVA_OPTIONS=-XX:AOTMode=on rpm/usr/bin/fsvs " + command))
                    .contains("fsvs");
        }
    }

    @Test
    void theRpmRunsNoScriptOwnsOnlyItsOwnFoldersAndKeepsItsLicencesWithoutDocs() {
        assertThat(BOX.sh("rpm -qp --scripts --triggers fsvs.rpm")).isEmpty();
        assertThat(BOX.sh("rpm -qp --qf '[%{FILEUSERNAME}:%{FILEGROUPNAME} %{FILENAMES}\\n]' fsvs.rpm")
                        .lines())
                .isNotEmpty()
                .allMatch(line -> line.matches("root:root /usr/.*fsvs.*"));
        assertThat(BOX.sh("rpm -qp --licensefiles fsvs.rpm")).contains("/usr/share/doc/fsvs-java/copyright");
        assertThat(BOX.sh("rpm -qp --docfiles fsvs.rpm")).contains("fsvs.1.gz").doesNotContain("copyright");
    }

    @Test
    void theRpmRequiresJustTheLibrariesThatItLinksAndLacksAndOffersNoneOfItsOwn() {
        String needed = BOX.sh("""
            find rpm/usr/lib -type f \\( -name '*.so' -o -perm -100 \\) ! -name fsvs > linkers
            for library in $(xargs readelf -d < linkers | sed -n 's/.*NEEDED.*\\[\\(.*\\)\\]/\\1/p' | sort -u); do
                grep -q "/$library$" linkers || echo $library
            done
            """);
        assertThat(BOX.sh("rpm -qp --requires fsvs.rpm | sed -n 's/(.*(64bit)$//p' | sort -u"))
                .isEqualTo(needed);
        assertThat(BOX.sh("rpm -qp --requires fsvs.rpm | grep -v '('"))
                .isEqualTo("/bin/sh\ncoreutils\ndiffutils\nsed\n");
        assertThat(BOX.sh("rpm -qp --provides fsvs.rpm").lines())
                .isNotEmpty()
                .allMatch(line -> line.startsWith("fsvs"));
    }

    @ParameterizedTest
    @ValueSource(strings = {"deb/usr/share", "tar/share"})
    void noPageHasADeadLink(String share) throws IOException {
        List<String> links = new ArrayList<>();
        for (String name : BOX.sh("find " + share + " -name '*.md' ! -path '*/licences/*'")
                .lines()
                .toList()) {
            Path page = BOX.path(name);
            Matcher link = LINK.matcher(Files.readString(page).replaceAll("(?s)```.*?```", ""));
            while (link.find()) {
                Path target = link.group(1).isEmpty() ? page : page.resolveSibling(link.group(1));
                boolean alive = link.group(1).contains("://")
                        || (Files.exists(target)
                                && (link.group(2) == null || anchors(target).contains(link.group(2))));
                links.add((alive ? "alive " : "dead ") + name + link.group());
            }
        }
        assertThat(links)
                .hasSizeGreaterThan(20)
                .filteredOn(link -> link.startsWith("dead"))
                .isEmpty();
    }

    private static List<String> anchors(Path page) throws IOException {
        return Files.readAllLines(page).stream()
                .filter(line -> line.matches("#+ .*"))
                .map(line -> line.replaceFirst("#+ ", "")
                        .toLowerCase(Locale.ROOT)
                        .replaceAll("[^\\w -]", "")
                        .replace(' ', '-'))
                .toList();
    }

    @Test
    void whatTheManualPagesAndTheLinksNameIsInstalled() {
        String pages = BOX.sh("zcat deb/usr/share/man/*/*").replace("\\-", "-");
        assertThat(Pattern.compile("\\.BR (fsvs\\S*) \\((\\d)\\)")
                        .matcher(pages)
                        .results())
                .isNotEmpty()
                .allSatisfy(page -> assertThat(BOX.path(
                                "deb/usr/share/man/man%2$s/%1$s.%2$s.gz".formatted(page.group(1), page.group(2))))
                        .exists());
        assertThat(Pattern.compile("/?(?:usr/)?(share/doc/[\\w./-]*\\w)")
                        .matcher(pages)
                        .results())
                .allSatisfy(
                        path -> assertThat(BOX.path("deb/usr/" + path.group(1))).exists());
        assertThat(BOX.sh("find deb tar -xtype l")).isEmpty();
    }
}
