package fsvs.internal.command.peer;

import static org.assertj.core.api.Assertions.assertThat;

import fsvs.tree.Failure;
import java.util.List;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;

class PeerSizeTest {
    @Property(seed = "9")
    void unitsArePowersOfTwoInAnySpelling(@ForAll char number) {
        assertThat(PeerCommands.bytes("" + (int) number)).isEqualTo(number);
        assertThat(PeerCommands.bytes(" " + (int) number + " MiB")).isEqualTo((long) number << 20);
        assertThat(PeerCommands.bytes((int) number + "g")).isEqualTo((long) number << 30);
    }

    @Property(seed = "9")
    void anyTextIsASizeOrRefused(@ForAll String text, @ForAll long number) {
        for (String size : List.of(text, number + "T")) {
            try {
                assertThat(PeerCommands.bytes(size)).isNotNegative();
            } catch (Failure refused) {
                assertThat(refused).hasMessageContaining("is not a size");
            }
        }
    }
}
