package dev.granary.release;

import static com.tngtech.archunit.core.domain.JavaClass.Predicates.resideInAnyPackage;
import static com.tngtech.archunit.core.domain.JavaClass.Predicates.resideOutsideOfPackage;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.Architectures.layeredArchitecture;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.base.DescribedPredicate;
import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.domain.JavaModifier;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.library.dependencies.SliceAssignment;
import com.tngtech.archunit.library.dependencies.SliceIdentifier;
import java.io.IOException;
import java.sql.Connection;
import java.util.ArrayList;
import java.util.List;
import java.util.jar.JarFile;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

/** The rules between modules, checked on their jars. */
class ArchitectureTest {
  private static final String INTERNAL = "dev.granary..internal..";
  private static final String[] BACKENDS = {
    "dev.granary.split..",
    "dev.granary.versioned..",
    "dev.granary.pick..",
    "dev.granary.temporal..",
    "dev.granary.rpc.."
  };
  private static final String[] API = {
    "dev.granary",
    "dev.granary.error",
    "dev.granary.query",
    "dev.granary.record",
    "dev.granary.schema",
    "dev.granary.spi",
    "dev.granary.value",
    "dev.granary.internal.."
  };
  private static final String[] INTEGRATIONS = {
    "dev.granary.spring..", "dev.granary.micrometer..", "dev.granary.junit.."
  };
  private static JavaClasses all;

  @BeforeAll
  static void readJars() throws IOException {
    List<JarFile> jars = new ArrayList<>();
    for (String module : Build.MODULES) {
      jars.add(new JarFile(Build.jar(module, "").toFile()));
    }
    all = new ClassFileImporter().importJars(jars);
    for (JarFile jar : jars) {
      jar.close();
    }
  }

  @Test
  void modulesDependDownwardsOnly() {
    layeredArchitecture()
        .consideringOnlyDependenciesInAnyPackage("dev.granary..")
        .ensureAllClassesAreContainedInArchitecture()
        .layer("api")
        .definedBy(API)
        .layer("sql")
        .definedBy("dev.granary.sql..")
        .layer("files")
        .definedBy("dev.granary.files..")
        .layer("embedded")
        .definedBy("dev.granary.embedded..", "dev.granary.elasticsearch..")
        .layer("backends")
        .definedBy(BACKENDS)
        .layer("cli")
        .definedBy("dev.granary.cli..")
        .layer("integrations")
        .definedBy(INTEGRATIONS)
        .layer("conformance")
        .definedBy("dev.granary.conformance..")
        .whereLayer("api")
        .mayNotAccessAnyLayer()
        .whereLayer("sql")
        .mayOnlyAccessLayers("api")
        .whereLayer("files")
        .mayOnlyAccessLayers("api", "sql")
        .whereLayer("embedded")
        .mayOnlyAccessLayers("api", "sql")
        .whereLayer("backends")
        .mayOnlyAccessLayers("api", "sql", "files")
        .whereLayer("conformance")
        .mayOnlyAccessLayers("api", "sql")
        .whereLayer("integrations")
        .mayNotBeAccessedByAnyLayer()
        .whereLayer("cli")
        .mayNotBeAccessedByAnyLayer()
        .check(all);
  }

  @Test
  void noBackendKnowsAnother() {
    slices()
        .matching("dev.granary.(split|versioned|pick|temporal|rpc)..")
        .should()
        .notDependOnEachOther()
        .check(all);
  }

  @Test
  void thePackagesBelowInternalFormNoCycle() {
    slices()
        .assignedFrom(
            new SliceAssignment() {
              @Override
              public SliceIdentifier getIdentifierOf(JavaClass type) {
                String name = type.getPackageName();
                return name.startsWith("dev.granary.") && name.contains(".internal")
                    ? SliceIdentifier.of(name)
                    : SliceIdentifier.ignore();
              }

              @Override
              public String getDescription() {
                return "each internal package";
              }
            })
        .should()
        .beFreeOfCycles()
        .check(all);
  }

