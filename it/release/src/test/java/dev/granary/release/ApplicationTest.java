package dev.granary.release;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.collect.ObjectArrays;
import com.google.common.io.MoreFiles;
import com.google.common.io.RecursiveDeleteOption;
import com.google.common.io.Resources;
import dev.granary.fixtures.ScratchServer;
import java.io.File;
import java.io.IOException;
import java.nio.file.FileSystem;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.condition.DisabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.FieldSource;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * Separate Maven projects, one for each backend and one with all, build the quick start from the
 * jars and poms that {@code mvn install} would copy.
 */
@DisabledOnOs(OS.WINDOWS)
@Tag("thorough")
class ApplicationTest {
  private static final String MAIN = "dev.granary.examples.QuickStart";
  private static final Path JAVA = Path.of(System.getProperty("java.home"), "bin", "java");

  /** For a part of a jar's name, the only backends that may bring it. */
  private static final Map<String, Set<String>> NEEDED =
      Map.of(
          "sqlite-jdbc", Set.of("sqlite-split", "metadata-rpc"),
          "postgresql-", Set.of("versioned", "pick-storage", "temporal", "metadata-rpc"),
          "elasticsearch", Set.of("pick-storage"),
          "httpcore", Set.of("pick-storage"),
          "jetty", Set.of("metadata-rpc"),
          "mongo", Set.of(),
          "embedded-postgres", Set.of(),
          "picocli", Set.of(),
          "junit", Set.of());

  @TempDir static Path projects;
  private static ScratchServer server;

  @TempDir Path folder;

  @BeforeAll
  static void build() throws Exception {
    server = new ScratchServer();
    List<String> modules = new ArrayList<>();
    for (String backend : Build.BACKENDS) {
      modules.add(project(backend, Stream.of("backend-" + backend), ""));
    }
    modules.add(
        project(
            "shaded",
            Stream.concat(
                Build.BACKENDS.stream().map(backend -> "backend-" + backend),
                Stream.of("embedded-postgres")),
            resource("shade.xml")));
    Files.writeString(
        projects.resolve("pom.xml"),
        """
        <project>
          <modelVersion>4.0.0</modelVersion>
          <groupId>org.example</groupId><artifactId>all</artifactId><version>1</version>
          <packaging>pom</packaging>
          <modules>%s</modules>
        </project>
        """
            .formatted(String.join("", modules)));
    Build.run(
        projects,
        Map.of(),
        Path.of(System.getProperty("maven.home"), "bin", "mvn"),
        "--batch-mode",
        "--quiet",
        "-Dmaven.repo.local=" + repository(),
        "package");
  }

  /** JUnit would warn of each link. */
  @AfterAll
  static void unlink() throws IOException {
    MoreFiles.deleteRecursively(
        projects.resolve("repository"), RecursiveDeleteOption.ALLOW_INSECURE);
  }

  @ParameterizedTest
  @FieldSource("dev.granary.release.Build#BACKENDS")
  void oneBackendRunsTheQuickStartAndBringsNothingOfTheOthers(String backend) throws Exception {
    Path target = projects.resolve(backend + "/target");
    String libraries = Files.readString(target.resolve("classpath"));
    List<String> jars =
        Stream.of(libraries.split(File.pathSeparator))
            .map(jar -> Path.of(jar).getFileName().toString())
            .toList();

    assertThat(jars)
        .filteredOn(jar -> jar.startsWith("granary-backend"))
        .singleElement()
        .asString()
        .contains(backend);
    NEEDED.forEach(
        (part, backends) ->
            assertThat(jars.stream().anyMatch(jar -> jar.contains(part)))
                .as("%s among %s", part, jars)
                .isEqualTo(backends.contains(backend)));
    assertQuickStartRuns(
        backend, true, "-cp", target.resolve("classes") + File.pathSeparator + libraries, MAIN);
  }

  @ParameterizedTest
  @ValueSource(strings = {"sqlite-split", "pick-storage", "metadata-rpc"})
  void itRunsOnTheModulePath(String backend) throws Exception {
    Path target = projects.resolve(backend + "/target");
    String path =
        target.resolve(backend + "-1.jar")
            + File.pathSeparator
            + Files.readString(target.resolve("classpath"));

    assertQuickStartRuns(
        backend,
        true,
        "--module-path",
        path,
        "--add-modules",
        "ALL-MODULE-PATH,java.se",
        "--module",
        backend.replace('-', '.') + "/" + MAIN);
  }

