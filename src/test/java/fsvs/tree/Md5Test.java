package fsvs.tree;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Locale;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class Md5Test {
    @Property(seed = "16")
    void aDigestIsReadBackFromItsHexInEitherCase(@ForAll long high, @ForAll long low) {
        Md5 md5 = new Md5(high, low);
        assertThat(md5).hasToString("%016x%016x".formatted(high, low));
        assertThat(Md5.parse(md5.toString())).isEqualTo(md5);
        assertThat(Md5.parse(md5.toString().toUpperCase(Locale.ROOT))).isEqualTo(md5);
    }

    @ParameterizedTest
    @ValueSource(strings = {"", "g", "-", " ", "00", "３", "٣", "Ａ"})
    void onlyThirtyTwoAsciiHexDigitsAreADigest(String last) {
        assertThat(Md5.parse("0".repeat(31) + last)).isNull();
    }
}
