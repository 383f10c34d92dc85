package dev.granary.spring.internal.boot;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.typesafe.config.Config;
import com.typesafe.config.ConfigObject;
import com.typesafe.config.ConfigValue;
import dev.granary.Granary;
import dev.granary.value.Json;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.springframework.core.env.MapPropertySource;
import org.springframework.core.env.StandardEnvironment;
import org.springframework.core.env.SystemEnvironmentPropertySource;

class SettingsTest {
  private static final Path METADATA =
      Path.of("src/main/resources/META-INF/spring-configuration-metadata.json");

  @Test
  void propertiesAndVariablesInAnySpellingBecomeSettings() {
    Config config =
        read(
            Map.of(
                "granary.dataDir",
                "here",
                "granary.elasticsearch.hosts[0]",
                "http://127.0.0.1:1",
                "granary.sqlite-split.tables.Track",
                "mixed",
                "granary.stores.reports.slow-calls",
                "2s"),
            Map.of(
                "GRANARY_POSTGRES_LOCKTIMEOUT",
                "7s",
                "GRANARY_DATA_DIR",
                "there",
                "GRANARY_OPTS",
                "-Xmx1g"));
    Granary.check(config);
    assertThat(
            Stream.of(
                    "data-dir",
                    "postgres.lock-timeout",
                    "sqlite-split.tables.Track",
                    "stores.reports.slow-calls",
                    "stores.reports.records.naming")
                .map(config.getConfig("granary")::getString))
        .containsExactly("there", "7s", "mixed", "2s", "snake-case");
    assertThat(config.getStringList("granary.elasticsearch.hosts"))
        .containsExactly("http://127.0.0.1:1");
  }

  @Test
  void aMisspeltPropertyIsRefused() {
    assertThatThrownBy(
            () -> Granary.check(read(Map.of("granary.postgres.conections", "3"), Map.of())))
        .hasMessageContainingAll("conections", "connections");
  }

  /** With {@code -Dgranary.metadata.write} it writes the file anew. */
  @Test
  void theMetadataForIdesHasEverySetting() throws IOException {
    Set<String> entries = new TreeSet<>();
    describe("granary", EnvironmentSettings.reference(), entries);
    String expected = "{\"properties\": [\n" + String.join(",\n", entries) + "\n]}\n";
    if (System.getProperty("granary.metadata.write") != null) {
      Files.writeString(METADATA, expected);
    }
    assertThat(METADATA).as("Run this test with -Dgranary.metadata.write").hasContent(expected);
  }

  private static void describe(String name, ConfigValue value, Set<String> entries) {
    if (value instanceof ConfigObject block && !block.isEmpty()) {
      block.forEach((key, inner) -> describe(name + "." + key, inner, entries));
      return;
    }
    Config conventions = EnvironmentSettings.CONVENTIONS.atKey("granary");
    String type =
        switch (value.valueType()) {
          case OBJECT -> "java.util.Map<java.lang.String,java.lang.String>";
          case LIST -> "java.util.List<java.lang.String>";
          case BOOLEAN -> "java.lang.Boolean";
          case NUMBER -> "java.lang.Long";
          case STRING, NULL -> "java.lang.String";
        };
    Object usual = conventions.hasPath(name) ? conventions.getAnyRef(name) : value.unwrapped();
    entries.add(
        "{\"name\": %s, \"type\": %s, \"description\": %s%s}"
            .formatted(
                Json.of(name),
                Json.of(type),
                Json.of(String.join("", value.origin().comments()).strip()),
                usual == null || usual instanceof Map
                    ? ""
                    : ", \"defaultValue\": " + Json.of(usual)));
  }

  private static Config read(Map<String, Object> properties, Map<String, Object> variables) {
    StandardEnvironment environment = new StandardEnvironment();
    environment
        .getPropertySources()
        .replace(
            "systemEnvironment",
            new SystemEnvironmentPropertySource("systemEnvironment", variables));
    environment.getPropertySources().addLast(new MapPropertySource("file", properties));
    return EnvironmentSettings.read(environment);
  }
}
