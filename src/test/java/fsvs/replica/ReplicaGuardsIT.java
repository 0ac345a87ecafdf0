package fsvs.replica;

import static org.assertj.core.api.Assertions.assertThat;

import fsvs.posix.Accounts;
import fsvs.testing.Sandbox;
import fsvs.tree.MassDeletionPolicy;
import fsvs.tree.Monitor;
import fsvs.tree.OsText;
import fsvs.tree.TreePath;
import fsvs.workingcopy.Skipped;
import java.io.ByteArrayInputStream;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** What the replica commands refuse to pass on, and how they say so. */
class ReplicaGuardsIT {
    @RegisterExtension
    final Sandbox box = new Sandbox();

    private final List<String> log = new ArrayList<>();
    private final List<String> notes = new ArrayList<>();
    private UpdateDb.Extent extent = UpdateDb.Extent.WHOLE;
    private List<TreePath> tops = List.of();

    private String at(String name) {
        return box.path(name).toString();
    }

    private Replica replica() {
        return new Replica(
                at("c.db"), at("c"), at("s"), new Selection(tops, List.of()), false, false, Accounts.ofSystem());
    }

    private List<Skipped> scan(MassDeletionPolicy mass) {
        UpdateDb.Request request =
                new UpdateDb.Request(at("s.db"), at("s"), List.of(), null, null, false, false, Accounts.ofSystem());
        return UpdateDb.run(request, extent, mass, log::addAll, Monitor.SILENT);
    }

    private void apply() {
        byte[] text = OsText.encode(String.join("\n", log) + "\n");
        assertThat(ApplyLog.run(replica(), new ByteArrayInputStream(text), List.of(), null, Monitor.SILENT)
                        .skipped())
                .isEmpty();
    }

    private List<Skipped> push(MassDeletionPolicy mass) {
        return ApplyChanges.run(replica(), mass, new Monitor() {
                    @Override
                    public void note(String message) {
                        notes.add(message);
                    }
                })
                .skipped();
    }

    private void replicate(int files) {
        box.sh("mkdir -p s/d c; for i in $(seq " + files + "); do echo $i > s/d/$i; done");
        assertThat(scan(MassDeletionPolicy.REFUSED)).isEmpty();
        apply();
    }

    private List<Skipped> pass(String from, MassDeletionPolicy mass) {
        if (from.equals("c")) {
            return push(mass);
        }
        List<Skipped> skipped = scan(mass);
        apply();
        return skipped;
    }

    @ParameterizedTest
    @CsvSource({
        "c, s, 3, rm -r d, is empty",
        "s, c, 3, rm -r d, is empty",
        "c, s, 30, rm d/??; touch new, has lost most",
        "s, c, 30, rm d/??; touch new, has lost most"
    })
    void anEmptiedTreeEmptiesNoOtherUnasked(String from, String to, int files, String loss, String words) {
        replicate(files);
        box.sh("cd " + from + "; " + loss);
        for (int run = 0; run < 2; run++) {
            assertThat(pass(from, MassDeletionPolicy.REFUSED))
                    .map(Skipped::reason)
                    .singleElement()
                    .asString()
                    .contains(words, "--allow-mass-delete");
        }
        assertThat(box.sh("ls " + to + "/d").lines()).hasSize(files);
        assertThat(box.sh("rsync -nrci " + from + "/ " + to + "/")).isEmpty();
        assertThat(pass(from, MassDeletionPolicy.ALLOWED)).isEmpty();
        assertThat(box.sh("diff -r s c")).isEmpty();
    }

    @ParameterizedTest
    @CsvSource({"c", "s"})
    void renamesAndAMinorityOfDeletionsTravel(String from) {
        replicate(30);
        box.sh("cd " + from + "; mv d renamed; rm renamed/1?");
        assertThat(pass(from, MassDeletionPolicy.REFUSED)).isEmpty();
        assertThat(box.sh("diff -r s c")).isEmpty();
    }

    @Test
    void whatLiesOutsideTheGivenPathsCountsAsStaying() {
        box.sh("mkdir -p s/old; touch s/old/{1..12}");
        replicate(30);
        box.sh("rm -r c/old");
        tops = List.of(TreePath.of("old"));
        assertThat(push(MassDeletionPolicy.REFUSED)).isEmpty();
        assertThat(box.sh("ls s")).isEqualTo("d\n");
    }

    @Test
    void aChmodThatMeetsAProtosModeIsExplainedWithItsRemedy() {
        box.sh("printf 'd\\n\\t+ 640\\n' > proto");
        extent = new UpdateDb.Extent(at("proto"), List.of());
        replicate(1);
        box.sh("chmod 600 c/d/1; echo edited > c/d/1");
        assertThat(push(MassDeletionPolicy.REFUSED)).hasSize(1);
        assertThat(notes)
                .singleElement()
                .asString()
                .contains("600 root:root on the client", "644 root:root on the server", "as 640", "proto", "set back");
        box.sh("chmod 640 c/d/1");
        assertThat(push(MassDeletionPolicy.REFUSED)).isEmpty();
        assertThat(box.sh("cat s/d/1; stat -c %a s/d/1")).isEqualTo("edited\n644\n");
    }
}
