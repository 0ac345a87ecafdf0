package fsvs;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Set;
import java.util.TreeSet;
import org.junit.jupiter.api.Test;

/** The offered packages hold what the checked-in list says, so nothing is added or taken away by accident. */
class OfferedApiTest {
    @Test
    void theBuildOffersJustWhatIsListed() throws IOException {
        OfferedApi built = OfferedApi.of(Path.of("target/classes"), getClass().getClassLoader());
        Files.writeString(Path.of("target/offered-api.txt"), built.text());
        Set<String> added = new TreeSet<>(built.lines());
        Set<String> removed = new TreeSet<>(OfferedApi.listed().lines());
        added.removeAll(removed);
        built.lines().forEach(removed::remove);
        assertThat(removed).as("no longer offered").isEmpty();
        assertThat(added)
                .as("newly offered; if that is meant, copy target/offered-api.txt to " + OfferedApi.LIST)
                .isEmpty();
    }

    @Test
    void noOfferedMemberNamesAnInternalType() throws IOException {
        assertThat(OfferedApi.listed().lines()).isNotEmpty().noneMatch(OfferedApi::namesAnInternalType);
    }
}
