package fsvs;

import static org.assertj.core.api.Assertions.assertThat;

import fsvs.testing.Release;
import java.io.IOException;
import java.util.Set;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** A program that was written against the classes of a release still compiles and links. */
class OfferedApiIT {
    @ParameterizedTest
    @EnumSource
    void theListHoldsWhatAReleaseOffered(Release release) throws IOException {
        OfferedApi released = OfferedApi.ofImage(release.image());
        Set<String> listed = Set.copyOf(OfferedApi.listed().lines());
        assertThat(released.lines())
                .hasSizeGreaterThan(1500)
                .filteredOn(line -> !OfferedApi.namesAnInternalType(line) && !listed.contains(line))
                .as("no longer offered")
                .isEmpty();
        Set<String> before = Set.copyOf(released.lines());
        assertThat(listed)
                .filteredOn(line -> line.matches(".*abstract .*\\(.*") && !before.contains(line))
                .filteredOn(line -> released.types().containsKey(line.substring(0, line.indexOf(':'))))
                .as("new methods that an older implementation would lack")
                .isEmpty();
    }
}
