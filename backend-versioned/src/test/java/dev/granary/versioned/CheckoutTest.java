package dev.granary.versioned;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.granary.error.BadInputException;
import dev.granary.error.PermissionDeniedException;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class CheckoutTest extends SiteTest {
  private String first;

  @BeforeEach
  void commitTables() {
    first =
        site.commit(
            """
            CREATE TABLE parent (id int PRIMARY KEY, code text UNIQUE);
            CREATE TABLE child (id int PRIMARY KEY, parent int REFERENCES parent ON DELETE CASCADE);
            INSERT INTO parent SELECT n, 'c' || n FROM generate_series(1, 50) n;
            INSERT INTO child SELECT n, n FROM generate_series(1, 50) n\
            """);
  }

  @Test
  void onlyTheRowsThatDifferAreWrittenAndNoKeyIsCheckedAnew() {
    site.commit(
        "DELETE FROM parent WHERE id = 1; UPDATE parent SET code = 'new' WHERE id = 2; INSERT INTO"
            + " parent VALUES (51); INSERT INTO child VALUES (51, 51)");
    String untouched =
        "SELECT xmin::text FROM parent WHERE id BETWEEN 3 AND 50 UNION ALL SELECT xmin::text FROM"
            + " child WHERE id BETWEEN 2 AND 50 UNION ALL SELECT oid::text FROM pg_constraint WHERE"
            + " conrelid = 'child'::regclass";
    List<String> before = sql(untouched);

    main.checkout(first, false);

    assertThat(sql(untouched)).isEqualTo(before);
    assertThat(diff(first, null)).isEmpty();
    assertThat(sql("TABLE _granary.pending")).isEmpty();
  }

  @Test
  void uncommittedWorkOfAnyKindNeedsForce() {
    List<String> committed = site.dump();
    for (String work :
        List.of(
            "DELETE FROM child WHERE id = 1",
            "CREATE TABLE fresh ()",
            "CREATE INDEX ON child (parent)",
            "DROP TABLE child",
            "CREATE TYPE mood AS ENUM ()")) {
      sql(work);
      assertRefused(
          BadInputException.class, () -> main.checkout(first, false), "uncommitted", "force");
      main.checkout(first, true);
      assertThat(site.dump()).isEqualTo(committed);
    }
  }

  @Test
  void usersTriggersAndRulesDoNotFire() {
    site.commit("UPDATE parent SET code = 'new' WHERE id = 2; DELETE FROM child WHERE id = 9");
    sql(
        """
        CREATE FUNCTION refuse() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN RAISE ''fired''; END';
        CREATE TRIGGER guard BEFORE UPDATE ON parent EXECUTE FUNCTION refuse();
        CREATE RULE swallow AS ON INSERT TO child DO INSTEAD NOTHING\
        """);

    main.checkout(first, false);

    assertThat(diff(first, null)).isEmpty();
    assertThatThrownBy(() -> sql("UPDATE parent SET code = code")).hasMessageContaining("fired");
    assertThat(sql("INSERT INTO child VALUES (99); SELECT count(*) FROM child"))
        .containsExactly("50");
  }

  @Test
  void nothingCascadesIntoAnotherSchema() {
    site.commit("INSERT INTO parent VALUES (51)");
    sql(
        "CREATE TABLE public.outside (parent int REFERENCES parent ON DELETE CASCADE); INSERT INTO"
            + " public.outside VALUES (51), (1)");
    assertRefused(BadInputException.class, () -> main.checkout(first, true), "outside_parent_fkey");
    assertThat(sql("DELETE FROM public.outside WHERE parent = 51 RETURNING parent")).hasSize(1);

    main.checkout(first, false);

    assertThat(sql("DELETE FROM parent; TABLE public.outside")).isEmpty();
  }

  @Test
  void aReferencedValueThatMovesToAnotherRowDragsNoRowAlong() {
    sql(
        "CREATE TABLE label (id int PRIMARY KEY, code text REFERENCES parent (code) ON UPDATE"
            + " CASCADE); INSERT INTO label VALUES (1, 'c1')");
    assertCommits(
        "UPDATE parent SET code = 'moved' WHERE id = 1; INSERT INTO parent VALUES (60, 'c1');"
            + " UPDATE label SET code = 'c1'");
  }

  @Test
  void aCheckoutThatFailsLateChangesNothing() {
    String image =
        site.commit(
            "CREATE FUNCTION one() RETURNS int LANGUAGE sql IMMUTABLE AS 'SELECT 1'; CREATE TABLE z"
                + " (n int CHECK (n = one())); DELETE FROM child");
    main.checkout(first, false);
    sql("DROP FUNCTION one");
    assertRefused(
        BadInputException.class,
        () -> main.checkout(image, false),
        "\"z\"",
        "one()",
        "not versioned");
  }

  @Test
  void aChangeInsideATransactionOfTheSameThreadIsRefused() {
    assertRefused(
        BadInputException.class,
        () -> site.storage.store().transaction(transaction -> main.checkout(first, true)),
        "transaction");
  }

  @Test
  void aTableWhoseRowsAreHiddenIsNamedAndNeverCommittedInPart() {
    sql(
        "UPDATE parent SET code = NULL; ALTER TABLE parent ENABLE ROW LEVEL SECURITY, FORCE ROW"
            + " LEVEL SECURITY");
    assertRefused(
        PermissionDeniedException.class, () -> main.commit("Hidden"), "\"parent\"", "BYPASSRLS");
  }
}
