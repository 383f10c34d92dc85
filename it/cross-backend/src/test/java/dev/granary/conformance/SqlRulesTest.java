package dev.granary.conformance;

import static dev.granary.query.Filter.gt;
import static dev.granary.query.Filter.lt;
import static dev.granary.query.Filter.ne;
import static dev.granary.query.Query.where;
import static dev.granary.schema.ColumnType.DECIMAL;
import static dev.granary.schema.ColumnType.LONG;
import static dev.granary.schema.ColumnType.TEXT;
import static org.assertj.core.api.Assertions.assertThat;

import dev.granary.Copy;
import dev.granary.Storage;
import dev.granary.Store;
import dev.granary.error.ConstraintViolationException;
import dev.granary.error.ConstraintViolationException.Kind;
import dev.granary.error.NotFoundException;
import dev.granary.error.UnsupportedException;
import dev.granary.query.Filter;
import dev.granary.query.Query;
import dev.granary.query.Sort;
import dev.granary.schema.Alteration;
import dev.granary.schema.Check;
import dev.granary.schema.Index;
import dev.granary.schema.Reference.OnDelete;
import dev.granary.schema.Table;
import dev.granary.sql.PlainSql;
import dev.granary.temporal.Temporal;
import dev.granary.value.Row;
import java.math.BigDecimal;
import java.time.Instant;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * Rules and views where tables are real: plain SQL obeys the API's, and the API shows those of SQL.
 */
class SqlRulesTest extends SqlMadeStores {
  private static final String SHOP =
      """
      CREATE TABLE customer (id integer PRIMARY KEY, email varchar(80) NOT NULL, state varchar(9) DEFAULT 'new' CONSTRAINT known CHECK (state IN ('new', 'gone')),
        credit integer NOT NULL DEFAULT -1 CONSTRAINT limited CHECK (credit BETWEEN -5 AND 5 OR NOT state <> 'gone'), CONSTRAINT short CHECK (length(email) < 50));
      CREATE UNIQUE INDEX reachable ON customer (lower(email)) WHERE state <> 'gone';
      CREATE TABLE sale (id integer PRIMARY KEY, buyer integer REFERENCES customer ON DELETE CASCADE);
      INSERT INTO customer (id, email) VALUES (1, 'a'), (2, 'b');
      INSERT INTO sale SELECT id, id FROM customer;
      CREATE VIEW totals AS SELECT email, count(*) * credit * -id0 AS total FROM (SELECT email, credit, id + 8 AS id0 FROM customer) AS c GROUP BY email, credit, id0\
      """;

  @ParameterizedTest
  @MethodSource("withRealTables")
  void plainSqlObeysTheRulesOfTheApi(String backend) {
    Storage storage = open(backend, "");
    storage
        .metadata()
        .create(
            Table.of("node")
                .column("id", LONG)
                .column("name", TEXT)
                .column("up", LONG)
                .key("id")
                .withDefault("name", "É")
                .index(Index.uniqueOn("name").ignoringCase())
                .check("named", ne("name", ""))
                .references("up", "node", OnDelete.CASCADE));
    PlainSql sql = storage.extension(PlainSql.class);
    sql.run("INSERT INTO node (id) VALUES (1); INSERT INTO node VALUES (2, 'b', 1)");
    assertThat(
            Topic.fails(
                    ConstraintViolationException.class,
                    () -> sql.run("INSERT INTO node VALUES (3, 'é', NULL)"))
                .kind())
        .isEqualTo(Kind.UNIQUE);
    assertThat(
            Topic.fails(
                    ConstraintViolationException.class, () -> sql.run("UPDATE node SET name = ''"))
                .kind())
        .isEqualTo(Kind.CHECK);
    sql.run("DELETE FROM node WHERE id = 1; ALTER TABLE node RENAME COLUMN name TO label");
    assertThat(storage.store().count("node")).isZero();
    assertThat(storage.metadata().describe("node").checks())
        .containsExactly(new Check("named", ne("label", "")));
  }

  @ParameterizedTest
  @MethodSource("withRealTables")
  void aCopyCarriesTheRulesThatSqlMade(String backend) {
    Storage target = open("pick-storage", "");
    assertThat(Copy.from(open(backend, SHOP)).to(target).notes())
        .filteredOn(note -> !note.contains("limit character"))
        .hasSize(2)
        .anyMatch(note -> note.contains("short"))
        .anyMatch(note -> note.contains("totals"));
    Store store = target.store();
    store.insertAll(
        "customer",
        List.of(
            Row.of("id", 3, "email", "A", "state", "gone", "credit", 9),
            Row.of("id", 4, "email", "A", "state", null, "credit", 9),
            Row.of("id", 5, "email", "c")));
    assertThat(store.get("customer", 5))
        .contains(Row.of("id", 5, "email", "c", "state", "new").with("credit", -1));
    Topic.fails(
        ConstraintViolationException.class,
        () -> store.update("customer", 5, Row.of("email", "A")),
        "unique");
    Topic.fails(
        ConstraintViolationException.class,
        () -> store.update("customer", 5, Row.of("credit", 6)),
        "limited");
    Topic.fails(
        ConstraintViolationException.class,
        () -> store.update("customer", 5, Row.of("state", "odd")),
        "known");
    store.delete("customer", 1);
    assertThat(store.count("sale")).isOne();
  }

