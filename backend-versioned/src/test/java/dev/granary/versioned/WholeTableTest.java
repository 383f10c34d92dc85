package dev.granary.versioned;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.granary.error.BadInputException;
import dev.granary.query.Filter;
import dev.granary.query.Query;
import dev.granary.value.Row;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class WholeTableTest extends SiteTest {
  @Test
  void everyTypeReturnsExactly() {
    site.script("every-type.sql");
    assertCommits(
        "UPDATE every SET id = id + 10 WHERE id = 1; UPDATE every SET wide = 0 WHERE id = 3; DELETE"
            + " FROM keyless WHERE id = 2");
    assertThat(sql("TABLE _granary.spelling")).isEmpty();
    assertThat(diff("HEAD~1", "HEAD"))
        .containsExactly(
            "DELETE every [1]",
            "UPDATE every [3]",
            "INSERT every [11]",
            "DELETE keyless []",
            "DELETE keyless []");
    Query first =
        Query.where(Filter.eq("id", 11))
            .select("fixed", "host", "moods", "code", "pair", "single", "moment", "numbers");
    assertThat(main.snapshot("HEAD").query("every", first).rows())
        .isEqualTo(site.storage.store().query("every", first).rows())
        .containsExactly(
            Row.of(
                "fixed",
                "a   ",
                "host",
                "10.1.2.3",
                "moods",
                "{glad,NULL}",
                "code",
                "ab",
                "pair",
                "(,)",
                "single",
                "NaN",
                "moment",
                "infinity",
                "numbers",
                "[2:3]={1,NULL}"));
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "ALTER TYPE mood RENAME VALUE 'sad' TO 'low'",
        "ALTER TYPE mood ADD VALUE 'calm' BEFORE 'glad'; COMMENT ON TYPE mood IS 'How one is'",
        "ALTER DOMAIN code SET DEFAULT 'x'",
        "ALTER TYPE pair ADD ATTRIBUTE more int",
        "CREATE TABLE by_mood (mood mood PRIMARY KEY, whole every); INSERT INTO by_mood SELECT"
            + " mood, every FROM every WHERE id = 1"
      })
  void changesOfTypesAreVersioned(String statements) {
    site.script("every-type.sql");
    assertCommits(statements);
    assertThat(main.log("HEAD")).hasSize(2);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "DELETE FROM \"Cust omer\" WHERE id = 2; UPDATE sale_old SET total = 9; UPDATE place SET"
            + " name = name || '!'; DELETE FROM scratch",
        "UPDATE sale SET day = '2030-01-01' WHERE id = 11; INSERT INTO sale_rest OVERRIDING SYSTEM"
            + " VALUE VALUES (50, '2031-01-01', 1)",
        "ALTER TABLE \"Cust omer\" DROP CONSTRAINT short, DROP CONSTRAINT one_mail, ALTER ticket"
            + " DROP DEFAULT, ALTER note SET NOT NULL; DROP INDEX by_note; DROP SEQUENCE ticket",
        "COMMENT ON TABLE \"Cust omer\" IS NULL; COMMENT ON COLUMN \"Cust omer\".ticket IS 'New';"
            + " ALTER SEQUENCE ticket INCREMENT 2",
        "ALTER TABLE \"Cust omer\" DROP ticket; ALTER TABLE place ADD area int",
        "ALTER TABLE sale DETACH PARTITION sale_rest; CREATE TABLE sale_new PARTITION OF sale"
            + " DEFAULT",
        "DROP TABLE refund, city; ALTER TABLE sale DROP CONSTRAINT sale_customer_fkey; DROP TABLE"
            + " sale_old_0"
      })
  @Tag("thorough")
  void definitionsComeBack(String statements) {
    site.script("definitions.sql");
    assertCommits(statements);
    assertThat(main.log("HEAD")).hasSize(2);
    assertThat(sql("TABLE _granary.spelling")).isEmpty();
    assertThat(main.snapshot("HEAD").tables()).isEqualTo(site.storage.store().tables());
  }

  @Test
  void sequencesGoOnFromWhereTheyWereAndNeverBack() {
    site.script("definitions.sql");
    String image = main.commit("All").image().id();
    String next =
        "SELECT concat_ws(' ', nextval('ticket'), nextval('\"Cust omer_id_seq\"'),"
            + " nextval('sale_id_seq'))";
    main.checkout(Image.EMPTY_ID, false);
    main.checkout(image, false);
    assertThat(sql(next)).containsExactly("110 3 13");
    assertThat(main.status().isClean()).isTrue();

    sql("ALTER TABLE sale ADD more int; ALTER TABLE \"Cust omer\" ADD more int");
    main.checkout(image, true);

    assertThat(sql(next)).containsExactly("115 4 14");
  }

  @Test
  void aDefinitionThatPostgresPrintsInOtherWordsIsNoChange() {
    String image =
        site.commit(
            "CREATE TABLE t (id int PRIMARY KEY, kind varchar(5) CHECK (kind IN ('a', 'b')))");
    main.checkout(Image.EMPTY_ID, false);
    main.checkout(image, false);

    assertThat(main.commit("Again").created()).isFalse();
    assertThatThrownBy(() -> sql("INSERT INTO t VALUES (1, 'c')"))
        .hasMessageContaining("t_kind_check");
  }

  @Test
  void viewsTriggersPoliciesAndGrantsAreNamedAndOutliveTheirTable() {
    String role = site.newRole();
    sql(
        """
        CREATE TABLE t (id int PRIMARY KEY, gone text, name text);
        INSERT INTO t VALUES (1, 'x', 'ann');
        CREATE FUNCTION shout() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN NEW.name = upper(NEW.name); RETURN NEW; END';
        CREATE TRIGGER loud BEFORE INSERT OR UPDATE ON t FOR EACH ROW EXECUTE FUNCTION shout();
        CREATE VIEW names WITH (security_barrier) AS SELECT id, name FROM t;
        CREATE MATERIALIZED VIEW public.counted AS SELECT count(*) FROM names;
        CREATE FUNCTION everyone() RETURNS SETOF t LANGUAGE sql AS 'TABLE main.t';
        ALTER TABLE t ENABLE ROW LEVEL SECURITY;
        CREATE POLICY first_only ON t USING (id = 1);
        GRANT SELECT (id) ON t TO %1$s; GRANT SELECT ON names TO %1$s\
        """
            .formatted(role));
    Commit first = main.commit("First");
    assertThat(first.notVersioned())
        .containsExactly(
            "function everyone()",
            "function shout()",
            "grants on table t",
            "policy first_only on table t",
            "row security of table t",
            "trigger loud on table t",
            "view names");
    site.commit("ALTER TABLE t DROP gone");
    sql("ALTER DEFAULT PRIVILEGES GRANT DELETE ON TABLES TO " + role);

    assertThat(main.checkout(first.image().id(), false)).isEmpty();

    assertThat(main.status().notVersioned()).isEqualTo(first.notVersioned());
    assertThat(sql("INSERT INTO t VALUES (2, 'y', 'bob'); SELECT name FROM names ORDER BY id"))
        .containsExactly("ann", "BOB");
    assertThat(sql("SELECT count || (SELECT min(gone) FROM everyone()) FROM public.counted"))
        .containsExactly("1x");
    assertThat(
            sql(
                "SELECT concat(has_column_privilege('%1$s', 't', 'id', 'SELECT'), has_table_privilege('%1$s', 't', 'SELECT, DELETE'), has_table_privilege('%1$s', 'names', 'SELECT'))"
                    .formatted(role)))
        .containsExactly("tft");
  }

  @Test
  void whatAnImageHasNoPlaceForIsSetAsideUntilOneHas() {
    String role = site.newRole();
    String image =
        site.commit(
            "CREATE TABLE t (id int PRIMARY KEY); CREATE VIEW v AS TABLE t; GRANT SELECT ON t TO "
                + role);
    assertRefused(
        BadInputException.class, () -> main.checkout(Image.EMPTY_ID, false), "view v", "force");

    assertThat(main.checkout(Image.EMPTY_ID, true))
        .containsExactly("grants on table t", "view v")
        .isEqualTo(main.status().setAside());
    assertThat(main.checkout(image, false)).isEmpty();

    assertThat(
            sql(
                "SELECT has_table_privilege('"
                    + role
                    + "', 't', 'SELECT') FROM (SELECT count(*) FROM v) AS works"))
        .containsExactly("t");
  }

  @Test
  void chinookIsAdoptedDamagedAndCheckedOutAgain() throws IOException {
    String data = System.getProperty("granary.test.data", "");
    assumeTrue(!data.isEmpty(), "granary.test.data is not set");
    String script = Files.readString(Path.of(data, "chinook/Chinook_PostgreSql.sql"));
    sql("SET search_path = public;" + script.substring(script.indexOf("CREATE TABLE")));
    List<String> original = site.dump("public");
    Repository chinook = site.versions.init("public");
    assertThat(chinook.commit("Chinook").notVersioned()).isEmpty();
    assertThat(chinook.tables("HEAD"))
        .hasSize(11)
        .map(ImageTable::rows)
        .satisfies(
            rows -> assertThat(rows.stream().mapToLong(count -> count).sum()).isEqualTo(15_607));

    sql(
        "SET search_path = public; DELETE FROM invoice_line WHERE invoice_id < 50; UPDATE invoice"
            + " SET total = 0; ALTER TABLE track DROP CONSTRAINT track_album_id_fkey; DELETE FROM"
            + " album; DROP TABLE genre CASCADE");
    assertThatThrownBy(() -> chinook.checkout("HEAD", false))
        .hasMessageContainingAll("album", "genre", "invoice_line", "track");
    chinook.checkout("HEAD", true);

    assertThat(site.dump("public")).isEqualTo(original);
    assertThat(chinook.status().isClean()).isTrue();
  }

  @Test
  void inheritanceAcrossSchemasIsNamed() {
    sql(
        "CREATE TABLE public.above (); CREATE TABLE t () INHERITS (public.above); CREATE TABLE"
            + " public.below () INHERITS (t)");
    assertThat(main.commit("Family").notVersioned())
        .contains(
            "inheritance of table below from table t", "inheritance of table t from table above");
  }
}
