package fsvs.internal.sync.interchange;

import static org.assertj.core.api.Assertions.assertThat;

import fsvs.disk.Disk;
import fsvs.posix.Accounts;
import fsvs.tree.Fidelity;
import fsvs.tree.Metadata;
import fsvs.tree.Monitor;
import fsvs.tree.TreePath;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.OptionalInt;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class InterchangeTest {
    /** Knows "ann" as 7, and a user whose name is "12" as 8. */
    private static final Accounts.Names NAMES = new Accounts.Names() {
        @Override
        public @Nullable String name(int id) {
            return Map.of(7, "ann", 8, "12").get(id);
        }

        @Override
        public @Nullable Integer id(String name) {
            return Map.of("ann", 7, "12", 8).get(name);
        }
    };

    @ParameterizedTest
    @CsvSource({"ann,7", "12,8", "13,13", "4294967294,-2", "4294967295,", "99999999999,", "-1,", "bob,", "'',"})
    void aNameWinsOverANumber(String text, @Nullable Integer id) {
        assertThat(PortableAccount.parse(text).resolve(NAMES))
                .isEqualTo(id == null ? OptionalInt.empty() : OptionalInt.of(id));
    }

    @Test
    void anIdWithoutANameTravelsAsItsNumber() {
        assertThat(PortableAccount.of(7, NAMES).text()).isEqualTo("ann");
        assertThat(PortableAccount.of(-2, NAMES).text()).isEqualTo("4294967294");
    }

    @Test
    void aSetIdBitComesOnlyWithTheIdThatWasMeant() {
        MappedOwners meant = new MappedOwners(OptionalInt.of(7), OptionalInt.of(9));
        assertThat(meant.withoutForeignSetIds(new Metadata(07755, 0, 9, Instant.EPOCH))
                        .mode())
                .isEqualTo(03755);
        assertThat(meant.withDueSetIds(new Metadata(0700, 7, 0, Instant.EPOCH), 07777)
                        .mode())
                .isEqualTo(04700);
        assertThat(MappedOwners.UNKNOWN
                        .withoutForeignSetIds(new Metadata(06755, 0, 0, Instant.EPOCH))
                        .mode())
                .isEqualTo(0755);
    }

    @Test
    void aPartIsWhatLiesBelowItsTopsAndIsNotLeftOut(@TempDir Path root) throws IOException {
        for (String folder : List.of("a/b/own", "a/b/c/d", "a/bb", "z")) {
            Files.createDirectories(root.resolve(folder));
        }
        String top = root.toRealPath().toString();
        TreeSelection part = TreeSelection.named(List.of("./a//b/", top + "/z"), List.of(top), path -> true)
                .without(List.of(TreePath.of("a/b/c/d")))
                .withoutHostPaths(top, List.of(top, top + "/a/b/own", top + "-sibling/z"));
        try (Disk disk = new Disk(top, Fidelity.BASIC)) {
            assertThat(part.entries(disk, Monitor.SILENT).keySet())
                    .map(TreePath::toString)
                    .containsExactly("a/b", "a/b/c", "z");
        }
    }
}
