package fsvs.config;

import static org.assertj.core.api.Assertions.assertThat;

import fsvs.testing.Library;
import fsvs.testing.Sandbox;
import fsvs.tree.Kind;
import fsvs.workingcopy.Setup;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Each pattern that {@code setup} installs is the first to match a name that it is meant for. */
class ShippedPatternsIT {
    @RegisterExtension
    final Sandbox box = new Sandbox();

    private static final String ANYWHERE =
            "f~ .f.swp .f.swo .f.swx .#f #f# f.dpkg-new f.dpkg-old f.dpkg-dist f.dpkg-bak f.dpkg-tmp"
                    + " f.dpkg-remove f.ucf-new f.ucf-old f.ucf-dist f.rpmnew f.rpmorig f.rpmsave f.pacnew f.pacorig f.pacsave";

    private static final String IN_ETC =
            "ld.so.cache prelink.cache blkid.tab blkid.tab.old adjtime mtab mtab.fuselock .pwd.lock"
                    + " .updated nologin network/run/ifstate lvm/cache/.cache udev/hwdb.bin apparmor.d/cache/p passwd- group- shadow-"
                    + " gshadow- subuid- subgid- fsvs/svn/auth/svn.simple/0a subversion/auth/svn.simple/0a .git/config";

    private static final String IN_ROOT =
            "lost+found/1 proc/1/stat sys/fs/f dev/null run/a/f tmp/a/f var/tmp/f var/cache/apt/archives/p.deb"
                    + " var/lib/apt/lists/deb_dists_InRelease mnt/a/f media/a/f swapfile swap.img root/.subversion/auth/svn.simple/0a"
                    + " home/u/.subversion/auth/svn.simple/0a";

    @Test
    void eachPatternIgnoresWhatItIsMeantForAtAnyDepth() {
        List<String> names = new ArrayList<>(List.of(IN_ROOT.split(" ")));
        Stream.of(IN_ETC.split(" ")).forEach(name -> names.add("etc/" + name));
        Stream.of(ANYWHERE.split(" "))
                .forEach(name -> Stream.of("", "etc/", "etc/a/b/").forEach(folder -> names.add(folder + name)));
        box.environment().put("NAMES", String.join(" ", names));
        box.sh("""
                mkdir -p t/usr
                cd t
                set -f
                for f in $NAMES etc/hosts 'etc/a/f#' etc/a/swp; do mkdir -p $(dirname ./$f); touch ./$f; done""");
        Library library = new Library(box);
        library.with("t", copy -> Setup.prepare(copy, null, null));

        assertThat(library.status("t").stream()
                        .filter(line -> line.kind() == Kind.FILE)
                        .map(line -> line.path().toString()))
                .containsExactly("etc/a/f#", "etc/a/swp", "etc/hosts");
        assertThat(box.run("cd t; fsvs status -o group_stats=yes").ok().rows())
                .filteredOn(row -> row.matches(" ?\\d+ \\d+ .*\\./.*"))
                .hasSizeGreaterThan(55)
                .noneMatch(row -> row.matches(" ?\\d+ 0 .*"));
    }
}
