package dev.granary.versioned;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.typesafe.config.Config;
import com.typesafe.config.ConfigValueFactory;
import dev.granary.Granary;
import dev.granary.Storage;
import dev.granary.error.UnsupportedException;
import dev.granary.fixtures.PostgresFixture;
import dev.granary.sql.PlainSql;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The backend's own operations behind PgBouncer. */
@Tag("thorough")
class PoolerTest {
  private static final String FILE = "OUTPUT built 0\nSQL CREATE TABLE fruit AS SELECT 1 AS n";

  @Test
  void onlyWhatRunsAUsersSqlNeedsADirectUrl(@TempDir Path folder) {
    PostgresFixture fixture = new PostgresFixture("versioned", true);
    Config config = fixture.newStore(folder);
    try (Storage pooled = Granary.open(config);
        Storage direct =
            Granary.open(
                config.withValue(
                    "granary.postgres.direct-url",
                    ConfigValueFactory.fromAnyRef(
                        PostgresFixture.direct(config).withPassword())))) {
      PlainSql sql = pooled.extension(PlainSql.class);
      sql.run("CREATE TABLE item (id int PRIMARY KEY); INSERT INTO item VALUES (1)");
      assertThat(pooled.extension(Versions.class).repository().commit("First").image().id())
          .isNotEmpty();
      assertThatThrownBy(() -> sql.run("SET TimeZone = 'Asia/Tokyo'"))
          .isInstanceOf(UnsupportedException.class)
          .hasMessageContaining("SET LOCAL");

      assertThatThrownBy(() -> build(pooled))
          .isInstanceOf(UnsupportedException.class)
          .hasMessageContaining("direct-url");
      assertThat(build(direct)).hasSize(1);
    } finally {
      fixture.discard(config);
    }
  }

  private static List<Object> build(Storage storage) {
    List<Object> steps = new ArrayList<>();
    storage.extension(Versions.class).repository().build("file", FILE, Map.of(), steps::add);
    return steps;
  }
}
