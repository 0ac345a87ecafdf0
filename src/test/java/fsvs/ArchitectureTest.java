package fsvs;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.fields;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.base.DescribedPredicate;
import com.tngtech.archunit.core.domain.JavaAccess;
import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import fsvs.config.ConfFolder;
import fsvs.install.Installer;
import fsvs.install.Keeper;
import fsvs.place.SoftrootUrls;
import fsvs.posix.HostFiles;
import fsvs.posix.Scratch;
import fsvs.posix.Syscall;
import fsvs.remote.Remotes;
import fsvs.remote.Witness;
import fsvs.repository.RawSession;
import fsvs.repository.Repository;
import fsvs.repository.Transaction;
import fsvs.repository.fsfs.writer.LocalCommit;
import fsvs.repository.transfer.DumpWriter;
import fsvs.repository.transfer.Loader;
import fsvs.repository.transfer.Staging;
import fsvs.secrets.SecrecyEdit;
import fsvs.spool.Copies;
import fsvs.spool.LegacyDir;
import fsvs.spool.SealedFile;
import fsvs.spool.Spool;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class ArchitectureTest {
    /** A package may use only those after it. */
    private static final List<String> LAYERS = List.of(
            "cli",
            "cli.setup",
            "cli.fleet",
            "cli.history",
            "cli.changes",
            "cli.update",
            "cli.mirror",
            "cli.manifest",
            "cli.replica",
            "cli.peer",
            "cli.command",
            "cli.output",
            "watch",
            "hook",
            "history",
            "gitimport",
            "purge",
            "mirror",
            "mirror.store",
            "peer",
            "peer.link",
            "peer.archive",
            "peer.exchange",
            "peer.transfer",
            "peer.store",
            "peer.history",
            "replica",
            "replica.proto",
            "replica.text",
            "manifest",
            "manifest.source",
            "manifest.encoding",
            "interchange",
            "fleet",
            "workingcopy",
            "snapshots",
            "commit",
            "update",
            "rebuild",
            "state",
            "takeover",
            "remote",
            "secrets",
            "watch.link",
            "place",
            "scan",
            "install",
            "repository.past",
            "repository.transfer",
            "repository.survey",
            "repository",
            "repository.fsfs.writer",
            "repository.fsfs",
            "repository.session",
            "repository.encoding",
            "disk",
            "spool",
            "packed",
            "config",
            "reconcile",
            "content",
            "posix.events",
            "posix",
            "tree");

    private static final JavaClasses CLASSES = new ClassFileImporter()
            .withImportOption(ImportOption.Predefined.DO_NOT_INCLUDE_TESTS)
            .importPackages("fsvs");

    @Test
    void dependenciesPointDown() {
        assertThat(CLASSES.stream().map(JavaClass::getPackageName))
                .isNotEmpty()
                .allMatch(name -> LAYERS.contains(name.substring("fsvs.".length())));
        for (int i = 1; i < LAYERS.size(); i++) {
            String[] above =
                    LAYERS.subList(0, i).stream().map(name -> "fsvs." + name).toArray(String[]::new);
            noClasses()
                    .that()
                    .resideInAPackage("fsvs." + LAYERS.get(i))
                    .should()
                    .dependOnClassesThat()
                    .resideInAnyPackage(above)
                    .allowEmptyShould(true)
                    .check(CLASSES);
        }
    }

    @Test
    void librariesStayInTheirPackage() {
        Map.of("fsvs.repository..", "org.tmatesoft..", "fsvs.posix", "java.lang.foreign..", "fsvs.cli", "picocli..")
                .forEach((home, library) -> noClasses()
                        .that()
                        .resideOutsideOfPackage(home)
                        .should()
                        .dependOnClassesThat()
                        .resideInAPackage(library)
                        .check(CLASSES));
    }

    @Test
    void systemCallsStayInPosix() {
        noClasses()
                .that()
                .resideOutsideOfPackage("fsvs.posix..")
                .should()
                .dependOnClassesThat()
                .belongToAnyOf(Syscall.class, Scratch.class)
                .check(CLASSES);
    }

    @Test
    void theDecisionTableKnowsOnlyValues() {
        noClasses()
                .that()
                .resideInAnyPackage("fsvs.reconcile", "fsvs.tree")
                .should()
                .dependOnClassesThat()
                .resideInAnyPackage("fsvs.posix", "fsvs.content", "java.nio.file..")
                .check(CLASSES);
    }

    @Test
    void contentLeavesOnlyThroughTheOutlet() {
        DescribedPredicate<JavaAccess<?>> sending = DescribedPredicate.describe(
                "starts or feeds a commit",
                access -> access.getTargetOwner().isEquivalentTo(Transaction.class)
                        || access.getTargetOwner().isEquivalentTo(Transaction.FileChange.class)
                        || access.getTargetOwner().isEquivalentTo(LocalCommit.class)
                        || (access.getTargetOwner().isEquivalentTo(Repository.class)
                                && access.getName().equals("begin")));
        assertThat(users(sending).filter(name -> !name.startsWith("fsvs.repository.")))
                .containsExactly("fsvs.secrets.Outlet");
    }

    @Test
    void aHistoryLeavesOnlyThroughItsOutlet() {
        DescribedPredicate<JavaAccess<?>> sending = DescribedPredicate.describe(
                "starts a dump or a load",
                access -> access.getTargetOwner().isEquivalentTo(RawSession.class)
                        ? access.getName().equals("editor")
                        : access.getName().equals("<init>")
                                && (access.getTargetOwner().isEquivalentTo(Loader.class)
                                        || access.getTargetOwner().isEquivalentTo(DumpWriter.class)));
        // A staging repository is private.
        assertThat(users(sending))
                .containsExactlyInAnyOrder(
                        Loader.class.getName(), Staging.class.getName(), "fsvs.secrets.HistoryOutlet");
    }

    @Test
    void aWorkingCopyIsWrittenOnlyPastSafekeeping() {
        DescribedPredicate<JavaAccess<?>> installing = DescribedPredicate.describe(
                "applies steps", access -> access.getTargetOwner().isEquivalentTo(Installer.class));
        // An export, which is the one use in Unpacking, replaces nothing.
        assertThat(users(installing).filter(ArchitectureTest::concernsAWorkingCopy))
                .containsExactlyInAnyOrder("fsvs.state.TreeWriter", "fsvs.update.Unpacking");
    }

    @Test
    void onlyTheHolderOfTheLockWrites() {
        Map<Class<?>, String> writing = Map.ofEntries(
                Map.entry(HostFiles.class, "replace|remove.*|makeDirectories"),
                Map.entry(SealedFile.class, "write"),
                Map.entry(Spool.class, "save.*|clear.*"),
                Map.entry(ConfFolder.class, "save.*|write|append|allowPipe"),
                Map.entry(Copies.class, "write"),
                Map.entry(LegacyDir.class, "keepAside"),
                Map.entry(Keeper.class, "save"),
                Map.entry(SecrecyEdit.class, "<init>|configure"),
                Map.entry(SoftrootUrls.class, "asBooted|forgetOnceBooted"),
                Map.entry(Remotes.class, "witness.*"),
                Map.entry(Witness.class, "forget.*"));
        DescribedPredicate<JavaAccess<?>> writes = DescribedPredicate.describe(
                "writes",
                access -> writing.entrySet().stream()
                        .anyMatch(type -> access.getTargetOwner().isEquivalentTo(type.getKey())
                                && access.getName().matches(type.getValue())));
        // StampRefresh takes the lock itself, if that needs no waiting. The others write one file each, when Edit says
        // so.
        assertThat(users(writes).filter(ArchitectureTest::concernsAWorkingCopy))
                .containsExactlyInAnyOrder(
                        "fsvs.state.Edit",
                        "fsvs.state.TreeWriter",
                        "fsvs.state.StampRefresh",
                        "fsvs.state.Mounts",
                        "fsvs.secrets.SecrecyEdit",
                        "fsvs.secrets.SecrecyFiles",
                        "fsvs.secrets.NamedSecrets",
                        "fsvs.remote.Witness",
                        "fsvs.state.Outstanding",
                        "fsvs.watch.link.Sightings",
                        "fsvs.place.SoftrootUrls");
    }

    @Test
    void noPackageIsAHall() {
        Map<String, Long> files = CLASSES.stream()
                .filter(type -> type.isTopLevelClass() && !type.getSimpleName().equals("package-info"))
                .collect(Collectors.groupingBy(JavaClass::getPackageName, Collectors.counting()));
        // The use cases keep the places in which they were released.
        assertThat(files.remove("fsvs.workingcopy")).isLessThanOrEqualTo(32);
        assertThat(files).allSatisfy((name, count) -> assertThat(count).as(name).isLessThanOrEqualTo(24));
    }

    private static boolean concernsAWorkingCopy(String type) {
        return LAYERS.subList(LAYERS.indexOf("workingcopy"), LAYERS.indexOf("place") + 1).stream()
                .anyMatch(name -> type.startsWith("fsvs." + name + "."));
    }

    private static Stream<String> users(DescribedPredicate<JavaAccess<?>> use) {
        return CLASSES.stream()
                .filter(type -> type.getAccessesFromSelf().stream().anyMatch(use))
                .map(JavaClass::getName);
    }

    @Test
    void noStaticIsMutable() {
        fields().that().areStatic().should().beFinal().check(CLASSES);
    }
}
