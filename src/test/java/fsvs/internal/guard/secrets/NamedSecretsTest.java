package fsvs.internal.guard.secrets;

import static org.assertj.core.api.Assertions.assertThat;

import fsvs.config.ConfFolder;
import fsvs.config.Locations;
import fsvs.testing.Sandbox;
import fsvs.tree.Attribute;
import fsvs.tree.Bytes;
import fsvs.tree.TreePath;
import java.util.List;
import java.util.Set;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.Size;

class NamedSecretsTest {
    @Property(seed = "15", tries = 50)
    void anyPathAndCommandComeBack(
            @ForAll @Size(min = 1, max = 30) byte[] name, @ForAll @Size(min = 1) byte[] command) {
        TreePath path =
                TreePath.ROOT.child(Bytes.of("n" + Bytes.of(name).toString().replaceAll("[/\0]", "")));
        try (Sandbox box = new Sandbox()) {
            ConfFolder conf = new ConfFolder(new Locations(box.path("conf").toString(), "/none", "/none", ""), "/etc");
            NamedSecrets written = new NamedSecrets(conf);
            written.released().add(path);
            written.kept().add(path.child(path.name()));
            written.setPipe(path, Attribute.COMMIT_PIPE, Bytes.of(command));
            written.save();
            NamedSecrets read = new NamedSecrets(conf);
            assertThat(List.of(read.released(), read.kept(), read.releasedKeys(), read.pipesOf(path)))
                    .isEqualTo(List.of(written.released(), written.kept(), Set.of(), written.pipesOf(path)));
        }
    }
}
