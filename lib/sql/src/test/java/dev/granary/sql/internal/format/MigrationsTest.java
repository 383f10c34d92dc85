package dev.granary.sql.internal.format;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.granary.error.BadConfigurationException;
import dev.granary.error.GranaryException;
import dev.granary.sql.internal.jdbc.SqlConnection;
import dev.granary.sql.internal.sqlite.SqliteConnection;
import dev.granary.sql.internal.statement.Sql;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.function.Consumer;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class MigrationsTest {
  private static final Consumer<SqlConnection> FIRST =
      connection -> {
        connection.executeOnce("CREATE TABLE item (id INTEGER)");
        connection.executeOnce("INSERT INTO item VALUES (7)");
      };
  private static final Consumer<SqlConnection> SECOND =
      connection -> connection.executeOnce("ALTER TABLE item ADD COLUMN size INTEGER DEFAULT 3");

  private final Migrations older = new Migrations("test", List.of(FIRST));
  private final Migrations newer = new Migrations("test", List.of(FIRST, SECOND));
  private SqlConnection connection;

  @BeforeEach
  void open(@TempDir Path folder) {
    connection =
        SqliteConnection.open(
                folder.resolve("a.db"),
                SqliteConnection.Mode.CREATE,
                Duration.ofSeconds(1),
                opened -> {})
            .sql();
  }

  @AfterEach
  void close() {
    connection.close();
  }

  @Test
  void anOlderFormatMigratesOnceAndKeepsItsRows() {
    older.create(connection);
    newer.upgrade(connection, "a.db");
    newer.upgrade(connection, "a.db");

    assertThat(newer.check(connection, "a.db")).isEqualTo(2);
    assertThat(connection.number(Sql.of("SELECT sum(id * size) FROM item"))).isEqualTo(21);
  }

  @Test
  void aMigrationThatFailsLeavesTheOlderFormatWhole() {
    older.create(connection);
    Migrations broken =
        new Migrations("test", List.of(FIRST, SECOND, third -> third.executeOnce("nonsense")));

    assertThatThrownBy(() -> broken.upgrade(connection, "a.db"))
        .isInstanceOf(GranaryException.class);

    assertThat(older.check(connection, "a.db")).isEqualTo(1);
    assertThat(connection.number(Sql.of("SELECT count(*) FROM pragma_table_info('item')")))
        .isEqualTo(1);
  }

  @Test
  void aNewerFormatOrAnotherBackendIsRefused() {
    newer.create(connection);
    assertThatThrownBy(() -> older.upgrade(connection, "a.db"))
        .isInstanceOf(BadConfigurationException.class)
        .hasMessageContainingAll("a.db", "version 2");
    assertThatThrownBy(
            () ->
                new Migrations("other", List.of(FIRST, SECOND, SECOND)).upgrade(connection, "a.db"))
        .isInstanceOf(BadConfigurationException.class)
        .hasMessageContainingAll("\"test\"", "\"other\"");
    assertThat(newer.check(connection, "a.db")).isEqualTo(2);
  }
}
