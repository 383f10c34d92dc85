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

  @ParameterizedTest
  @ValueSource(
      strings = {
        "ALTER TABLE %1$s DISABLE TRIGGER guard; UPDATE %1$s SET c2 = 'x'",
        "ALTER TABLE %1$s DISABLE TRIGGER guard; UPDATE %1$s SET c2 = 'x'; ALTER TABLE %1$s ENABLE"
            + " TRIGGER guard",
        "DROP TRIGGER guard ON %1$s; DELETE FROM %1$s"
      })
  void anObjectThatWasChangedByForceIsNeitherReadNorRestored(String force) {
    assertThat(main.snapshot("HEAD~1").count("t")).isEqualTo(2);
    sql(force.formatted(snap));

    assertUnusable();
  }

  @Test
  void damageThatOnlyVerifyCanFindIsRefusedFromThenOnUntilItIsMended() {
    String force =
        "BEGIN; SET LOCAL granary.writing = objects; UPDATE %s SET c2 = '%s' WHERE c1 = 1; COMMIT";
    sql(force.formatted(snap, "x"));
    assertRefused(CorruptException.class, site.versions::verify, "does not match its id");

    assertUnusable();

    sql(force.formatted(snap, "a"));
    assertThat(site.versions.verify()).isEqualTo(2);
    assertThat(main.snapshot("HEAD~1").count("t")).isEqualTo(2);
  }

  @Test
  void aGuardThatWasMadeAgainAsADumpDoesIsTrustedAfterAVerify() {
    sql(
        "ALTER TABLE %1$s DISABLE TRIGGER guard; ALTER TABLE %1$s ENABLE TRIGGER guard"
            .formatted(snap));
    assertThat(main.snapshot("HEAD").count("t")).isEqualTo(2);

    assertThat(site.versions.verify()).isEqualTo(2);
    assertThat(sql("SELECT verdict FROM _granary.object_verdict"))
        .singleElement()
        .asString()
        .matches("\\d+\\.\\d+");
  }

  private void assertUnusable() {
    assertRefused(
        CorruptException.class, () -> main.snapshot("HEAD~1").get("t", 1), "does not match its id");
    assertRefused(
        CorruptException.class, () -> main.checkout("HEAD~1", true), "does not match its id");
    assertThat(sql("SELECT name FROM t ORDER BY id")).containsExactly("a", "c");
  }

  @Test
  void aLostObjectIsCorruptAndTheCheckedOutTablesStay() {
    sql("DROP TABLE " + snap);

    assertRefused(CorruptException.class, () -> main.snapshot("HEAD").count("t"), snap);
    assertRefused(CorruptException.class, () -> main.checkout("HEAD~1", true), snap);
    assertRefused(CorruptException.class, site.versions::verify, snap);
  }
}
