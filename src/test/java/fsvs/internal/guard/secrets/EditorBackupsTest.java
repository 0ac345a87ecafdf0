package fsvs.internal.guard.secrets;

import static org.assertj.core.api.Assertions.assertThat;

import fsvs.tree.TreePath;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.Chars;
import net.jqwik.api.constraints.StringLength;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class EditorBackupsTest {
    @ParameterizedTest
    @ValueSource(
            strings = {
                "app.conf~",
                "app.conf.bak",
                "app.conf.BAK",
                "app.conf.orig",
                "app.conf.save.1",
                "app.conf-",
                "app.conf.~2~",
                "#app.conf#",
                ".app.conf.swp",
                "app.conf.dpkg-old",
                "app.conf.2026-01-31",
                "app.conf.bak.20260131",
                "app.conf_old",
                "app.conf.2026-01-31T10:00",
                "app.conf.bak~"
            })
    void aBackupLeadsToItsOriginal(String name) {
        assertThat(EditorBackups.originalsOf(TreePath.of("d/" + name))).contains(TreePath.of("d/app.conf"));
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "app.conf",
                "app.conf.dpkg-dist",
                "libz.so.1",
                "threshold",
                ".bak",
                "~",
                "..old",
                "key.pub",
                "app.conf.d"
            })
    void anyOtherNameHasNone(String name) {
        assertThat(EditorBackups.originalOf(TreePath.of(name))).isEmpty();
    }

    @Property(tries = 300, seed = "1")
    void anOriginalLiesBesideItsBackup(
            @ForAll @Chars({'.', '~', '#', '-', 'a', '\n'}) @StringLength(max = 6) String name) {
        assertThat(EditorBackups.originalsOf(TreePath.of("d/" + name + "~")))
                .allMatch(path -> path.parent().equals(TreePath.of("d")));
    }
}
