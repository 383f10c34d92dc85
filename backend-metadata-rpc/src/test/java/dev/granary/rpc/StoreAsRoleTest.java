package dev.granary.rpc;

import static dev.granary.query.Filter.eq;
import static dev.granary.query.Query.where;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.granary.Store;
import dev.granary.error.PermissionDeniedException;
import dev.granary.query.Aggregation;
import dev.granary.query.Filter;
import dev.granary.schema.Table;
import dev.granary.value.Key;
import dev.granary.value.Row;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/**
 * The Java Store runs its own statements, with exactly the rights and search path of the caller's
 * role.
 */
class StoreAsRoleTest extends RigTest {
  private String role;
  private Store ann;

  @BeforeEach
  void addUser() {
    createMusic();
    role = rig.addUser("ann");
    ann = rig.rpc().as("ann").store();
  }

  @Test
  void columnGrantsSufficeForCallsThatNameOnlyThoseColumns() {
    rig.sql("GRANT SELECT (id, name), UPDATE (name), INSERT (name, fee) ON artist TO " + role);
    for (int round = 0; round < 3; round++) {
      assertThat(ann.query("artist", where(eq("id", 1)).select("id")).rows())
          .containsExactly(Row.of("id", 1));
      assertThat(ann.update("artist", 1, Row.of("name", "Round " + round))).isTrue();
      assertThat(ann.insert("artist", Row.of("name", "New"))).isEqualTo(Key.of(4 + round));
      assertDenied(
          () -> ann.get("artist", 1),
          () -> ann.update("artist", 1, Row.of("fee", 1)),
          () -> ann.count("album"));
    }
    assertThat(ann.tables()).map(Table::name).containsExactly("artist");
  }

  @Test
  void aRevokedGrantOrLoginHoldsFromTheNextCall() {
    Map<String, String> undone =
        Map.of(
            "REVOKE ALL ON artist FROM %s",
            "GRANT ALL ON artist TO %s", "ALTER ROLE %s NOLOGIN", "ALTER ROLE %s LOGIN");
    rig.sql("GRANT ALL ON artist TO " + role);
    List<Runnable> calls =
        List.of(
            () -> ann.get("artist", 1),
            () -> ann.count("artist"),
            () -> ann.update("artist", 1, Row.of("fee", 1)));
    undone.forEach(
        (revoke, grant) -> {
          for (Runnable call : calls) {
            call.run();
            call.run();
            rig.sql(revoke.formatted(role));
            assertDenied(call);
            rig.sql(grant.formatted(role));
          }
        });
  }

  @Test
  void rowSecurityHidesRowsFromEveryCall() {
    rig.sql(
        "GRANT ALL ON album TO %s; ALTER TABLE album ENABLE ROW LEVEL SECURITY; CREATE POLICY own ON album USING (artist_id = 1)"
            .formatted(role));
    assertThat(ann.count("album")).isEqualTo(2);
    assertThat(ann.get("album", 3)).isEmpty();
    assertThat(ann.deleteWhere("album", Filter.all())).isEqualTo(2);
  }

  @Test
  void triggersHaveTheRolesSearchPathButNothingOnItStandsInForABuiltIn() {
    rig.sql(
        """
        CREATE SCHEMA side; CREATE TABLE side.audit (what text);
        CREATE TABLE t (id varchar PRIMARY KEY, n int, at time);
        CREATE FUNCTION note() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN INSERT INTO audit VALUES (TG_OP); RETURN NEW; END';
        CREATE TRIGGER noted BEFORE INSERT ON t FOR EACH ROW EXECUTE FUNCTION note();
        CREATE FUNCTION never(varchar, text) RETURNS boolean LANGUAGE sql AS 'SELECT false';
        CREATE OPERATOR = (LEFTARG = varchar, RIGHTARG = text, FUNCTION = never);
        CREATE FUNCTION concat(time) RETURNS text LANGUAGE sql AS 'SELECT NULL';
        CREATE FUNCTION count(int) RETURNS bigint LANGUAGE sql AS 'SELECT 99';
        GRANT USAGE ON SCHEMA side TO %1$s; GRANT ALL ON t, side.audit TO %1$s;
        ALTER ROLE %1$s SET search_path = side, public\
        """
            .formatted(role));
    ann.insert("t", Row.of("id", "a", "n", 1, "at", "12:00:00"));
    assertThat(ann.count("t", Filter.and(eq("id", "a"), eq("at", "12:00:00")))).isEqualTo(1);
    assertThat(ann.aggregate("t", Aggregation.total().count("ns", "n")))
        .containsExactly(Row.of("ns", 1));
    assertThat(rig.sql("TABLE side.audit")).containsExactly("INSERT");
  }

  private static void assertDenied(Runnable... calls) {
    for (Runnable call : calls) {
      assertThatThrownBy(call::run).isInstanceOf(PermissionDeniedException.class);
    }
  }
}
