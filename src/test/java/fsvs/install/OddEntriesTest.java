package fsvs.install;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import fsvs.disk.Disk;
import fsvs.posix.Directory;
import fsvs.posix.Host;
import fsvs.posix.OpenFile;
import fsvs.posix.Temporary;
import fsvs.posix.TemporaryNames;
import fsvs.repository.LogEntry;
import fsvs.scan.Scope;
import fsvs.testing.Library;
import fsvs.testing.Sandbox;
import fsvs.tree.Bytes;
import fsvs.tree.Content;
import fsvs.tree.Entry;
import fsvs.tree.Fidelity;
import fsvs.tree.Metadata;
import fsvs.tree.Monitor;
import fsvs.tree.TreePath;
import fsvs.workingcopy.History;
import fsvs.workingcopy.Restore;
import java.io.IOException;
import java.net.StandardProtocolFamily;
import java.net.UnixDomainSocketAddress;
import java.nio.channels.ServerSocketChannel;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What real trees hold and tidy ones do not: sockets, very long paths, and names that cannot be made. */
class OddEntriesTest {
    @RegisterExtension
    final Sandbox box = new Sandbox();

    private final Library fsvs = new Library(box);

    private void restore(String path) {
        Scope scope = Scope.of(List.of(TreePath.of(path)), Scope.UNLIMITED);
        fsvs.with("t", copy -> Restore.run(copy, new Restore.Request(scope, null, Restore.Extras.NONE, false)));
    }

    @Test
    void aSocketGivesWayToAnyKindOfEntry() throws IOException {
        fsvs.checkout("t", box.repository());
        box.sh("cd t; echo 1 > file; mkdir dir; echo 2 > dir/x; ln -s file link; cp -a . ../expected");
        fsvs.commit("t");
        box.sh("rm -r t/*");
        for (String name : List.of("file", "dir", "link")) {
            try (ServerSocketChannel socket = ServerSocketChannel.open(StandardProtocolFamily.UNIX)) {
                socket.bind(UnixDomainSocketAddress.of(box.path("t/" + name)));
            }
        }
        restore("");
        assertThat(box.differences("expected", "t")).isEmpty();
    }

    @ParameterizedTest
    @ValueSource(strings = {"1.8", "1.14"})
    void aPathOfOver4KiBDoesNotStopTheLog(String version) {
        box.sh("svnadmin create --compatible-version " + version + " repo");
        fsvs.checkout("t", "file://" + box.path("repo"));
        String name = "d".repeat(250);
        box.sh("cd t; echo 1 > tôp; for i in $(seq 17); do mkdir " + name + "; cd " + name + "; done");
        fsvs.commit("t");
        box.sh("rm t/tôp");
        fsvs.commit("t");
        restore("tôp");
        assertThat(box.sh("cat t/tôp")).isEqualTo("1\n");
        List<LogEntry> log = new ArrayList<>();
        fsvs.with("t", copy -> {
            History.log(copy, TreePath.ROOT, List.of(), null, true, log::add);
            return log;
        });
        assertThat(log.getFirst().changes()).containsEntry(TreePath.of("tôp"), 'D');
        assertThat(log.getLast().changes())
                .containsEntry(TreePath.of(String.join("/", Collections.nCopies(17, name))), 'A');
    }

    @Test
    void aFailureNamesTheEntryAndNotItsTemporary() {
        box.sh("mkdir t");
        Metadata metadata = new Metadata(0777, Host.uid(), Host.gid(), Instant.EPOCH);
        Entry link = new Entry(TreePath.of("link"), new Content.Symlink(Bytes.EMPTY), metadata);
        try (Disk disk = new Disk(box.path("t").toString(), Fidelity.FULL)) {
            assertThatThrownBy(() -> Installer.applyStandalone(
                            disk, Monitor.SILENT, () -> List.of(new Step.Put(link, null, true)), (paths, to) -> {}))
                    .hasMessageStartingWith("Cannot create the link \"" + box.path("t/link") + "\"");
        }
    }

    @Test
    void anOpenTemporaryIsKnownByItsPlaceOrElseItsDirectory() {
        try (Directory parent = Directory.open(box.path("conf").toString());
                OpenFile file = new Temporary(parent, TemporaryNames.of(1, 2), Bytes.of("shadow")).createFile()) {
            assertThatThrownBy(() -> file.truncate(-1)).hasMessageContaining("/conf/shadow\"");
            assertThatThrownBy(() -> parent.createFile(TemporaryNames.of(1, 2)))
                    .hasMessageStartingWith("Cannot create a file in \"" + box.path("conf") + "\"");
        }
    }
}
