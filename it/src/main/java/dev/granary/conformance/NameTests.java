package dev.granary.conformance;

import static dev.granary.query.Aggregation.groupBy;
import static dev.granary.query.Filter.eq;
import static dev.granary.query.Filter.ne;
import static dev.granary.query.Query.where;
import static dev.granary.schema.Alteration.addColumn;
import static dev.granary.schema.Alteration.dropColumn;
import static dev.granary.schema.Alteration.renameColumn;
import static dev.granary.schema.ColumnType.LONG;
import static dev.granary.schema.ColumnType.TEXT;
import static org.assertj.core.api.Assertions.assertThat;

import dev.granary.Change;
import dev.granary.error.ConstraintViolationException.Kind;
import dev.granary.error.NotFoundException;
import dev.granary.schema.Column;
import dev.granary.schema.Reference;
import dev.granary.schema.Table;
import dev.granary.value.Json;
import dev.granary.value.Row;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Rule 4: any name of up to 63 bytes works, keeps its case and is never taken for code. */
abstract class NameTests extends Topic {
  NameTests(BackendFixture fixture) {
    super(fixture);
  }

  static List<String> awkwardNames() {
    return List.of(
        "select",
        "MiXed Case",
        " padded ",
        "a\"b'c`d]e[",
        "x\"; DROP TABLE \"bystander\"; --",
        "#{a} ${b} ? :c $1 %s",
        "main.t, u (v)",
        "../a/b\\c",
        "line\nbreak /* c",
        "1",
        "*",
        "Größe 名前 😀",
        "rowid",
        "OID",
        "ctid",
        "sqlite_master",
        "pg_class",
        "excluded",
        "_granary_format",
        "n".repeat(63),
        "語".repeat(21));
  }

  @ParameterizedTest
  @MethodSource("awkwardNames")
  void anAwkwardNameWorksForATableAColumnAndASnapshot(String name) {
    Table table =
        Table.of(name)
            .column("id", LONG)
            .column(name, TEXT)
            .generatedKey("id")
            .unique(name)
            .describedAs(name)
            .annotate(name, Json.of(name));
    Table bystander =
        Table.of("bystander")
            .column(name, TEXT)
            .key(name)
            .references(Reference.of(List.of(name), name, List.of(name)));
    metadata.create(table, bystander);
    Row row = Row.of("id", 7, name, name);
    store.insertAll(name, List.of(row, Row.of(name, "other")));
    store.put(name, row);
    store.put("bystander", Row.of(name, name));

    assertThat(open().metadata().tables()).containsExactlyInAnyOrder(table, bystander);
    assertThat(store.query(name, where(eq(name, name)).orderBy(name)).rows()).containsExactly(row);
    assertThat(store.aggregate(name, groupBy(name).where(eq("id", 7)).max("id", "id")))
        .containsExactly(row);
    violates(Kind.UNIQUE, name, List.of(name), () -> store.insert(name, Row.of(name, name)));
    violates(
        Kind.KEY, "bystander", List.of(name), () -> store.insert("bystander", Row.of(name, name)));
    violates(Kind.REFERENCE, "bystander", List.of(name), () -> store.delete(name, 7));

    Map<Table, List<Row>> before = contents(store);
    snapshots.create(name);
    assertThat(store.updateWhere(name, ne(name, name), Row.of(name, "changed"))).isEqualTo(1);
    assertThat(drain(snapshots.diff(name))).map(Change::table).containsExactly(name);
    metadata.alter(name, renameColumn(name, "plain"), addColumn(Column.of(name, LONG), 1));
    assertThat(store.get(name, 7)).contains(Row.of("id", 7, "plain", name, name, 1));
    metadata.alter(name, dropColumn(name), renameColumn("plain", name));
    assertThat(metadata.describe("bystander")).isEqualTo(bystander);
    assertThat(store.get(name, 7)).contains(row);
    metadata.drop(name, "bystander");
    snapshots.restore(name);
    assertThat(contents(store)).isEqualTo(before);
    assertThat(snapshotNames()).containsExactly(name);
  }

