package dev.granary.conformance;

import static dev.granary.schema.Alteration.addColumn;
import static dev.granary.schema.Alteration.describeTable;
import static dev.granary.schema.Alteration.renameColumn;
import static dev.granary.schema.ColumnType.BOOLEAN;
import static dev.granary.schema.ColumnType.JSON;
import static dev.granary.schema.ColumnType.LONG;
import static dev.granary.schema.ColumnType.TEXT;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.collect.Lists;
import dev.granary.Store;
import dev.granary.error.ConstraintViolationException.Kind;
import dev.granary.error.LimitExceededException;
import dev.granary.error.NotFoundException;
import dev.granary.schema.Column;
import dev.granary.schema.ColumnType;
import dev.granary.schema.Reference;
import dev.granary.schema.Table;
import dev.granary.value.Json;
import dev.granary.value.Row;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** Creating, describing and dropping tables. */
abstract class SchemaTests extends Topic {
  SchemaTests(BackendFixture fixture) {
    super(fixture);
  }

  @Test
  void aNewStoreHasNoTablesAndNoSnapshots() {
    assertThat(metadata.tables()).isEmpty();
    assertThat(metadata.find("book")).isEmpty();
    assertThat(snapshots.list()).isEmpty();
  }

  @Test
  void aDefinitionComesBackAsItWasGiven() {
    Table table = Table.of("everything").describedAs("All it's \"got\"\n😀");
    for (ColumnType type : ColumnType.values()) {
      table = table.column(Column.of(type.name(), type).describedAs("Holds " + type));
    }
    table =
        table
            .key("TEXT", "LONG")
            .required("JSON", "DATE")
            .unique("UUID")
            .index("DATE", "BYTES")
            .index("BYTES", "DATE")
            .unique("TEXT", "LONG")
            .index("LONG")
            .annotate("owner", Json.parse("{\"team\": [1.50, null]}"))
            .changeColumn("DECIMAL", column -> column.annotate("unit", Json.parse("null")));
    metadata.create(table);
    reopen();
    assertThat(metadata.describe("everything")).isEqualTo(table);
    assertThat(store.find("everything")).contains(table);
  }

  @Test
  void tablesAreListedByCodePoint() {
    List<String> names = List.of("B", "_", "a", "\uffff", "😀");
    metadata.create(
        Lists.reverse(names).stream()
            .map(name -> Table.of(name).column("id", LONG).key("id"))
            .toList());
    assertThat(metadata.tables()).map(Table::name).isEqualTo(names);
  }

  @Test
  void aReferenceToTheKeyIsDescribedWithItsTargetColumns() {
    metadata.create(Samples.table(LONG).references("value", "author"), Library.AUTHOR);
    assertThat(metadata.describe("sample").references())
        .containsExactly(Reference.of(List.of("value"), "author", List.of("id")));
  }

  @Test
  void aFaultInOneDefinitionCreatesNoneOfTheTables() {
    Table sample = Samples.table(TEXT);
    List<Table> faulty =
        List.of(
            Table.of("sample").column("id", LONG),
            Samples.table(JSON).key("value"),
            sample.generatedKey("value"),
            sample.index("missing"),
            sample.index("value").unique("value"),
            sample.references("value", "author"),
            sample.references(Reference.of(List.of("value"), "author", List.of("name"))));
    for (Table table : faulty) {
      badInput(() -> metadata.create(Library.AUTHOR, table), "sample");
    }
    refused(NotFoundException.class, () -> metadata.create(sample, Library.BOOK), "author");
  }

  @Test
  void aTakenNameIsRefused() {
    Library.load(storage);
    badInput(() -> metadata.create(Samples.table(TEXT), Library.AUTHOR), "author");
  }

  @Test
  void aTableHoldsUpTo1500Columns() {
    List<Column> columns =
        IntStream.range(0, 1_500).mapToObj(index -> Column.of("c" + index, BOOLEAN)).toList();
    Table wide = Table.of("wide", columns).key("c0");
    metadata.create(wide);
    Row row =
        wide.shape().row(IntStream.range(0, 1_500).mapToObj(index -> index % 3 == 0).toArray());
    store.putAll("wide", Collections.nCopies(100, row));
    assertThat(rows("wide")).containsExactly(row);
    refused(
        LimitExceededException.class,
        () -> metadata.alter("wide", addColumn(Column.of("more", TEXT))),
        "wide");
  }

  @Test
  void aDroppedTableLeavesNothingToItsSuccessor() {
    metadata.create(
        Samples.table(TEXT).unique("value").describedAs("Old").annotate("old", Json.of(1)));
    store.insert("sample", Row.of("id", 1, "value", "a"));
    assertThat(store.get("sample", 1)).isPresent();
    metadata.drop("sample");
    assertThat(metadata.tables()).isEmpty();

    metadata.create(Samples.table(LONG));
    List<Row> rows = Samples.rows(List.of(5, 5));
    store.insertAll("sample", rows);
    assertThat(contents(store)).isEqualTo(Map.of(Samples.table(LONG), rows));
    assertThat(store.get("sample", 1)).contains(rows.get(1));
  }

  @Test
  void aTableThatIsReferredToIsDroppedOnlyWithThoseThatReferToIt() {
    Library.load(storage);
    violates(Kind.REFERENCE, "book", List.of("author"), () -> metadata.drop("author"));
    refused(NotFoundException.class, () -> metadata.drop("book", "missing"), "missing");
    metadata.drop("author", "book");
    assertThat(metadata.tables()).isEmpty();

    metadata.create(Library.AUTHOR, Library.BOOK);
    violates(Kind.REFERENCE, "book", List.of("author"), () -> metadata.drop("author"));
  }

  @Test
  void anotherStorageSeesEachSchemaChangeAtOnce() {
    Store other = open().store();
    assertThat(other.find("sample")).isEmpty();
    metadata.create(Samples.table(TEXT));
    other.insert("sample", Row.of("id", 1, "value", "a"));
    assertThat(other.get("sample", 1)).contains(Row.of("id", 1, "value", "a"));

    metadata.alter("sample", renameColumn("value", "old"), addColumn(Column.of("value", LONG), 5));
    assertThat(other.get("sample", 1)).contains(Row.of("id", 1, "old", "a", "value", 5));
    metadata.alter("sample", describeTable("Only a note changed"));
    assertThat(other.describe("sample").description()).isEqualTo("Only a note changed");
    metadata.drop("sample");
    fails(NotFoundException.class, () -> other.get("sample", 1));
  }
}
