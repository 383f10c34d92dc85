package dev.granary.temporal;

import static org.assertj.core.api.Assertions.assertThat;

import dev.granary.Snapshot;
import dev.granary.query.Filter;
import dev.granary.query.Query;
import dev.granary.schema.Alteration;
import dev.granary.schema.Column;
import dev.granary.schema.ColumnType;
import dev.granary.value.Row;
import java.math.BigDecimal;
import java.util.List;
import java.util.Optional;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What SQL has given a table holds in its past, and outlasts changes of its columns. */
class AdoptedTableTest extends TemporalTest {
  @Test
  void aDatedVersionHasWhatTheDatabaseWouldHaveComputedOrDefaulted() {
    sql(
        """
        CREATE DOMAIN grade AS text DEFAULT 'plain';
        CREATE TABLE line (id text PRIMARY KEY DEFAULT 'first', qty integer, price numeric(6, 2), grade grade, opens time,
          total numeric GENERATED ALWAYS AS (qty * price) STORED, number bigint GENERATED ALWAYS AS IDENTITY)\
        """);

    temporal
        .at(day(10))
        .insert("line", Row.of("qty", 2, "price", new BigDecimal("1.005"), "opens", "9:00"));
    temporal.at(day(20)).update("line", "first", Row.of("qty", 3));
    temporal.at(day(5)).put("line", Row.of("id", "first", "qty", 1, "price", 7, "total", 99));
    temporal.update("line", Filter.all(), Row.of("qty", 10), Period.of(day(12), day(14)));

    assertThat(timeline("line", "first", "total"))
        .containsExactly("5-10 7.00", "10-12 2.02", "12-14 10.10", "14-20 2.02", "20- 3.03");
    assertThat(temporal.history("line", "first"))
        .map(version -> List.of(version.row().get("grade"), version.row().get("number")))
        .containsOnly(List.of("plain", 1L));
    assertSound("line", "id");

    storage.snapshots().create("one");
    store.delete("line", "first");
    store.insert("line", Row.of("qty", 3));
    storage.snapshots().restore("one");
    assertThat(store.get("line", "first").orElseThrow().get("number")).isEqualTo(1L);
    assertSound("line", "id");
  }

  @Test
  void historySaysWhoEndedEachVersion() {
    storage.metadata().create(PRICES);
    temporal.by("al", "new").at(day(1)).put("prices", price("RYE", 1));
    temporal.by("bo", "dearer").at(day(10)).put("prices", price("RYE", 2));
    temporal.by("cy", "remove").store().delete("prices", "RYE");
    temporal
        .by("di", "typo")
        .update("prices", Filter.all(), Row.of("price", 3), Period.of(day(20), day(30)));
    Author cy = new Author("cy", "remove");

    assertThat(temporal.history("prices", "RYE"))
        .map(version -> version.endedBy().orElseThrow().who())
        .containsExactly("bo", "di", "di", "cy");
    assertThat(temporal.audit("prices", "RYE"))
        .filteredOn(version -> days(version.valid()).equals("10-"))
        .map(Version::endedBy)
        .containsExactly(Optional.of(cy));
    assertThat(all(temporal.changes(AsOf.valid(day(2)), AsOf.NOW)))
        .map(FieldChange::by)
        .containsOnly(Optional.of(cy));
    assertThat(all(temporal.changes(AsOf.valid(day(2)), AsOf.valid(day(25)))))
        .map(change -> change.by().orElseThrow().who())
        .containsExactly("di");
    assertThat(
            sql(
                "SELECT ended_by || ended_why FROM main_history.prices WHERE system_to IS NULL"
                    + " ORDER BY valid_from DESC LIMIT 1"))
        .containsExactly("cyremove");
  }

