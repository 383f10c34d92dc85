package dev.granary.rpc;

import static dev.granary.rpc.Rig.each;
import static dev.granary.rpc.Rig.json;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.JsonNode;
import dev.granary.error.BadInputException;
import dev.granary.error.ConstraintViolationException;
import dev.granary.error.CorruptException;
import dev.granary.error.NotFoundException;
import dev.granary.error.PermissionDeniedException;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.locks.LockSupport;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class SnapshotsTest extends RigTest {
  private static final String STATE =
      """
      SELECT concat(relname, _granary.blueprint(oid) #- '{columns}', ARRAY(SELECT (name, type, not_null, default_value, generation, comment) FROM unnest(_granary.column_blueprints(oid))),
        query_to_xml(format('SELECT t::text FROM %s t ORDER BY 1', oid::regclass), true, false, ''))
      FROM pg_class WHERE relnamespace = 'public'::regnamespace AND relkind IN ('r', 'p') ORDER BY relname\
      """;

  @BeforeEach
  void load() {
    createMusic();
  }

  @Test
  void aRestoreKeepsGrantsPoliciesViewsAndTriggersAndFiresNone() {
    String role = rig.addUser("ann");
    rig.sql(
        """
        GRANT SELECT ON artist TO %s; ALTER TABLE artist ENABLE ROW LEVEL SECURITY; CREATE POLICY first ON artist USING (id = 1);
        CREATE VIEW names AS SELECT name FROM artist; CREATE SCHEMA other; CREATE TABLE other.fan (artist int REFERENCES artist ON DELETE CASCADE); INSERT INTO other.fan VALUES (1);
        CREATE FUNCTION shout() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN NEW.name := upper(NEW.name); RETURN NEW; END';
        CREATE TRIGGER loud BEFORE INSERT ON artist FOR EACH ROW EXECUTE FUNCTION shout()\
        """
            .formatted(role));
    rig.call("columns.metadata.set", "[1, 'artist', 'name', {'bold': true}]");
    rig.call("snapshots.add", "[1, 'public', 'before']");
    rig.sql(
        "INSERT INTO artist (name) VALUES ('Di'); ALTER TABLE artist RENAME name TO called; ALTER"
            + " TABLE artist ADD extra int; ALTER TABLE artist RENAME TO band; CREATE TABLE artist"
            + " ()");

    rig.call("snapshots.restore", "[1, 'public', 'before']");

    assertThat(rig.sql("SELECT name FROM names ORDER BY 1")).containsExactly("Ana", "Bo", "Cy");
    assertThat(each(rig.callAs("ann", "records.list", "[1, 'artist']").get("results"), "name"))
        .containsExactly("Ana");
    assertThat(rig.call("columns.list", "[1, 'artist']").at("/1/display_options/bold").asBoolean())
        .isTrue();
    assertThat(rig.call("records.add", "[1, 'artist', [{'name': 'Ed'}]]").get(0))
        .isEqualTo(json("{'id': 5, 'name': 'ED', 'fee': null}"));

    rig.sql("INSERT INTO other.fan VALUES (5)");
    rig.refuses(ConstraintViolationException.class, "snapshots.restore", "[1, 'public', 'before']");
    assertThat(rig.sql("SELECT count(*) FROM other.fan JOIN artist ON id = artist"))
        .containsExactly("2");
  }

  @Test
  void whatSqlMadeComesBackAfterAnyChange() {
    rig.sql(
        """
        CREATE TYPE mood AS ENUM ('sad', 'glad');
        CREATE TABLE odd (id serial PRIMARY KEY, m mood DEFAULT 'sad', n int, twice int GENERATED ALWAYS AS (n * 2) STORED, list int[], c char(2) COLLATE "POSIX");
        INSERT INTO odd (n, list, c) VALUES (-1, '{1}', 'x'); ALTER TABLE odd ADD CHECK (n > 0) NOT VALID; CREATE INDEX ON odd (lower(c)) WHERE n > 0; COMMENT ON COLUMN odd.m IS 'How';
        CREATE TABLE sale (day int PRIMARY KEY, album int REFERENCES album) PARTITION BY RANGE (day); CREATE INDEX ON sale (album);
        CREATE TABLE early PARTITION OF sale FOR VALUES FROM (0) TO (10); CREATE TABLE late PARTITION OF sale DEFAULT; INSERT INTO sale VALUES (1, 1), (11, 2);
        CREATE TABLE keyless (a int); INSERT INTO keyless VALUES (1), (1)\
        """);
    List<String> before = rig.sql(STATE);
    rig.call("snapshots.add", "[1, 'public', 'all']");

    for (String change :
        List.of(
            "DELETE FROM sale; UPDATE odd SET n = 5",
            "DROP TABLE odd, sale, keyless",
            "ALTER TABLE odd DROP m, DROP id; ALTER TABLE album ALTER price TYPE text, ALTER title"
                + " SET NOT NULL",
            "ALTER TABLE artist RENAME fee TO t; ALTER TABLE artist RENAME name TO fee; ALTER TABLE"
                + " artist RENAME t TO name; ALTER TABLE album DROP CONSTRAINT album_pkey"
                + " CASCADE")) {
      rig.sql(change);
      rig.call("snapshots.restore", "[1, 'public', 'all']");
      assertThat(rig.sql(STATE)).as(change).isEqualTo(before);
    }
    assertThat(rig.sql("INSERT INTO odd (n) VALUES (1) RETURNING id")).containsExactly("2");
    rig.sql("DROP TYPE mood CASCADE");
    assertThat(
            rig.call("snapshots.records", "[1, 'public', 'all', 'odd']")
                .at("/results/0/m")
                .asText())
        .isEqualTo("sad");
  }

  @Test
  void aCopyIsNoMoreReadableThanItsOriginalWasAndIs() {
    String early = rig.addUser("early");
    String late = rig.addUser("late");
    rig.sql(
        "GRANT SELECT ON artist, album TO %s; ALTER TABLE album ENABLE ROW LEVEL SECURITY; ALTER DEFAULT PRIVILEGES GRANT ALL ON TABLES TO %s"
            .formatted(early, late));
    rig.call("snapshots.add", "[1, 'public', 's']");
    rig.sql("GRANT SELECT ON artist TO " + late);
    String copy =
        "SELECT name FROM "
            + rig.sql(
                    "SELECT oid::regclass FROM pg_class WHERE relname = 'artist' ORDER BY oid DESC")
                .get(0);

    assertThat(each(rig.callAs("early", "snapshots.tables", "[1, 'public', 's']"), "name"))
        .containsExactly("artist");
    assertThat(rig.rpc().as("early").snapshots().open("s").count("artist")).isEqualTo(3);
    assertThat(Rig.sql(rig.login(early), copy)).hasSize(3);
    rig.denies("early", "snapshots.records", "[1, 'public', 's', 'album']");
    rig.denies("late", "snapshots.records", "[1, 'public', 's', 'artist']");
    assertThatThrownBy(() -> Rig.sql(rig.login(late), copy))
        .hasMessageContaining("permission denied");

    rig.sql("REVOKE SELECT ON artist FROM " + early);

    rig.denies("early", "snapshots.records", "[1, 'public', 's', 'artist']");
    assertThat(Rig.sql(rig.login(early), copy)).isEmpty();
  }

  @Test
  void itsMakerLosesACopyWithTheOriginalAndNobodyElseRestoresIt() {
    String role = rig.addUser("ann");
    rig.sql(
        "GRANT SELECT ON artist TO %s; GRANT CREATE ON DATABASE %s TO %1$s"
            .formatted(role, rig.address.database()));
    rig.denies("ann", "snapshots.add", "[1, 'public', 'mine']").hasMessageContaining("album");
    rig.sql("GRANT SELECT ON album TO " + role);
    rig.callAs("ann", "snapshots.add", "[1, 'public', 'mine']");

    rig.denies("ann", "snapshots.restore", "[1, 'public', 'mine']");
    rig.refuses(PermissionDeniedException.class, "snapshots.restore", "[1, 'public', 'mine']");
    rig.sql("REVOKE SELECT ON album FROM " + role);
    rig.denies("ann", "snapshots.records", "[1, 'public', 'mine', 'album']");
  }

  @Test
  void aDiffPairsRowsByKey() {
    rig.call("snapshots.add", "[1, 'public', 'a']");
    rig.sql(
        "UPDATE album SET price = 1.5 WHERE id = 1; DELETE FROM album WHERE id = 2; INSERT INTO"
            + " album (id) VALUES (10); ALTER TABLE album ADD empty int");
    rig.call("snapshots.add", "[1, 'public', 'b']");

    JsonNode changes = rig.call("snapshots.diff", "[1, 'public', 'a', 'album']");

    assertThat(
            changes
                .valueStream()
                .map(
                    change ->
                        change.get("kind").asText()
                            + change.at("/key/id")
                            + change.at("/after/price").asText()))
        .containsExactly("update11.5", "delete2", "insert10null");
    assertThat(rig.call("snapshots.diff", "[1, 'public', 'a', 'album', 'b']")).isEqualTo(changes);
    rig.refuses(BadInputException.class, "snapshots.add", "[1, 'public', 'A']");
    rig.refuses(BadInputException.class, "schemas.patch", "[1, 'public', {'name': 'other'}]")
        .hasMessageContaining("snapshots");
  }

  @Test
  void ofRacingDropsOneWinsAndTheOthersFindNothing() throws Exception {
    rig.call("schemas.add", "[1, 'empty']");
    ExecutorService threads = Executors.newFixedThreadPool(4);
    try {
      for (int round = 0; round < 40; round++) {
        rig.call("snapshots.add", "[1, 'empty', 'brief']");
        Callable<Boolean> drop =
            () -> {
              LockSupport.parkNanos(ThreadLocalRandom.current().nextLong(4_000_000));
              try {
                rig.call("snapshots.delete", "[1, 'empty', 'brief']");
                return true;
              } catch (NotFoundException lost) {
                return false;
              }
            };
        assertThat(threads.invokeAll(Collections.nCopies(4, drop)))
            .extracting(Future::get)
            .containsOnlyOnce(true);
      }
    } finally {
      threads.shutdown();
    }
  }

  @Test
  void aCopyTakesNoWriteAndOneThatIsGoneIsCorrupt() {
    rig.call("snapshots.add", "[1, 'public', 'before']");
    String home =
        rig.sql("SELECT nspname FROM pg_namespace WHERE starts_with(nspname, '_granary_snapshot_')")
            .get(0);
    assertThatThrownBy(() -> rig.sql("DELETE FROM " + home + ".album"))
        .hasMessageContaining("permission denied");

    for (String table : List.of("album", home)) {
      rig.sql("DROP TABLE " + home + "." + table + " CASCADE");
      rig.refuses(CorruptException.class, "snapshots.restore", "[1, 'public', 'before']");
      assertThatThrownBy(() -> rig.storage.snapshots().open("before").tables())
          .isInstanceOf(CorruptException.class);
    }
    assertThat(rig.sql("SELECT count(*) FROM album")).containsExactly("4");
    rig.call("snapshots.delete", "[1, 'public', 'before']");
  }
}
