package dev.granary.conformance;

import static dev.granary.schema.ColumnType.DATE;
import static dev.granary.schema.ColumnType.LONG;
import static dev.granary.schema.ColumnType.TEXT;
import static org.assertj.core.api.Assertions.assertThat;

import dev.granary.Copy;
import dev.granary.Storage;
import dev.granary.Store;
import dev.granary.error.BadInputException;
import dev.granary.error.ConstraintViolationException;
import dev.granary.error.UnsupportedException;
import dev.granary.query.Filter;
import dev.granary.query.Query;
import dev.granary.schema.Reference;
import dev.granary.schema.Table;
import dev.granary.sql.PlainSql;
import dev.granary.temporal.Temporal;
import dev.granary.value.Key;
import dev.granary.value.Row;
import java.time.LocalDate;
import java.util.Collections;
import java.util.List;
import java.util.UUID;
import java.util.function.Consumer;
import java.util.stream.LongStream;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Tables that an application made with SQL, before it had Granary. */
class SqlMadeTablesTest extends SqlMadeStores {
  @ParameterizedTest
  @MethodSource("withPostgresTables")
  void aRowGetsWhatPostgresWouldSupplyAndCanBeWrittenBack(String backend) {
    Store store =
        open(
                backend,
                """
                CREATE DOMAIN grade AS text DEFAULT 'plain';
                CREATE FUNCTION fixed() RETURNS uuid LANGUAGE sql RETURN '00000000-0000-0000-0000-000000000007'::uuid;
                CREATE TABLE line (id uuid PRIMARY KEY DEFAULT fixed(), qty bigint, grade grade, code text NOT NULL,
                  twice bigint GENERATED ALWAYS AS (qty * 2) STORED, number bigint GENERATED ALWAYS AS IDENTITY);
                CREATE FUNCTION code() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN NEW.code := coalesce(NEW.code, 'L' || NEW.qty); RETURN NEW; END $$;
                CREATE TRIGGER code BEFORE INSERT ON line FOR EACH ROW EXECUTE FUNCTION code()\
                """)
            .store();
    UUID id = new UUID(0, 7);

    assertThat(store.insert("line", Row.of("qty", 2))).isEqualTo(Key.of(id));
    Row read = store.get("line", id).orElseThrow();
    assertThat(read)
        .isEqualTo(
            Row.of("id", id, "qty", 2, "grade", "plain", "code", "L2", "twice", 4, "number", 1));

    store.put("line", read.with("qty", 3));
    store.update("line", id, read.with("qty", 4));
    store.upsertAll("line", Collections.nCopies(5, read.with("qty", 5)).stream());
    assertThat(store.get("line", id)).contains(read.with("qty", 5).with("twice", 10));
    store.replaceAll(
        "line", LongStream.range(0, 5).mapToObj(number -> read.with("id", new UUID(1, number))));
    assertThat(store.count("line", Filter.eq("twice", 4))).isEqualTo(5);
    store.upsert("line", Row.of("id", id, "qty", 9));
    assertThat(store.get("line", id).orElseThrow().get("code")).isEqualTo("L9");
    Topic.fails(
        BadInputException.class, () -> store.update("line", id, Row.of("twice", 1)), "twice");
    Topic.fails(
        ConstraintViolationException.class,
        () -> store.insert("line", Row.of("id", new UUID(2, 2))),
        "code",
        "required");
  }

  @Test
  void aComputedColumnOfSqliteCanBeWrittenBack() {
    Store store =
        open(
                "sqlite-split",
                "CREATE TABLE line (id INTEGER PRIMARY KEY, qty INTEGER, twice INTEGER AS (qty *"
                    + " 2))")
            .store();
    Row read = store.get("line", store.insert("line", Row.of("qty", 2))).orElseThrow();

    store.put("line", read.with("qty", 3));

    assertThat(store.get("line", 1)).contains(Row.of("id", 1, "qty", 3, "twice", 6));
  }

  @ParameterizedTest
  @MethodSource("backends")
  void aBrokenReferenceHasItsValues(String backend) {
    Storage storage = open(backend, "");
    Table parent =
        Table.of("parent (x)").column("code", TEXT).column("day", DATE).key("code", "day");
    storage
        .metadata()
        .create(
            parent,
            Table.of("child")
                .column("id", LONG)
                .column("code", TEXT)
                .column("day", DATE)
                .key("id")
                .references(Reference.of(List.of("code", "day"), parent.name())));
    Store store = storage.store();
    Key key = Key.of("a, (b)=(c)", LocalDate.of(2024, 2, 29));
    Row row = Row.of("code", key.get(0), "day", key.get(1));
    Row child = row.with("id", 1);
    Consumer<ThrowingCallable> hasKey =
        call ->
            assertThat(Topic.fails(ConstraintViolationException.class, call).values())
                .contains(key);

    hasKey.accept(() -> store.insert("child", child));
    hasKey.accept(() -> store.transaction(work -> work.insert("child", child)));
    hasKey.accept(() -> store.insertAll("child", List.of(child)));
    store.insert("child", Row.of("id", 1));
    hasKey.accept(() -> store.update("child", 1, row));
    store.insert(parent.name(), row);
    store.put("child", child);
    hasKey.accept(() -> store.delete(parent.name(), key));
  }

