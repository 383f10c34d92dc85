package dev.granary.release;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.lang.module.ModuleDescriptor;
import java.lang.module.ModuleFinder;
import java.lang.module.ModuleReference;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.DisabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.FieldSource;

@Tag("thorough")
class JarsTest {
  @ParameterizedTest
  @FieldSource("dev.granary.release.Build#MODULES")
  void aModuleHasSourcesJavadocAndANameThatCoversItsPackages(String module) throws IOException {
    ModuleDescriptor descriptor =
        ModuleFinder.of(Build.jar(module, "")).findAll().iterator().next().descriptor();

    assertThat(descriptor.name()).startsWith("dev.granary").doesNotContain("unpublished");
    assertThat(descriptor.packages())
        .isNotEmpty()
        .allMatch(name -> (name + ".").startsWith(descriptor.name() + "."));
    assertThat(entries(Build.jar(module, "-sources"))).anyMatch(name -> name.endsWith(".java"));
    assertThat(entries(Build.jar(module, "-javadoc"))).contains("index.html");
  }

  @Test
  void noPackageIsInTwoJars() {
    Path[] jars = Build.MODULES.stream().map(module -> Build.jar(module, "")).toArray(Path[]::new);
    Set<ModuleReference> modules = ModuleFinder.of(jars).findAll();

    assertThat(modules).hasSameSizeAs(jars);
    assertThat(modules.stream().flatMap(module -> module.descriptor().packages().stream()))
        .doesNotHaveDuplicates();
  }

  @Test
  void theJavadocShowsWhatIsOfferedAndNothingInternal() throws IOException {
    assertThat(entries(Build.jar("api", "-javadoc")))
        .contains("dev/granary/Store.html")
        .noneMatch(name -> name.contains("/internal/"));
  }

  @Test
  @DisabledOnOs(OS.WINDOWS)
  void theArchiveRunsOutsideTheCheckout(@TempDir Path folder) throws Exception {
    Path place = Files.createDirectory(folder.resolve("my tools"));
    String name = "granary-" + Build.VERSION;
    Build.run(place, Map.of(), "tar", "xzf", Build.ROOT.resolve("cli/target/" + name + ".tar.gz"));
    Path granary =
        Files.createSymbolicLink(folder.resolve("granary"), place.resolve(name + "/granary"));
    Map<String, String> variables = Map.of("XDG_CACHE_HOME", folder.resolve("cache").toString());

    assertThat(
            Build.run(folder, variables, granary, "import", place.resolve(name + "/examples/data")))
        .contains("deliveries")
        .doesNotContain("Building");
    assertThat(Build.run(folder, variables, granary, "get", "grains", "RYE"))
        .contains("Secale cereale");
    assertThat(Build.run(folder, variables, granary, "backends")).contains(Build.BACKENDS);
    assertThat(folder.resolve("cache")).isDirectoryRecursivelyContaining("glob:**.jsa");
  }

  private static List<String> entries(Path jar) throws IOException {
    try (ZipFile zip = new ZipFile(jar.toFile())) {
      return zip.stream().map(ZipEntry::getName).toList();
    }
  }
}
