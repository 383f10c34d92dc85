package dev.granary.release;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.collect.ObjectArrays;
import com.google.common.io.MoreFiles;
import com.google.common.io.RecursiveDeleteOption;
import com.google.common.io.Resources;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.jar.JarOutputStream;
import java.util.stream.Stream;
import java.util.zip.ZipEntry;
import javax.tools.ToolProvider;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.DisabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;

/** The launcher, with an outside backend, command and mount handler in {@code GRANARY_PLUGINS}. */
@DisabledOnOs(OS.WINDOWS)
@Tag("thorough")
class PluginsTest {
  private static final String COMMANDS = "META-INF/services/dev.granary.cli.CommandProvider";

  @TempDir static Path installation;
  @TempDir Path folder;

  @BeforeAll
  static void install() throws IOException {
    Files.copy(Build.ROOT.resolve("granary"), installation.resolve("granary"));
    Files.copy(Build.jar("cli", ""), installation.resolve("granary.jar"));
    Files.createDirectory(installation.resolve("lib"));
    try (Stream<Path> jars = Files.list(Build.ROOT.resolve("cli/target/lib"))) {
      for (Path jar : jars.toList()) {
        Files.createSymbolicLink(installation.resolve("lib").resolve(jar.getFileName()), jar);
      }
    }
    Path source =
        Files.write(
            installation.resolve("Plugin.java"),
            Resources.toByteArray(Resources.getResource("Plugin.txt")));
    assertThat(
            ToolProvider.getSystemJavaCompiler()
                .run(
                    null,
                    null,
                    null,
                    "-proc:none",
                    "-d",
                    installation.resolve("classes").toString(),
                    "-cp",
                    installation.resolve("granary.jar").toString(),
                    source.toString()))
        .isZero();
  }

  /** JUnit would warn of each link. */
  @AfterAll
  static void unlink() throws IOException {
    MoreFiles.deleteRecursively(installation.resolve("lib"), RecursiveDeleteOption.ALLOW_INSECURE);
  }

  @Test
  void anOutsideBackendImportsAndAnOutsideCommandReadsIt() throws Exception {
    plugin("sizes.jar", COMMANDS, "org.example.Plugin");
    Files.copy(
        Build.ROOT.resolve(
            "examples/backend/target/granary-example-backend-" + Build.VERSION + ".jar"),
        folder.resolve("my plugins/logbook.jar"));
    assertThat(granary("--backend", "logbook", "import", Build.ROOT.resolve("examples/data")))
        .contains("deliveries");
    assertThat(folder.resolve("granary-data/granary.format")).content().startsWith("logbook");
    assertThat(granary("--backend", "logbook", "sizes", "--format", "csv"))
        .contains("table,rows", "grains,6");
    assertThat(granary("--help")).contains("Count the rows of each table.");
  }

  @Test
  void anOutsideMountHandlerIsFound() throws Exception {
    plugin(
        "greeting.jar",
        "META-INF/services/dev.granary.versioned.MountHandler",
        "org.example.Plugin");
    granary("vc", "mount", "--repo", "outside", "greeting", "localhost:1", "{}");
    assertThat(granary("--backend", "versioned", "sql", "TABLE outside.hello"))
        .contains("localhost");
  }

  @Test
  void aPluginThatCannotWorkIsNamed() throws Exception {
    plugin("broken.jar", COMMANDS, "org.example.Missing");
    assertThat(failure("my plugins"))
        .hasLineCount(1)
        .contains("org.example.Missing", "GRANARY_PLUGINS");
    assertThat(failure("nowhere")).hasLineCount(1).contains("nowhere", "no folder");
  }

  private void plugin(String name, String service, String provider) throws IOException {
    try (JarOutputStream jar =
            new JarOutputStream(
                Files.newOutputStream(
                    Files.createDirectories(folder.resolve("my plugins")).resolve(name)));
        Stream<Path> classes = Files.list(installation.resolve("classes/org/example"))) {
      for (Path file : classes.toList()) {
        jar.putNextEntry(new ZipEntry("org/example/" + file.getFileName()));
        Files.copy(file, jar);
      }
      jar.putNextEntry(new ZipEntry(service));
      jar.write(provider.getBytes(StandardCharsets.UTF_8));
    }
  }

  private String granary(Object... arguments) throws Exception {
    return Build.run(
            folder,
            variables("my plugins"),
            ObjectArrays.concat(
                new Object[] {"bash", installation.resolve("granary")}, arguments, Object.class))
        .replaceAll("NOTE: Picked up.*\n", "");
  }

  private String failure(String plugins) throws Exception {
    return Build.run(
            folder,
            variables(plugins),
            "sh",
            "-c",
            "! \"$@\"",
            "sh",
            "bash",
            installation.resolve("granary"),
            "tables")
        .replaceAll("NOTE: Picked up.*\n", "");
  }

  private static Map<String, String> variables(String plugins) {
    return Map.of(
        "GRANARY_PLUGINS", plugins, "XDG_CACHE_HOME", installation.resolve("cache").toString());
  }
}
