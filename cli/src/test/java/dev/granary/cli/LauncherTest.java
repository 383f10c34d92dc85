package dev.granary.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.time.Instant;
import java.util.HashMap;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.DisabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;

/**
 * The launcher, in a checkout whose Maven and Java are scripts that say how they were called. The
 * real Maven would rebuild the jars under the build that runs this test.
 */
@DisabledOnOs(OS.WINDOWS)
class LauncherTest {
  private final Map<String, String> variables = new HashMap<>();
  private Shell shell;

  @BeforeEach
  void makeCheckout(@TempDir Path directory) throws IOException {
    shell = new Shell(directory);
    script("my checkout/granary", Files.readString(Shell.checkout().resolve("granary")));
    shell.write("my checkout/pom.xml", "");
    shell.write("my checkout/api/src/main/Source.java", "");
    script(
        "tools/mvn",
        "#!/bin/sh\necho noise; mkdir -p cli/target/lib; echo code >cli/target/granary-cli-1.jar;"
            + " touch -t 209901010000 cli/target/granary-cli-1-sources.jar\n");
    script("a jdk/bin/java", "#!/bin/sh\nprintf '%s\\n' \"$@\"\n");
    shell.write("a jdk/release", "JAVA_VERSION=\"17.0.1\"\n");
    Files.createSymbolicLink(shell.path("link"), Path.of("my checkout/granary"));
    variables.put("PATH", shell.path("tools") + ":" + System.getenv("PATH"));
    variables.put("JAVA_HOME", shell.path("a jdk").toString());
    variables.put("GRANARY_OPTS", "-Xmx256m -Dall=*");
  }

  @Test
  void itBuildsOnceAndAgainWhenASourceChanges() throws Exception {
    Shell.Result first = launch("get", "a table", "");
    assertThat(first.err()).hasLineCount(1).contains("Building");
    assertThat(first.lines())
        .contains("-Xmx256m", "-Dall=*")
        .endsWith("get", "a table", "")
        .doesNotContain("noise");
    assertThat(launch("tables").err()).isEmpty();
    assertThat(shell.path("my checkout/cli/target/launcher/granary.jar")).hasContent("code");
    Files.setLastModifiedTime(
        shell.path("my checkout/api/src/main/Source.java"),
        FileTime.from(Instant.now().plusSeconds(5)));
    assertThat(launch("tables").err()).contains("Building");
  }

  @Test
  void onlyShortCommandsGiveUpTheOptimisingCompiler() throws Exception {
    assertThat(launch("--data", "import", "get", "t", "1").lines())
        .contains("-XX:TieredStopAtLevel=1");
    assertThat(launch("--data", "get", "import", "f").lines())
        .doesNotContain("-XX:TieredStopAtLevel=1");
    assertThat(launch("--data").lines()).endsWith("--data");
  }

  @Test
  void aFailedBuildRunsNothing() throws Exception {
    script("tools/mvn", "#!/bin/sh\necho the cause; exit 1\n");
    Shell.Result result = launch("tables");
    assertThat(result.status()).isEqualTo(1);
    assertThat(result.out()).isEmpty();
    assertThat(result.err()).contains("the cause", "The build failed");
  }

  @Test
  void aMissingOrOldJdkIsExplained() throws Exception {
    shell.write("a jdk/release", "JAVA_VERSION=\"11.0.2\"\n");
    assertThat(launch("tables").err()).hasLineCount(1).contains("too old");
    variables.put("JAVA_HOME", shell.path("nowhere").toString());
    assertThat(launch("tables").err()).hasLineCount(1).contains("JAVA_HOME", "17 or later");
  }

  private void script(String name, String text) {
    assertThat(shell.write(name, text).toFile().setExecutable(true)).isTrue();
  }

  private Shell.Result launch(String... arguments) throws Exception {
    ProcessBuilder builder =
        new ProcessBuilder(Stream.concat(Stream.of("bash", "link"), Stream.of(arguments)).toList())
            .directory(shell.path("").toFile());
    builder.environment().putAll(variables);
    Process process = builder.start();
    String out = new String(process.getInputStream().readAllBytes(), UTF_8);
    String err = new String(process.getErrorStream().readAllBytes(), UTF_8);
    return new Shell.Result(process.waitFor(), out, err);
  }
}