  @Test
  void longNamesThatShareTheirStartStayApart() {
    String stem = "n".repeat(62);
    for (String end : List.of("a", "b")) {
      metadata.create(
          Table.of(stem + end)
              .column("id", LONG)
              .column(stem + "a", LONG)
              .column(stem + "b", LONG)
              .generatedKey("id")
              .unique(stem + "a")
              .unique(stem + "b"));
      store.insert(stem + end, Row.of(stem + "a", 1, stem + "b", 1));
      violates(
          Kind.UNIQUE,
          stem + end,
          List.of(stem + "b"),
          () -> store.insert(stem + end, Row.of(stem + "b", 1)));
    }
  }

  @Test
  void aTableMayHaveTheNameThatAnEngineWouldGiveAnIndex() {
    metadata.create(Samples.table(TEXT).generatedKey("id").unique("value"));
    List<String> names =
        List.of(
            "sample_id_seq", "sample_pkey", "sample_value", "sample_value_idx", "sample_value_key");
    metadata.create(names.stream().map(NameTests::named).toList());
    assertThat(metadata.tables()).map(Table::name).containsAll(names);
  }

  @Test
  void aColumnMayHideEveryNameOfAnEnginesOwnRowNumber() {
    Table table =
        Samples.table(LONG)
            .column("code", TEXT)
            .key("code")
            .references(Reference.of(List.of("value"), "parent"));
    for (String name : List.of("rowid", "oid", "_rowid_", "xmin", "tableoid")) {
      table = table.column(name, TEXT);
    }
    metadata.create(named("parent"), table);
    store.insertAll("sample", List.of(Row.of("id", 1, "code", "a"), Row.of("id", 2, "code", "b")));
    assertThat(store.delete("sample", "a")).isTrue();
    assertThat(ids("sample")).containsExactly(2L);
    violates(
        Kind.REFERENCE,
        "sample",
        List.of("value"),
        () -> store.update("sample", "b", Row.of("value", 9)));
  }

  @Test
  void aNameThatSomeEngineCannotHoldIsRefused() {
    metadata.create(Samples.table(TEXT));
    for (String name : List.of("", "n".repeat(64), "é".repeat(32), "a\0b", "half \ud83d")) {
      badInput(() -> metadata.create(named(name)), "name");
      badInput(() -> metadata.create(named("fine").column(name, TEXT)), "name");
      badInput(() -> metadata.alter("sample", addColumn(Column.of(name, TEXT))), "name");
      badInput(() -> metadata.alter("sample", renameColumn("value", name)), "name");
      badInput(() -> snapshots.create(name), "name");
      refused(NotFoundException.class, () -> store.count(name));
    }
  }

  @Test
  void namesThatDifferOnlyByCaseAreRefused() {
    metadata.create(named("Été").column("Größe", TEXT));
    snapshots.create("Été");
    badInput(() -> metadata.create(named("éTÉ")), "Été", "éTÉ");
    badInput(() -> metadata.create(named("a"), named("A")), "case");
    badInput(() -> metadata.create(named("a").column("ID", TEXT)), "ID");
    badInput(() -> metadata.alter("Été", addColumn(Column.of("grÖße", TEXT))), "case");
    badInput(() -> metadata.alter("Été", renameColumn("Größe", "Id")), "case");
    badInput(() -> snapshots.create("été"), "case");
  }

  @Test
  void namesAreLookedUpCaseSensitively() {
    metadata.create(named("Book"));
    assertThat(metadata.find("book")).isEmpty();
    refused(NotFoundException.class, () -> store.count("book"), "\"Book\"");
    badInput(() -> store.insert("Book", Row.of("ID", 1)), "ID");
    assertThat(metadata.alter("Book", renameColumn("id", "ID")).keyColumns()).containsExactly("ID");
  }

  private static Table named(String name) {
    return Table.of(name).column("id", LONG).key("id");
  }
}
