package fsvs;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.fields;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

class ArchitectureTest {
    /** A package may use only those after it. */
    private static final List<String> LAYERS = List.of(
            "cli",
            "hook",
            "peer",
            "replica",
            "manifest",
            "workingcopy",
            "scan",
            "install",
            "repository",
            "repository.fsfs",
            "disk",
            "spool",
            "config",
            "reconcile",
            "content",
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
        Map.of("fsvs.repository..", "org.tmatesoft..", "fsvs.posix", "java.lang.foreign..")
                .forEach((home, library) -> noClasses()
                        .that()
                        .resideOutsideOfPackage(home)
                        .should()
                        .dependOnClassesThat()
                        .resideInAPackage(library)
                        .check(CLASSES));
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
    void noStaticIsMutable() {
        fields().that().areStatic().should().beFinal().check(CLASSES);
    }
}