  @Test
  void grantsAndViewsOnAHistoryViewOutlastEveryChangeOfItsTable() {
    storage.metadata().create(PRICES);
    store.put("prices", price("RYE", 1));
    storage.snapshots().create("start");
    sql(
        "GRANT SELECT ON main_history.prices TO PUBLIC; CREATE VIEW mine AS SELECT note, price FROM"
            + " main_history.prices WHERE system_to IS NULL AND valid_to IS NULL");

    now = day(101);
    storage
        .metadata()
        .alter(
            "prices",
            Alteration.addColumn(Column.of("who", ColumnType.TEXT)),
            Alteration.renameColumn("price", "cost"),
            Alteration.dropColumn("note"));
    sql("ALTER TABLE prices ADD more text; ALTER TABLE prices RENAME TO costs");
    temporal.adopt("costs");
    assertThat(
            sql(
                "SELECT concat(cost, who, more, _who) FROM main_history.costs WHERE system_to IS"
                    + " NULL"))
        .contains("1granary");
    storage.metadata().drop("costs");
    storage.snapshots().restore("start");

    assertThat(sql("SELECT price FROM mine")).containsExactly("1");
    assertThat(sql("SELECT has_table_privilege('public', 'main_history.prices', 'SELECT')"))
        .containsExactly("t");
  }

  @ParameterizedTest
  @ValueSource(strings = {"column", "table"})
  void aTableThatARestoreMakesAnewKeepsWhatSqlGaveIt(String lost) {
    sql(
        """
        CREATE TABLE shelf (id serial PRIMARY KEY);
        CREATE TABLE bin (id integer GENERATED ALWAYS AS IDENTITY PRIMARY KEY, code varchar(3) DEFAULT 'new' CHECK (code <> ''),
          size integer NOT NULL DEFAULT 5 CHECK (size > 0), twice integer GENERATED ALWAYS AS (size * 2) STORED, number serial,
          shelf integer REFERENCES shelf ON DELETE CASCADE, UNIQUE (number));
        CREATE UNIQUE INDEX lowered ON bin (lower(code)) WHERE size > 9;
        GRANT SELECT, UPDATE (size) ON bin TO PUBLIC;
        INSERT INTO shelf DEFAULT VALUES; INSERT INTO bin (shelf) VALUES (1)\
        """);
    String dump =
        """
        SELECT concat_ws(' ', attname, format_type(atttypid, atttypmod), attidentity, attgenerated, attacl,
          (SELECT pg_get_expr(adbin, adrelid) FROM pg_attrdef WHERE (adrelid, adnum) = (attrelid, attnum)))
        FROM pg_attribute WHERE attrelid = 'bin'::regclass AND attnum > 0 AND NOT attisdropped
        UNION ALL SELECT pg_get_constraintdef(oid) FROM pg_constraint WHERE conrelid = 'bin'::regclass
        UNION ALL SELECT pg_get_indexdef(indexrelid) FROM pg_index WHERE indrelid = 'bin'::regclass AND NOT indisprimary
        UNION ALL SELECT relacl::text FROM pg_class WHERE oid = 'bin'::regclass\
        """;
    List<String> before = sql(dump);
    Snapshot snapshot = storage.snapshots().create("whole");
    now = day(101);
    store.insert("bin", Row.of());
    if (lost.equals("column")) {
      storage
          .metadata()
          .alter("bin", Alteration.dropColumn("code"), Alteration.renameColumn("size", "volume"));
      sql("CREATE VIEW sizes AS SELECT volume FROM bin");
    } else {
      storage.metadata().drop("bin");
    }

    storage.snapshots().restore("whole");

    assertThat(sql(dump)).containsExactlyInAnyOrderElementsOf(before);
    assertThat(store.query("bin", Query.all()).rows())
        .isEqualTo(snapshot.query("bin", Query.all()).rows());
    assertThat(sql("INSERT INTO bin DEFAULT VALUES RETURNING concat(id, code, twice, number)"))
        .containsExactly("3new103");
    assertThat(sql("SELECT to_regclass('sizes') IS NOT NULL"))
        .containsExactly(lost.equals("column") ? "t" : "f");
  }
}
