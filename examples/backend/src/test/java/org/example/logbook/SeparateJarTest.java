package org.example.logbook;

import static org.assertj.core.api.Assertions.assertThat;

import dev.granary.Granary;
import dev.granary.spi.BackendProvider;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.net.URISyntaxException;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Pattern;
import java.util.spi.ToolProvider;
import org.junit.jupiter.api.Test;

class SeparateJarTest {
  private static final Pattern DEPENDENCY = Pattern.compile("(?m)^\\s+\\S+\\s+->\\s+(\\S+)");
  private static final Pattern JDK_OR_LIBRARY_OF_THE_API =
      Pattern.compile("(java|com.google.(common|inject)|com.typesafe.config|org.jspecify)\\..*");

  private final BackendProvider found =
      Granary.backends().stream()
          .filter(provider -> provider.name().equals("logbook"))
          .findFirst()
          .orElseThrow();

  @Test
  void theServiceLoaderFindsTheBackendInItsOwnJar() throws URISyntaxException {
    Path source = source(found.getClass());
    assertThat(source).isRegularFile().hasExtension("jar");
    assertThat(source.getFileName().toString()).startsWith("granary-example-backend");
  }

  @Test
  void theJarUsesOnlyThePublicPackagesOfTheApi() throws Exception {
    List<String> used = classesUsedBy(source(found.getClass()));
    assertThat(used)
        .contains(BackendProvider.class.getName())
        .noneMatch(name -> name.contains(".internal."));
    for (String name : used) {
      if (!JDK_OR_LIBRARY_OF_THE_API.matcher(name).matches()) {
        assertThat(source(Class.forName(name))).as(name).isEqualTo(source(Granary.class));
      }
    }
  }

  /** Those outside the jar's own package. */
  private static List<String> classesUsedBy(Path jar) {
    StringWriter report = new StringWriter();
    PrintWriter output = new PrintWriter(report, true);
    ToolProvider jdeps = ToolProvider.findFirst("jdeps").orElseThrow();
    assertThat(jdeps.run(output, output, "-verbose:class", jar.toString())).isZero();
    return DEPENDENCY
        .matcher(report.toString())
        .results()
        .map(line -> line.group(1))
        .distinct()
        .toList();
  }

  private static Path source(Class<?> type) throws URISyntaxException {
    return Path.of(type.getProtectionDomain().getCodeSource().getLocation().toURI());
  }
}
