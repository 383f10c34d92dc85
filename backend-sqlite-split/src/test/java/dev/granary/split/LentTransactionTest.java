package dev.granary.split;

import static dev.granary.TransactionOptions.defaults;
import static dev.granary.schema.ColumnType.LONG;
import static org.assertj.core.api.Assertions.assertThat;

import dev.granary.TransactionOptions;
import dev.granary.error.ConstraintViolationException;
import dev.granary.error.ReadOnlyException;
import dev.granary.schema.Alteration;
import dev.granary.schema.Table;
import dev.granary.sql.PlainSql;
import dev.granary.value.Row;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import org.junit.jupiter.api.Test;

/** SQL in a transaction of a store that has a release. */
class LentTransactionTest extends DeployedStore {
  @Test
  void itSeesMixedTablesWholeGetsItsKeysAndLeavesTheWriterAsItWas() {
    store.transaction(
        tx -> {
          tx.insert("playlist", Row.of("name", "By the store"));
          try (Connection connection = tx.extension(Connection.class);
              PreparedStatement count =
                  connection.prepareStatement("SELECT count(*) FROM playlist");
              PreparedStatement insert =
                  connection.prepareStatement(
                      "INSERT INTO playlist (name) VALUES ('By SQL')",
                      Statement.RETURN_GENERATED_KEYS)) {
            insert.executeUpdate();
            assertThat(number(insert.getGeneratedKeys())).isEqualTo(FIRST_KEY + 1);
            tx.metadata().create(Table.of("note").column("id", LONG).key("id"));
            assertThat(number(count.executeQuery())).isEqualTo(3);
            assertThat(
                    connection
                        .createStatement()
                        .executeUpdate("UPDATE playlist SET name = 'Mine' WHERE name = 'By SQL'"))
                .isEqualTo(1);
          } catch (SQLException failure) {
            throw new IllegalStateException(failure);
          }
        });

    storage.metadata().alter("note", Alteration.renameColumn("id", "number"));
    assertThat(Music.rows(store, "playlist"))
        .map(row -> row.get("name"))
        .containsExactly("Shipped", "By the store", "Mine");
    assertViolates(
        ConstraintViolationException.Kind.REFERENCE,
        "entry",
        () -> lend(defaults(), "INSERT INTO entry VALUES (1, 99)"));
    assertViolates(
        ConstraintViolationException.Kind.UNIQUE,
        "playlist",
        () -> store.insert("playlist", Row.of("name", "Shipped")));
    assertRefused(
        ReadOnlyException.class, () -> lend(defaults(), "DELETE FROM playlist WHERE id = 1"));
    lend(defaults().readOnly(), "SELECT * FROM playlist");
    deployments.verify();
  }

  private void lend(TransactionOptions options, String script) {
    store.transaction(options, tx -> tx.extension(PlainSql.class).run(script));
  }

  private static long number(ResultSet result) throws SQLException {
    try (result) {
      result.next();
      return result.getLong(1);
    }
  }
}
