package fsvs.cli;

import static org.assertj.core.api.Assertions.assertThat;

import fsvs.testing.Release;
import fsvs.testing.Result;
import fsvs.testing.Sandbox;
import java.util.Map;
import org.assertj.core.api.SoftAssertions;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;

/** The commands that came with 0.2.0 print what they did then, and what they stored carries on. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
class SecondReleaseIT {
    private static final String SCRIPT = "released-commands-0.2.0.sh";

    private final Sandbox older = new Sandbox();
    private final Sandbox newer = new Sandbox();
    private Map<String, String> released = Map.of();

    @BeforeAll
    void runTheRelease() {
        released = Transcript.of(older, Release.SECOND.executable(), SCRIPT);
    }

    @AfterAll
    void removeBoth() {
        older.close();
        newer.close();
    }

    @Test
    void eachCallPrintsAndEndsAsItDid() {
        Map<String, String> current = Transcript.of(newer, "fsvs", SCRIPT);
        assertThat(current.keySet()).containsExactlyElementsOf(released.keySet());
        SoftAssertions.assertSoftly(softly -> released.forEach((call, result) -> {
            softly.assertThat(result).as(call).doesNotEndWith("[2]\n");
            softly.assertThat(Transcript.forScripts(current.get(call)))
                    .as(call)
                    .isEqualTo(Transcript.forScripts(result));
        }));
    }

    @Test
    void itsPurgeListAndMirrorCarryOn() {
        Result result = older.run("""
                cd own; echo later >> text; fsvs hook daily -qq .
                fsvs mirror verify -qq again .
                fsvs recover -qq $BOX/usb/second $BOX/anew
                cd ../anew; ls; tail -n 1 text""");
        assertThat(result.ok().lines()).containsExactly("d", "key", "text", "later");
    }

    @Test
    void itsHostsCarryOn() {
        Result result = older.run("""
                cd model; fsvs update -qq; echo 3 > shared; fsvs commit -qq -m third
                cd ../host; fsvs update -qq; grep . *""");
        assertThat(result.ok().lines()).containsExactly("dropped:1", "own:own", "shared:3");
    }

    @Test
    void itsPeersAndPackagesCarryOn() {
        Result result =
                older.run("fsvs peer unpack -q q waiting; echo last > q/f; fsvs peer sync -q p q; grep . p/* q/h");
        assertThat(result.ok().lines()).containsExactly("p/f:last", "p/h:waiting", "q/h:waiting");
    }
}
