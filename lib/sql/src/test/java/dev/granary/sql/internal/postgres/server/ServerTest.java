package dev.granary.sql.internal.postgres.server;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.typesafe.config.ConfigFactory;
import dev.granary.error.BadConfigurationException;
import dev.granary.spi.StoreFormat;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ServerTest {
  @Test
  void bothFormsOfUrlAreReadAndShownWithoutAPassword() {
    Address expected =
        new Address(
            "db.example.org:5433", "my shop", "ann", "p@ss/w:rd+", Map.of("sslmode", "require"));
    for (String url :
        List.of(
            "postgres://ann:p%40ss%2Fw:rd+@db.example.org:5433/my%20shop?sslmode=require",
            "jdbc:postgresql://db.example.org:5433/my%20shop?user=ann&password=p%40ss/w:rd+&sslmode=require",
            expected.withPassword())) {
      assertThat(Address.parse(url)).contains(expected);
    }
    assertThat(expected)
        .hasToString("postgresql://ann@db.example.org:5433/my%20shop?sslmode=require");
  }

  @Test
  void aBadUrlIsRefusedWithoutBeingQuoted() {
    assertThatThrownBy(() -> settings("postgres.url = \"mysql://ann:hunter2@host\""))
        .isInstanceOf(BadConfigurationException.class)
        .hasMessageContaining("postgres.url")
        .hasMessageNotContaining("hunter2");
    assertThatThrownBy(() -> settings("postgres.user = ann")).hasMessageContaining("postgres.url");
  }

  @Test
  void withoutTheEmbeddedServersJarItIsNamedAndNothingIsWritten(@TempDir Path folder) {
    assertThatThrownBy(() -> Server.of(settings("").at(folder), new StoreFormat("any", 1)))
        .isInstanceOf(BadConfigurationException.class)
        .hasMessageContaining("dev.granary:granary-embedded-postgres");
    assertThat(folder).isEmptyDirectory();
  }

  private static PostgresSettings settings(String text) {
    return PostgresSettings.read(
        ConfigFactory.parseString(text)
            .withFallback(ConfigFactory.defaultReference().getConfig("granary")));
  }
}