  @ParameterizedTest
  @ValueSource(strings = {"versioned", "metadata-rpc"})
  void aCopyHasEachInheritedRowOnceAndNamesWhatItLeavesOut(String backend) {
    Storage source =
        open(
            backend,
            """
            CREATE TABLE sale (id bigint PRIMARY KEY, amount bigint CONSTRAINT positive CHECK (amount >= id));
            CREATE TABLE sale_q1 (PRIMARY KEY (id)) INHERITS (sale);
            CREATE TABLE part (id bigint PRIMARY KEY, sale bigint CONSTRAINT sold REFERENCES sale ON UPDATE CASCADE) PARTITION BY HASH (id);
            CREATE TABLE part_0 PARTITION OF part FOR VALUES WITH (MODULUS 1, REMAINDER 0);
            CREATE INDEX large ON sale (amount) WHERE amount > id;
            CREATE VIEW sales AS TABLE sale;
            INSERT INTO sale VALUES (1, 1); INSERT INTO sale_q1 VALUES (2, 2); INSERT INTO part VALUES (3, 1)\
            """);
    Storage target = open("sqlite-split", "");

    Copy.Result result = Copy.from(source).to(target);

    assertThat(Topic.contents(target.store()).values().stream().map(Topic::ids))
        .containsExactly(List.of(3L), List.of(1L), List.of(2L));
    assertThat(result.notes())
        .containsExactly(
            "Left out the cascade on update of the foreign key \"sold\" of table \"part\".",
            "Left out the partitioning of table \"part\".",
            "Left out the check \"positive\" of table \"sale\".",
            "Left out the index \"large\" of table \"sale\".",
            "Left out the inheritance from \"sale\" of table \"sale_q1\".",
            "Left out the view \"sales\".");
  }

  @Test
  void aCopyLeavesOutJustTheReferenceThatIgnoresCase() {
    Storage source =
        open(
            "sqlite-split",
            """
            CREATE TABLE person (name TEXT COLLATE NOCASE PRIMARY KEY CHECK (name <> ''));
            CREATE TABLE pet (id INTEGER PRIMARY KEY, owner TEXT REFERENCES person ON UPDATE CASCADE, vet TEXT REFERENCES person);
            INSERT INTO person VALUES ('Ann'), ('bo'); INSERT INTO pet VALUES (1, 'ann', 'Ann'), (2, NULL, 'bo')\
            """);
    Storage target = open("sqlite-split", "");

    assertThat(Copy.from(source).to(target).notes())
        .anyMatch(note -> note.contains("reference from \"owner\""))
        .contains(
            "Left out the check \"name <> ''\" of table \"person\".",
            "Left out the cascade on update of the foreign key to \"person\" of table \"pet\".");
    assertThat(target.store().describe("pet").references())
        .map(Reference::columns)
        .containsExactly(List.of("vet"));
    assertThat(target.store().count("pet")).isEqualTo(2);
  }

  @ParameterizedTest
  @MethodSource("withPostgresTables")
  void aValueBeyondItsTypeIsCopiedAsTextAndNamedWhereItIsRead(String backend) {
    Storage source =
        open(
            backend,
            """
            CREATE TABLE lease (id bigint PRIMARY KEY, since timestamptz, rate numeric, day date);
            INSERT INTO lease VALUES (1, '2024-01-01 00:00+00', 1.50, '2024-01-01')\
            """);
    source.snapshots().create("finite");
    source.extension(PlainSql.class).run("INSERT INTO lease VALUES (7, '-infinity', 'NaN', NULL)");
    source.snapshots().create("infinite");
    Storage target = open("sqlite-split", "");

    assertThat(Copy.from(source).withSnapshots().to(target).notes())
        .hasSize(2)
        .allMatch(note -> note.contains("copied as text"));

    assertThat(target.store().query("lease", Query.all()).rows())
        .containsExactly(
            Row.of(
                "id",
                1,
                "since",
                "2024-01-01T00:00:00Z",
                "rate",
                "1.50",
                "day",
                LocalDate.of(2024, 1, 1)),
            Row.of("id", 7, "since", "-infinity", "rate", "NaN", "day", null));
    Topic.fails(
        UnsupportedException.class,
        () -> source.store().query("lease", Query.all()),
        "\"since\"",
        "\"7\"",
        "plain SQL");
  }

  @ParameterizedTest
  @ValueSource(strings = {"versioned", "temporal"})
  void aSnapshotHasWhatWasWrittenThroughAParentThatTheTableHasLeft(String backend) {
    Storage storage =
        open(
            backend,
            "CREATE TABLE stock (id bigint PRIMARY KEY, count bigint); INSERT INTO stock SELECT n,"
                + " n FROM generate_series(1, 20) n");
    PlainSql sql = storage.extension(PlainSql.class);
    storage.snapshots().create("before");
    sql.run(
        """
        CREATE SCHEMA other; CREATE TABLE other.whole (LIKE stock) PARTITION BY RANGE (id);
        ALTER TABLE other.whole ATTACH PARTITION stock DEFAULT; UPDATE other.whole SET count = 0 WHERE id = 1\
        """);
    if (backend.equals("temporal")) {
      Topic.fails(
          UnsupportedException.class,
          () -> storage.snapshots().create("attached"),
          "\"stock\"",
          "partition");
      Topic.fails(
          UnsupportedException.class,
          () -> storage.extension(Temporal.class).adopt("stock"),
          "\"stock\"",
          "partition");
    }
    sql.run("ALTER TABLE other.whole DETACH PARTITION stock");

    assertThat(storage.snapshots().create("after").get("stock", 1))
        .contains(Row.of("id", 1, "count", 0));
  }
}
