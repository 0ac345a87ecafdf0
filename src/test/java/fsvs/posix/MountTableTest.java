package fsvs.posix;

import static org.assertj.core.api.Assertions.assertThat;

import fsvs.tree.TreePath;
import java.util.Map;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.Chars;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class MountTableTest {
    @Property(seed = "14")
    void anyMountPointIsRead(
            @ForAll @Chars({' ', '\t', '\n', '\\', '0', '4', '-', 'é'}) String name, @ForAll boolean shared) {
        String escaped = name.replace("\\", "\\134")
                .replace(" ", "\\040")
                .replace("\t", "\\011")
                .replace("\n", "\\012");
        String line = "36 35 98:0 /sub /mnt/" + escaped + " rw" + (shared ? " shared:1" : "") + " - %s /dev/sda rw\n";
        assertThat(MountTable.parse(line.formatted("ext4") + line.formatted("xfs")))
                .isEqualTo(Map.of("/mnt/" + name, "xfs /sub"));
    }

    @Test
    void aTreeHoldsItsOwnMountAndThoseBelowButNotItsNeighbours() {
        Map<String, String> table =
                Map.of("/", "ext4 /", "/srv", "xfs /", "/srv/a b/c", "tmpfs /", "/srv2", "nfs /", "/srv/a", "ext4 /x");
        assertThat(MountTable.within("/srv", table))
                .containsExactly(
                        Map.entry(TreePath.ROOT, "xfs /"),
                        Map.entry(TreePath.of("a"), "ext4 /x"),
                        Map.entry(TreePath.of("a b/c"), "tmpfs /"));
    }

    @ParameterizedTest
    @CsvSource({"/etc, 8:1 /dev/sda1", "/srv/a b/c, 0:42 /dev/my disk", "/srv/a bc, 8:1 /dev/sda1"})
    void aPathLiesOnTheInnermostMountAboveIt(String path, String expected) {
        String table = """
            30 1 0:41 / /srv/a\\040b rw - tmpfs none rw
            31 30 0:42 /@ /srv/a\\040b rw shared:1 - btrfs /dev/my\\040disk rw
            1 0 8:1 / / rw - ext4 /dev/sda1 rw
            """;
        assertThat(MountTable.holding(path, table).map(mount -> mount.device() + " " + mount.source()))
                .hasValue(expected);
    }
}