  @ParameterizedTest
  @MethodSource("withRealTables")
  void aViewIsReadByNameAndListedApart(String backend) {
    Storage storage = open(backend, SHOP);
    Store store = storage.store();
    assertThat(store.query("totals", where(gt("total", 1)).orderBy(Sort.desc("total"))).rows())
        .containsExactly(Row.of("email", "b", "total", 10), Row.of("email", "a", "total", 9));
    store.transaction(tx -> assertThat(tx.count("totals")).isEqualTo(2));
    assertThat(storage.metadata().views()).extracting(Table::name).containsExactly("totals");
    assertThat(storage.metadata().tables())
        .extracting(Table::name)
        .containsExactly("customer", "sale");
    Topic.fails(
        UnsupportedException.class, () -> store.deleteWhere("totals", Filter.all()), "view");
    Topic.fails(NotFoundException.class, () -> storage.snapshots().create("past").count("totals"));
  }

  @ParameterizedTest
  @MethodSource("withRealTables")
  void aChangeOfTypeKeepsWhatSqlGaveTheTable(String backend) {
    boolean sqlite = backend.equals("sqlite-split");
    Storage storage =
        open(
            backend,
            "CREATE TABLE item (id integer PRIMARY KEY, size varchar(9) NOT NULL UNIQUE, name text"
                + " CHECK (length(name) > 1)); INSERT INTO item VALUES (1, '10', 'ab'), (2, '9',"
                + " 'cd');"
                + (sqlite
                    ? "CREATE TRIGGER frozen BEFORE UPDATE ON item BEGIN SELECT RAISE(ABORT,"
                        + " 'frozen'); END"
                    : "GRANT SELECT (size, name) ON item TO PUBLIC"));
    storage
        .metadata()
        .alter("item", Alteration.changeType("size", DECIMAL), Alteration.setDefault("name", "xy"));
    assertThat(storage.store().query("item", Query.all().orderBy("size")).rows())
        .containsExactly(
            Row.of("id", 2, "size", new BigDecimal("9"), "name", "cd"),
            Row.of("id", 1, "size", BigDecimal.TEN, "name", "ab"));
    Topic.fails(
        ConstraintViolationException.class,
        () -> storage.store().insert("item", Row.of("id", 3, "size", 1, "name", "a")));
    Topic.fails(
        ConstraintViolationException.class,
        () -> storage.store().insert("item", Row.of("id", 3, "size", new BigDecimal("9.0"))),
        "unique");
    assertThat(
            query(
                storage.extension(PlainSql.class),
                sqlite
                    ? "SELECT 1 FROM sqlite_schema WHERE name = 'frozen'"
                    : "SELECT 1 FROM pg_attribute WHERE attrelid = 'item'::regclass AND attacl"
                        + " IS NOT NULL"))
        .hasSize(sqlite ? 1 : 2);
  }

  @ParameterizedTest
  @MethodSource("backends")
  void aReplacingCopyConvertsAColumnWhereItStands(String backend) {
    Table before =
        Table.of("item")
            .column("id", LONG)
            .column("size", TEXT)
            .column("name", TEXT)
            .key("id")
            .required("size");
    Table part =
        Table.of("part").column("id", LONG).key("id").references("id", "item", OnDelete.CASCADE);
    Storage target = open(backend, "");
    Storage source = open("sqlite-split", "");
    target.metadata().create(before, part);
    source
        .metadata()
        .create(
            Alteration.changeType("size", LONG)
                .applyTo(before)
                .withDefault("name", "x")
                .check("small", lt("size", 9)),
            part);
    target.store().insert("item", Row.of("id", 1, "size", "large"));
    source.store().insert("item", Row.of("id", 1, "size", 3));
    Stream.of(source, target).forEach(side -> side.store().insert("part", Row.of("id", 1)));
    Copy.from(source).replacing().to(target);
    assertThat(Topic.contents(target.store())).isEqualTo(Topic.contents(source.store()));
  }

  @Test
  void aDeletionInThePastCascadesThen() {
    Storage storage = open("temporal", "");
    storage
        .metadata()
        .create(
            Table.of("node")
                .column("id", LONG)
                .column("up", LONG)
                .key("id")
                .references("up", "node", OnDelete.CASCADE));
    Temporal temporal = storage.extension(Temporal.class);
    temporal
        .at(Instant.parse("2020-01-01T00:00:00Z"))
        .insertAll("node", List.of(Row.of("id", 1), Row.of("id", 2, "up", 1)));
    temporal.at(Instant.parse("2021-01-01T00:00:00Z")).delete("node", 1);
    assertThat(temporal.at(Instant.parse("2020-06-01T00:00:00Z")).count("node")).isEqualTo(2);
    assertThat(temporal.at(Instant.parse("2021-06-01T00:00:00Z")).count("node")).isZero();
  }
}
