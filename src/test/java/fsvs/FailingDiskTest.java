package fsvs;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.mockito.ArgumentMatchers.any;
import static org.mockito.ArgumentMatchers.anyInt;
import static org.mockito.ArgumentMatchers.longThat;
import static org.mockito.Mockito.doThrow;

import fsvs.config.Options;
import fsvs.manifest.Fetch;
import fsvs.manifest.Listing;
import fsvs.manifest.ManifestReader;
import fsvs.manifest.Survey;
import fsvs.peer.Init;
import fsvs.peer.Pack;
import fsvs.posix.Accounts;
import fsvs.posix.Faults;
import fsvs.posix.HostFiles;
import fsvs.posix.OpenFile;
import fsvs.replica.ApplyChanges;
import fsvs.replica.Replica;
import fsvs.replica.Selection;
import fsvs.testing.Sandbox;
import fsvs.tree.Failure;
import fsvs.tree.Monitor;
import fsvs.workingcopy.Context;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.util.List;
import java.util.function.Supplier;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Errors that only failing hardware gives. Each must be reported, lose nothing, and be mended by the next run. */
class FailingDiskTest {
    @RegisterExtension
    final Sandbox box = new Sandbox();

    /** The last moments at which a kernel can say that a write was lost. */
    enum Late {
        SYNC,
        CLOSE;

        void rig(OpenFile file) {
            switch (this) {
                case SYNC -> doThrow(Faults.ioError("sync")).when(file).sync();
                case CLOSE -> Faults.failToClose(file);
            }
        }
    }

    private String at(String name) {
        return box.path(name).toString();
    }

    private static void assertIoError(Runnable action) {
        assertThatThrownBy(action::run).isInstanceOf(Failure.class).hasMessageContaining("Input/output error");
    }

    @ParameterizedTest
    @EnumSource
    void aStoredFileStaysOldWhenItsSuccessorIsLost(Late fault) {
        box.sh("mkdir d; echo old > d/state");
        try (var _ = Faults.inFilesOf(box.path("d"), fault::rig)) {
            assertIoError(() -> HostFiles.replace(at("d/state"), 0600, "new\n".getBytes(UTF_8)));
        }
        assertThat(box.sh("ls -A d; cat d/state")).isEqualTo("state\nold\n");
    }

    private Fetch.Result fetch() {
        ByteArrayOutputStream manifest = new ByteArrayOutputStream();
        Listing.ofDirectory(
                at("from"),
                new Listing.Request(List.of(), false, List.of(), Accounts.ofSystem(), null),
                manifest,
                Monitor.SILENT);
        return Fetch.run(
                new ManifestReader("list", new ByteArrayInputStream(manifest.toByteArray())),
                new Fetch.Request(at("from"), new Survey.Target(at("to"), Accounts.ofSystem(), null), false, false),
                Monitor.SILENT);
    }

    @Test
    void aFileStaysOldWhenItsSourceFailsHalfway() {
        box.sh("mkdir from to; seq 100000 > from/f; echo old > to/f");
        try (var _ = Faults.inFilesOf(
                box.path("from"),
                file -> doThrow(Faults.ioError("read"))
                        .when(file)
                        .readAt(longThat(position -> position > 0), any(), anyInt(), anyInt()))) {
            assertIoError(this::fetch);
        }
        assertThat(box.sh("ls -A to; cat to/f")).isEqualTo("f\nold\n");
        assertThat(fetch().skipped()).isEmpty();
        assertThat(box.sh("diff -r from to")).isEmpty();
    }

    private Replica.Result push() {
        Selection all = new Selection(List.of(), List.of());
        return ApplyChanges.run(
                new Replica(at("db"), at("client"), at("server"), all, false, false, Accounts.ofSystem()),
                Monitor.SILENT);
    }

    @Test
    void aReplicaFindsItsWayWhenTheDatabaseCannotBeSynced() {
        box.sh("mkdir client server; echo one > client/f");
        try (var _ = Faults.inFile(box.path("db"), Late.SYNC::rig)) {
            assertIoError(this::push);
        }
        // What was never synced may be gone.
        box.sh(": > db");
        assertThat(push()).isEqualTo(new Replica.Result(List.of(), List.of()));
        assertThat(box.sh("cut -d' ' -f1 db; cat server/f")).isEqualTo("f\none\n");
    }

    @ParameterizedTest
    @EnumSource
    void aPackageThatWasLostOnItsWayToTheStickDoesNotCountAsSent(Late fault) {
        box.sh("mkdir a stick; echo one > a/f");
        Context context = Context.of(Options.of(box.environment(), List.of()), any -> Monitor.SILENT, null);
        Init.create(context, at("a"), "a");
        Supplier<Pack> pack = () -> Pack.toFile(context, at("a"), List.of("b"), Pack.Load.NEWS, at("stick/p"));
        try (var _ = Faults.inFilesOf(box.path("stick"), fault::rig)) {
            assertIoError(pack::get);
        }
        assertThat(box.path("stick")).isEmptyDirectory();
        assertThat(pack.get().files()).isEqualTo(1);
        assertThat(pack.get().files()).isZero();
    }
}