  @ParameterizedTest
  @ValueSource(strings = {"api", "backend-sqlite-split"})
  void aJarThatKeptOnlyOneReferenceConfSaysSo(String kept) throws Exception {
    Path jar =
        Files.copy(projects.resolve("shaded/target/shaded-1.jar"), folder.resolve("unmerged.jar"));
    try (FileSystem files = FileSystems.newFileSystem(jar)) {
      Files.copy(
          Build.ROOT.resolve(kept + "/src/main/resources/reference.conf"),
          files.getPath("reference.conf"),
          StandardCopyOption.REPLACE_EXISTING);
    }

    assertThat(Build.run(folder, Map.of(), "sh", "-c", "! \"$@\"", "sh", JAVA, "-cp", jar, MAIN))
        .contains("BadConfigurationException", "must merge their reference.conf");
  }

  @ParameterizedTest
  @FieldSource("dev.granary.release.Build#BACKENDS")
  void oneShadedJarSwitchesByItsConfigurationAlone(String backend) throws Exception {
    assertQuickStartRuns(
        backend,
        !backend.equals("temporal"),
        "-cp",
        projects.resolve("shaded/target/shaded-1.jar"),
        MAIN);
  }

  private void assertQuickStartRuns(String backend, boolean hosted, Object... arguments)
      throws Exception {
    boolean needsUrl = hosted && !backend.equals("sqlite-split");
    Files.writeString(
        folder.resolve("application.conf"),
        "granary.backend = "
            + backend
            + (needsUrl
                ? "\ngranary.postgres.url = \"" + server.newDatabase("").withPassword() + "\""
                : ""));

    String printed =
        Build.run(
            folder,
            Map.of(),
            ObjectArrays.concat(
                new Object[] {JAVA, "-XX:TieredStopAtLevel=1", "-Dconfig.file=application.conf"},
                arguments,
                Object.class));

    assertThat(printed)
        .contains("0 now, 1 before", "Book[id=1, title=Dune, isbn=0441013597, authorId=7]");
    if (!needsUrl) {
      assertThat(folder.resolve("granary-data/granary.format")).content().startsWith(backend);
    }
  }

  private static String project(String name, Stream<String> artifacts, String plugin)
      throws IOException {
    Path sources =
        Files.createDirectories(projects.resolve(name + "/src/main/java/dev/granary/examples"));
    Files.copy(
        Build.ROOT.resolve("examples/src/main/java/dev/granary/examples/QuickStart.java"),
        sources.resolve("QuickStart.java"));
    String dependency = resource("dependency.xml").replace("0.2.0", Build.VERSION);
    String dependencies =
        artifacts
            .map(artifact -> dependency.replace("backend-sqlite-split", artifact))
            .collect(Collectors.joining());
    Files.writeString(
        projects.resolve(name + "/pom.xml"),
        resource("application.xml").formatted(name, dependencies, plugin));
    return "<module>" + name + "</module>";
  }

  /**
   * Granary's own artifacts are kept out of the user's repository. Links lead to all the others
   * there.
   */
  private static Path repository() throws IOException {
    Path repository = projects.resolve("repository");
    Path own = Files.createDirectories(repository.resolve("dev/granary"));
    for (String level : List.of("", "dev")) {
      try (Stream<Path> groups =
          Files.list(Path.of(System.getProperty("granary.repository"), level))) {
        for (Path group : groups.toList()) {
          Path link = repository.resolve(level).resolve(group.getFileName());
          if (Files.notExists(link)) {
            Files.createSymbolicLink(link, group);
          }
        }
      }
    }
    install(own, "granary-parent", Build.ROOT.resolve("pom.xml"), ".pom");
    for (String module : Build.MODULES) {
      install(own, Build.artifact(module), Build.ROOT.resolve(module).resolve("pom.xml"), ".pom");
      install(own, Build.artifact(module), Build.jar(module, ""), ".jar");
    }
    return repository;
  }

  private static void install(Path group, String artifact, Path file, String ending)
      throws IOException {
    Files.copy(
        file,
        Files.createDirectories(group.resolve(artifact).resolve(Build.VERSION))
            .resolve(artifact + "-" + Build.VERSION + ending));
  }

  private static String resource(String name) throws IOException {
    return Resources.toString(Resources.getResource(name), UTF_8);
  }
}
