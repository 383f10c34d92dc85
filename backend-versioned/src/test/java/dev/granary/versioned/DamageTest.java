package dev.granary.versioned;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.granary.error.CorruptException;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class DamageTest extends SiteTest {
  private String snap;
  private String diff;

  @BeforeEach
  void commitTwice() {
    site.commit(
        "CREATE TABLE t (id int PRIMARY KEY, name text); INSERT INTO t VALUES (1, 'a'), (2, 'b')");
    site.commit("UPDATE t SET name = 'c' WHERE id = 2");
    List<String> tables =
        sql(
            "SELECT '_granary.' || tablename FROM pg_tables WHERE tablename ~ '^(snap|diff)_' ORDER"
                + " BY 1");
    diff = tables.get(0);
    snap = tables.get(1);
  }

  @Test
  void plainSqlCannotChangeAnObject() {
    for (String statement :
        List.of(
            "UPDATE %s SET c2 = 'x'",
            "DELETE FROM %s", "TRUNCATE %s", "INSERT INTO %1$s TABLE %1$s")) {
      for (String table : List.of(snap, diff)) {
        assertThatThrownBy(() -> sql(statement.formatted(table)))
            .hasMessageContaining("never change");
      }
    }
    assertThat(site.versions.verify()).isEqualTo(2);
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void anObjectThatWasChangedByForceFailsToVerifyAndIsNotCheckedOut(boolean first) {
    main.checkout(Image.EMPTY_ID, false);
    sql(
        "ALTER TABLE %1$s DISABLE TRIGGER guard; UPDATE %1$s SET c2 = 'x'"
            .formatted(first ? snap : diff));

    assertRefused(CorruptException.class, site.versions::verify, "does not match its id");
    assertRefused(
        CorruptException.class, () -> main.checkout("main", false), "does not match its id");
  }

  @Test
  void aLostObjectIsCorruptAndTheCheckedOutTablesStay() {
    sql("DROP TABLE " + snap);

    assertRefused(CorruptException.class, () -> main.snapshot("HEAD").count("t"), snap);
    assertRefused(CorruptException.class, () -> main.checkout("HEAD~1", true), snap);
    assertRefused(CorruptException.class, site.versions::verify, snap);
  }
}
