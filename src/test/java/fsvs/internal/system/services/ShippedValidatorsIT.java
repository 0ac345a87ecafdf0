package fsvs.internal.system.services;

import static org.assertj.core.api.Assertions.assertThat;

import fsvs.testing.Sandbox;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Each shipped validator with its real program, on a good and a broken file, live and as a candidate. */
class ShippedValidatorsIT {
    private static final List<String> OWN_WORDS = List.of(
            "PasswordAuthenticaton",
            "sudoers.d/site:1",
            "lissen",
            "ServerNam",
            "biff no",
            "tabel",
            "Restrat",
            "0b5e0b5e",
            "bad minute",
            "bob:x:1001");

    @RegisterExtension
    final Sandbox box = new Sandbox();

    private void expect(String file, String verdict, int status, List<String> words) {
        String said = box.sh("cat " + file);
        assertThat(said).contains(words).endsWith("status " + status + "\n");
        assertThat(said.lines().filter(line -> line.matches("[a-z]+: .*")))
                .as(said)
                .containsExactlyElementsOf(ValidatorFiles.SHIPPED.stream()
                        .map(name -> name + ": " + verdict)
                        .toList());
    }

    @Test
    void eachAcceptsAGoodFileAndNamesWhatIsWrongWithABrokenOne() {
        assertThat(box.run("ls $PROJECT/etc-templates/validators").lines()).isEqualTo(ValidatorFiles.SHIPPED);
        box.sh("unshare --mount --net bash -e $PROJECT/src/test/resources/shipped-validators.sh");
        expect("good", "ok", 0, List.of("syntax is ok"));
        expect("broken", "FAILED", 1, OWN_WORDS);
        expect("old", "old failure, which is there without these changes too", 1, OWN_WORDS);
        assertThat(box.sh("cat mended"))
                .contains("Validated by: " + String.join(", ", ValidatorFiles.SHIPPED) + ".")
                .endsWith("status 0\n");
        expect("refused", "FAILED", 1, OWN_WORDS);
        assertThat(box.sh("cat logs")).as("what nginx made for a candidate").doesNotContain("site.log");
    }
}
