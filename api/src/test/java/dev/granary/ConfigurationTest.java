package dev.granary;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import com.google.common.base.Throwables;
import com.typesafe.config.Config;
import com.typesafe.config.ConfigFactory;
import dev.granary.error.BadConfigurationException;
import dev.granary.error.UnavailableException;
import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ConfigurationTest {
  @TempDir Path folder;

  @Test
  void defaultsFillInAndTheBackendsOwnErrorComesOutOfGuice() {
    assertThatThrownBy(() -> Granary.open(file("")))
        .isInstanceOf(UnavailableException.class)
        .hasMessage("4 connections to " + Path.of("granary-data").toAbsolutePath());
  }

  @Test
  void anUnknownKeyGivesTheFileTheLineAndTheNearestNames() throws IOException {
    assertRefused(
        file("data-dri = x"), "granary.conf, line 3", "\"granary.data-dri\"", ": \"data-dir\"");
    assertRefused(
        file("\nunreachable.pool.sise = 1"),
        "line 4",
        "granary.unreachable.pool.sise",
        ": \"size\"");
  }

  @Test
  void anUnknownBackendListsThoseOnTheClassPath() throws IOException {
    assertRefused(file("backend = unreachible"), "line 3", "\"unreachible\"", "\"unreachable\"");
  }

  @Test
  void anyKeyGoesBelowABlockThatIsEmptyByDefault() {
    assertThatThrownBy(() -> Granary.open(file("unreachable.options.anything = 1")))
        .isInstanceOf(UnavailableException.class);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "unreachable.pool.size = 0",
        "unreachable.pool.size = 1.5",
        "unreachable.pool.size = many",
        "unreachable.pool.timeout = 0s",
        "unreachable.pool.timeout = soon",
        "unreachable.pool = 3",
        "data-dir = \"\"",
        "data-dir { a = b }",
        "data-dir = [a]",
        "data-dir = null",
        "stores.reports = 1"
      })
  void aBadValueNamesItsSettingAndLine(String line) throws IOException {
    assertRefused(file(line), "granary.conf", " 3", line.substring(0, line.indexOf(' ')));
  }

  @Test
  void aSyntaxErrorGivesItsLineButNotThePasswordOnIt() throws IOException {
    Throwable failure =
        assertRefused(file("unreachable.password = hunter2@home"), "line 3", "HOCON");
    assertThat(Throwables.getStackTraceAsString(failure)).doesNotContain("hunter2");
  }

  @Test
  void anUnresolvedSubstitutionIsNamed() throws IOException {
    assertRefused(file("data-dir = ${NO_SUCH_VARIABLE}"), "NO_SUCH_VARIABLE");
  }

  @Test
  void aFileThatIsMissingOrNoGranaryConfigurationIsRefused() throws IOException {
    Path file = folder.resolve("other.conf");
    assertRefused(file, "other.conf", "does not exist");
    assertRefused(Files.writeString(file, "backend = unreachable"), "no granary block");
    assertRefused(Files.write(file, new byte[] {'#', (byte) 0x81}), "column 2", "UTF-8");
    assertRefused(Files.writeString(file, "a = " + "[".repeat(100_000)), "too deeply");
    assertRefused(Files.writeString(file, "include \"other.conf\""), "other.conf");
    assertRefused(Files.writeString(file, "include required(\"none\")"), "none");
  }

  @Test
  void aFileAndItsIncludesReadTheSameHoweverTheyWereSaved() throws IOException {
    for (String encoding : List.of("UTF-8", "UTF-16", "UTF-16LE", "windows-1252")) {
      Charset charset = Charset.forName(encoding);
      Path main = folder.resolve("main.conf");
      Files.writeString(
          main, "# für Zoë\rinclude \"place\"\rgranary.backend = unreachable\r", charset);
      Files.writeString(folder.resolve("place.conf"), "granary {\r\ndata-dir = Zoë\r\n}", charset);
      assertThatThrownBy(() -> Granary.open(main)).as(encoding).hasMessageEndingWith("Zoë");
      Files.writeString(folder.resolve("place.conf"), "# é\r\ngranary.typo = 1", charset);
      assertRefused(main, "place.conf, line 2");
    }
  }

  @Test
  void aNamedStoreInheritsNothingAndLivesBelowTheMainFolder() throws IOException {
    Config config =
        ConfigFactory.parseFile(
            file("data-dir = main, unreachable.pool.size = 9, stores.reports.backend = unreachable")
                .toFile());
    assertThatThrownBy(() -> Granary.open(config, "reports"))
        .hasMessage("4 connections to " + Path.of("main", "stores", "reports").toAbsolutePath());
    assertThatThrownBy(() -> Granary.open(config, "report"))
        .isInstanceOf(BadConfigurationException.class)
        .hasMessageContaining("\"reports\"");
  }

  @Test
  void everyStoreIsCheckedBeforeAnyOpens() throws IOException {
    assertRefused(
        file("stores.reports.bakend = x"), "granary.stores.reports.bakend", "\"backend\"");
    assertRefused(file("stores.\"../up\".backend = unreachable"), "A store's name");
    assertRefused(file("stores.default.backend = unreachable"), "A store's name");
    assertRefused(
        file("stores.twin { backend = unreachable, data-dir = \"./granary-data\" }"), "its own");
    assertThatThrownBy(() -> new GranaryModule(ConfigFactory.parseFile(file("typo = 1").toFile())))
        .isInstanceOf(BadConfigurationException.class);
  }

  /** The settings start on line 3. */
  private Path file(String settings) throws IOException {
    return Files.writeString(
        folder.resolve("granary.conf"),
        "granary {\n  backend = unreachable\n" + settings + "\n}\n");
  }

  private static Throwable assertRefused(Path file, String... words) {
    Throwable failure = catchThrowable(() -> Granary.open(file));
    assertThat(failure)
        .isInstanceOf(BadConfigurationException.class)
        .hasMessageContainingAll(words);
    return failure;
  }
}
