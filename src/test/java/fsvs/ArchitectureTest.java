package fsvs;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.fields;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;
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
import fsvs.internal.copy.remote.Connections;
import fsvs.internal.copy.remote.HistoryIdentityCheck;
import fsvs.internal.guard.secrets.KnownSecretsEditor;
import fsvs.internal.settings.SoftrootUrls;
import fsvs.internal.svn.fsfs.writer.LocalCommit;
import fsvs.internal.svn.transfer.DumpWriter;
import fsvs.internal.svn.transfer.RevisionLoader;
import fsvs.internal.svn.transfer.StagingRepository;
import fsvs.posix.HostFiles;
import fsvs.posix.Scratch;
import fsvs.posix.Syscall;
import fsvs.repository.RawSession;
import fsvs.repository.Repository;
import fsvs.repository.Transaction;
import fsvs.spool.Copies;
import fsvs.spool.LegacyDir;
import fsvs.spool.SealedFile;
import fsvs.spool.Spool;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class ArchitectureTest {
    /** A layer is a group below {@code fsvs.internal}, with the offered packages that stand level with it. */
    private record Layer(String group, String... offered) {
        boolean holds(JavaClass type) {
            String name = type.getPackageName() + ".";
            return name.startsWith("fsvs.internal." + group + ".")
                    || Stream.of(offered).anyMatch(own -> name.equals("fsvs." + own + "."));
        }
    }

    /** A layer may use only itself and those after it. */
    private static final List<Layer> LAYERS = List.of(
            new Layer("command", "cli"),
            new Layer("feature", "hook"),
            new Layer("sync", "peer", "replica", "manifest"),
            new Layer("engine", "workingcopy"),
            new Layer("copy"),
            new Layer("guard"),
            new Layer("settings"),
            new Layer("system", "scan", "install"),
            new Layer("svn", "repository"),
            new Layer("base", "disk", "spool", "config", "reconcile", "content", "posix", "tree"));

    private static final JavaClasses CLASSES = new ClassFileImporter()
            .withImportOption(ImportOption.Predefined.DO_NOT_INCLUDE_TESTS)
            .importPackages("fsvs");

    @Test
    void dependenciesPointDown() {
        assertThat(CLASSES.stream().flatMap(type -> type.getDirectDependenciesFromSelf().stream()))
                .isNotEmpty()
                .filteredOn(use -> use.getTargetClass().getPackageName().startsWith("fsvs."))
                .filteredOn(use -> depth(use.getTargetClass()) < depth(use.getOriginClass()))
                .isEmpty();
    }

    @Test
    void packagesFormNoCycle() {
        slices().matching("fsvs.(**)").should().beFreeOfCycles().check(CLASSES);
    }

    @Test
    void theArchitecturePageNamesOnlyClassesThatExist() throws IOException {
        Stream<String> named = Pattern.compile("`([A-Z][a-z]\\w*)[`.]")
                .matcher(Files.readString(Path.of("docs/architecture.md")))
                .results()
                .map(found -> found.group(1) + ".java");
        try (Stream<Path> sources = Files.walk(Path.of("src"))) {
            Set<String> files =
                    sources.map(file -> file.getFileName().toString()).collect(Collectors.toSet());
            assertThat(named)
                    .hasSizeGreaterThan(50)
                    .filteredOn(name -> !files.contains(name))
                    .containsOnly("TreeMap.java");
        }
    }

    @Test
    void noTwoClassesShareAName() {
        assertThat(topLevelClasses().map(JavaClass::getSimpleName)).doesNotHaveDuplicates();
    }

    @Test
    void librariesStayInTheirPackages() {
        Map.of(
                        "org.tmatesoft..", List.of("fsvs.repository", "fsvs.internal.svn.."),
                        "java.lang.foreign..", List.of("fsvs.posix"),
                        "picocli..", List.of("fsvs.cli"))
                .forEach((library, homes) -> noClasses()
                        .that()
                        .resideOutsideOfPackages(homes.toArray(String[]::new))
                        .should()
                        .dependOnClassesThat()
                        .resideInAPackage(library)
                        .check(CLASSES));
    }

    @Test
    void programsAreStartedByTheOneRunner() {
        assertThat(names(users(DescribedPredicate.describe(
                        "starts a process", access -> access.getTargetOwner().isEquivalentTo(ProcessBuilder.class)))))
                .containsExactlyInAnyOrder("Program", "ProgramRunner");
    }

    @Test
    void systemCallsStayInPosix() {
        noClasses()
                .that()
                .resideOutsideOfPackages("fsvs.posix", "fsvs.internal.base..")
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
    void contentLeavesOnlyThroughTheGate() {
        DescribedPredicate<JavaAccess<?>> sending = DescribedPredicate.describe(
                "starts or feeds a commit",
                access -> access.getTargetOwner().isEquivalentTo(Transaction.class)
                        || access.getTargetOwner().isEquivalentTo(Transaction.FileChange.class)
                        || access.getTargetOwner().isEquivalentTo(LocalCommit.class)
                        || (access.getTargetOwner().isEquivalentTo(Repository.class)
                                && access.getName().equals("begin")));
        assertThat(names(users(sending).filter(type -> depth(type) < depth("svn"))))
                .containsExactly("GatedCommit");
    }

    @Test
    void aHistoryLeavesOnlyThroughTheGate() {
        DescribedPredicate<JavaAccess<?>> sending = DescribedPredicate.describe(
                "starts a dump or a load",
                access -> access.getTargetOwner().isEquivalentTo(RawSession.class)
                        ? access.getName().equals("editor")
                        : access.getName().equals("<init>")
                                && (access.getTargetOwner().isEquivalentTo(RevisionLoader.class)
                                        || access.getTargetOwner().isEquivalentTo(DumpWriter.class)));
        // A staging repository is private.
        assertThat(names(users(sending)))
                .containsExactlyInAnyOrder(
                        RevisionLoader.class.getSimpleName(), StagingRepository.class.getSimpleName(), "GatedHistory");
    }

    @Test
    void aWorkingCopyIsWrittenOnlyAfterItsOnlyCopiesAreSaved() {
        DescribedPredicate<JavaAccess<?>> installing = DescribedPredicate.describe(
                "applies steps", access -> access.getTargetOwner().isEquivalentTo(Installer.class));
        // An export, which is the one use in TreeCheckout, replaces nothing.
        assertThat(names(users(installing).filter(ArchitectureTest::concernsAWorkingCopy)))
                .containsExactlyInAnyOrder("TreeWriter", "TreeCheckout");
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
                Map.entry(KnownSecretsEditor.class, "<init>|configure"),
                Map.entry(SoftrootUrls.class, "asBooted|forgetOnceBooted"),
                Map.entry(Connections.class, "witness.*"),
                Map.entry(HistoryIdentityCheck.class, "forget.*"));
        DescribedPredicate<JavaAccess<?>> writes = DescribedPredicate.describe(
                "writes",
                access -> writing.entrySet().stream()
                        .anyMatch(type -> access.getTargetOwner().isEquivalentTo(type.getKey())
                                && access.getName().matches(type.getValue())));
        // StampRefresh takes the lock itself, if that needs no waiting. The others write one file each, when
        // LockedCopy says so.
        assertThat(names(users(writes).filter(ArchitectureTest::concernsAWorkingCopy)))
                .containsExactlyInAnyOrder(
                        "LockedCopy",
                        "TreeWriter",
                        "StampRefresh",
                        "MountFile",
                        "AccountsNote",
                        "UnfinishedWrites",
                        "KnownSecretsEditor",
                        "KnownSecretsFiles",
                        "NamedSecrets",
                        "HistoryIdentityCheck",
                        "OverlayHint",
                        "VendorSpool",
                        "ObservedEdits",
                        "ObservedRenames",
                        "UnconfirmedCommits",
                        "SoftrootUrls");
    }

    @Test
    void noPackageHasTooManyFiles() {
        Map<String, Long> files =
                topLevelClasses().collect(Collectors.groupingBy(JavaClass::getPackageName, Collectors.counting()));
        // The use cases keep the places in which they were released.
        assertThat(files.remove("fsvs.workingcopy")).isLessThanOrEqualTo(32);
        assertThat(files).allSatisfy((name, count) -> assertThat(count).as(name).isLessThanOrEqualTo(24));
    }

    private static boolean concernsAWorkingCopy(JavaClass type) {
        return depth(type) >= depth("engine") && depth(type) <= depth("settings");
    }

    private static int depth(String group) {
        return LAYERS.stream().map(Layer::group).toList().indexOf(group);
    }

    private static int depth(JavaClass type) {
        return LAYERS.indexOf(LAYERS.stream()
                .filter(layer -> layer.holds(type))
                .findFirst()
                .orElseThrow(() -> new AssertionError(type.getName() + " lies in no layer")));
    }

    private static Stream<JavaClass> topLevelClasses() {
        return CLASSES.stream()
                .filter(type -> type.isTopLevelClass() && !type.getSimpleName().equals("package-info"));
    }

    private static Stream<JavaClass> users(DescribedPredicate<JavaAccess<?>> use) {
        return CLASSES.stream()
                .filter(type -> type.getAccessesFromSelf().stream().anyMatch(use));
    }

    private static List<String> names(Stream<JavaClass> types) {
        return types.map(JavaClass::getSimpleName).toList();
    }

    @Test
    void noStaticIsMutable() {
        fields().that().areStatic().should().beFinal().check(CLASSES);
    }
}