  @Test
  void theCommandLineUsesOnlyThePublicPackagesOfBackends() {
    noClasses()
        .that()
        .resideInAPackage("dev.granary.cli..")
        .should()
        .dependOnClassesThat(resideInAnyPackage(BACKENDS).and(resideInAnyPackage(INTERNAL)))
        .check(all);
  }

  @Test
  void integrationsUseOnlyPublicPackagesAndNothingElseKnowsSpring() {
    noClasses()
        .that()
        .resideInAnyPackage(INTEGRATIONS)
        .should()
        .dependOnClassesThat(
            resideInAnyPackage(INTERNAL).and(resideOutsideOfPackage("dev.granary.spring..")))
        .check(all);
    noClasses()
        .that()
        .resideOutsideOfPackage("dev.granary.spring..")
        .should()
        .dependOnClassesThat()
        .resideInAPackage("org.springframework..")
        .check(all);
  }

  @Test
  void onlyTheEngineCommits() {
    noClasses()
        .that()
        .resideInAnyPackage(BACKENDS)
        .and()
        .resideOutsideOfPackage("dev.granary.split.internal.plain..")
        .should()
        .callMethod(Connection.class, "commit")
        .check(all);
  }

  @Test
  void noJarHasATestFixture() {
    assertThat(all)
        .noneMatch(
            type ->
                type.getSimpleName().matches("Scratch(Server|Node)")
                    || type.getPackageName().contains("fixtures"));
  }

  @Test
  void theApiKnowsNoEngine() {
    noClasses()
        .that()
        .resideInAnyPackage(API)
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage(
            "java.sql..",
            "javax.sql..",
            "org.sqlite..",
            "org.postgresql..",
            "org.apache.ibatis..",
            "co.elastic..",
            "java.net.http..")
        .check(all);
  }

  @Test
  void whatSqliteSplitUsesNeedsNoPostgres() {
    noClasses()
        .that()
        .resideInAnyPackage("dev.granary.split..", "dev.granary.sql..")
        .and()
        .resideOutsideOfPackage("dev.granary.sql.internal.postgres..")
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage("org.postgresql..", "dev.granary.sql.internal.postgres..")
        .check(all);
  }

  @Test
  void onlyTheServerOfMetadataRpcKnowsHttp() {
    noClasses()
        .that()
        .resideOutsideOfPackage("dev.granary.rpc.internal.http..")
        .should()
        .dependOnClassesThat()
        .resideInAPackage("org.eclipse.jetty..")
        .check(all);
  }

  @Test
  void noOfferedSignatureShowsAnInternalTypeOrALibraryThatMayBeReplaced() {
    DescribedPredicate<JavaClass> hidden =
        resideInAnyPackage(
            INTERNAL,
            "com.google.common..",
            "com.fasterxml..",
            "co.elastic..",
            "com.zaxxer..",
            "org.eclipse.jetty..");
    List<JavaClass> offered =
        all.that(resideOutsideOfPackage(INTERNAL)).stream()
            .filter(ArchitectureTest::isVisible)
            .toList();

    assertThat(offered).hasSizeGreaterThan(100);
    assertThat(offered)
        .filteredOn(
            type ->
                type.getAllRawInterfaces().stream().anyMatch(hidden)
                    || type.getAllRawSuperclasses().stream().anyMatch(hidden))
        .isEmpty();
    assertThat(offered.stream().flatMap(type -> type.getMembers().stream()))
        .filteredOn(
            member ->
                member.getModifiers().contains(JavaModifier.PUBLIC)
                    || member.getModifiers().contains(JavaModifier.PROTECTED))
        .filteredOn(member -> member.getAllInvolvedRawTypes().stream().anyMatch(hidden))
        .isEmpty();
  }

  private static boolean isVisible(JavaClass type) {
    return type.getModifiers().contains(JavaModifier.PUBLIC)
        && type.getEnclosingClass().map(ArchitectureTest::isVisible).orElse(true);
  }
}
