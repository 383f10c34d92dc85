package dev.granary.conformance;

import static dev.granary.conformance.Library.book;
import static dev.granary.schema.Alteration.addColumn;
import static dev.granary.schema.Alteration.addIndex;
import static dev.granary.schema.Alteration.addReference;
import static dev.granary.schema.Alteration.annotateColumn;
import static dev.granary.schema.Alteration.annotateTable;
import static dev.granary.schema.Alteration.describeColumn;
import static dev.granary.schema.Alteration.describeTable;
import static dev.granary.schema.Alteration.dropColumn;
import static dev.granary.schema.Alteration.dropIndex;
import static dev.granary.schema.Alteration.dropReference;
import static dev.granary.schema.Alteration.renameColumn;
import static dev.granary.schema.ColumnType.LONG;
import static dev.granary.schema.ColumnType.TEXT;
import static org.assertj.core.api.Assertions.assertThat;

import dev.granary.error.ConstraintViolationException.Kind;
import dev.granary.query.Filter;
import dev.granary.schema.Alteration;
import dev.granary.schema.Column;
import dev.granary.schema.ColumnType;
import dev.granary.schema.Index;
import dev.granary.schema.Reference;
import dev.granary.schema.Table;
import dev.granary.value.Json;
import dev.granary.value.Row;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** Changes to a table that has rows. */
abstract class AlterationTests extends Topic {
  AlterationTests(BackendFixture fixture) {
    super(fixture);
  }

  @BeforeEach
  void loadLibrary() {
    Library.load(storage);
  }

  @Test
  void aNewColumnComesLastAndIsNullInExistingRows() {
    Column year = Column.of("year", LONG).describedAs("First printed");
    assertThat(metadata.alter("book", addColumn(year))).isEqualTo(Library.BOOK.column(year));
    assertThat(rows("book"))
        .isEqualTo(Library.BOOKS.stream().map(row -> row.with("year", null)).toList());
  }

  @Test
  void aFillOfAnyTypeGoesIntoExistingRowsAndIsNoDefault() {
    Row filled = Library.AUTHORS.get(0);
    Row later = Library.author(4, "Later");
    for (ColumnType type : ColumnType.values()) {
      List<Object> values = Samples.ascending(type);
      Object fill = values.get(values.size() / 2);
      metadata.alter("author", addColumn(Column.of(type.name(), type), fill));
      filled = filled.with(type.name(), fill);
      later = later.with(type.name(), null);
    }
    store.upsert("author", Library.author(4, "Later"));
    assertThat(store.getAll("author", List.of(1, 4)).values()).containsExactly(filled, later);
  }

  @Test
  void aRequiredColumnNeedsAFillOrAnEmptyTable() {
    Column year = Column.of("year", LONG).required();
    violates(Kind.REQUIRED, "book", List.of("year"), () -> metadata.alter("book", addColumn(year)));
    badInput(() -> metadata.alter("book", addColumn(year, "1965")), "year");
    metadata.alter("author", addColumn(year, 1965));
    violates(
        Kind.REQUIRED,
        "author",
        List.of("year"),
        () -> store.insert("author", Library.author(4, "A")));
    store.deleteWhere("book", Filter.all());
    assertThat(metadata.alter("book", addColumn(year))).isEqualTo(Library.BOOK.column(year));
  }

  @Test
  void aDroppedColumnTakesItsValuesIndexesAndReferencesAlong() {
    metadata.alter("book", addIndex(Index.on("title", "author")), describeColumn("isbn", "Old"));
    metadata.alter("book", dropColumn("isbn"), dropColumn("author"));
    assertThat(metadata.alter("book", addColumn(Column.of("isbn", TEXT))))
        .isEqualTo(
            Table.of("book")
                .column("id", LONG)
                .column("title", TEXT)
                .column("isbn", TEXT)
                .key("id")
                .required("title"));
    assertThat(store.get("book", 1)).contains(Row.of("id", 1, "title", "Dune", "isbn", null));
    assertThat(store.delete("author", 1)).isTrue();
  }

  @Test
  void whatAKeyOrAReferenceNeedsCannotBeDropped() {
    metadata.create(
        Samples.table(TEXT).references(Reference.of(List.of("value"), "book", List.of("isbn"))));
    badInput(() -> metadata.alter("book", dropColumn("id")), "id", "book");
    violates(
        Kind.REFERENCE,
        "sample",
        List.of("value"),
        () -> metadata.alter("book", dropColumn("isbn")));
    violates(
        Kind.REFERENCE,
        "sample",
        List.of("value"),
        () -> metadata.alter("book", dropIndex("isbn")));
  }

  @Test
  void aRenamedColumnKeepsItsValuesNotesAndRules() {
    metadata.alter("book", describeColumn("isbn", "Ten digits"), renameColumn("isbn", "code"));
    metadata.alter("book", renameColumn("author", "writer"));
    metadata.alter("author", renameColumn("id", "number"));

    Table book = metadata.describe("book");
    assertThat(book.column("code").description()).isEqualTo("Ten digits");
    assertThat(book.references())
        .containsExactly(Reference.of(List.of("writer"), "author", List.of("number")));
    assertThat(store.get("book", 1))
        .contains(Row.of("id", 1, "title", "Dune", "code", "i-1", "writer", 1));
    violates(
        Kind.UNIQUE, "book", List.of("code"), () -> store.update("book", 2, Row.of("code", "i-1")));
    violates(Kind.REFERENCE, "book", List.of("writer"), () -> store.delete("author", 1));
  }

  @Test
  void anIndexIsEnforcedFromWhenItIsAddedUntilItIsDropped() {
    violates(
        Kind.UNIQUE,
        "book",
        List.of("author"),
        () -> metadata.alter("book", addIndex(Index.uniqueOn("author"))));
    assertThat(metadata.alter("book", addIndex(Index.uniqueOn("title"))))
        .isEqualTo(Library.BOOK.unique("title"));
    Row twin = book(6, "Dune", null, null);
    violates(Kind.UNIQUE, "book", List.of("title"), () -> store.insert("book", twin));
    badInput(() -> metadata.alter("book", addIndex(Index.on("title"))), "title");

    assertThat(metadata.alter("book", dropIndex("title"))).isEqualTo(Library.BOOK);
    store.insert("book", twin);
    badInput(() -> metadata.alter("book", dropIndex("title")), "title");
  }

  @Test
  void aReferenceIsEnforcedFromWhenItIsAddedUntilItIsDropped() {
    Alteration add = addReference(Reference.of(List.of("author"), "author"));
    assertThat(metadata.alter("book", dropReference("author")).references()).isEmpty();
    store.insert("book", book(6, "Ubik", null, 9));
    violates(Kind.REFERENCE, "book", List.of("author"), () -> metadata.alter("book", add));

    store.insert("author", Library.author(9, "Dick"));
    assertThat(metadata.alter("book", add)).isEqualTo(Library.BOOK);
    violates(Kind.REFERENCE, "book", List.of("author"), () -> store.delete("author", 9));
  }

  @Test
  void descriptionsAndAnnotationsAreSetReplacedAndRemoved() {
    Json owner = Json.of(Map.of("team", "O'Brien"));
    metadata.alter(
        "book",
        describeTable("Books"),
        describeColumn("isbn", "ISBN-10"),
        annotateTable("owner", Json.of(1)),
        annotateTable("owner", owner),
        annotateColumn("isbn", "secret", Json.of(true)));
    reopen();
    assertThat(metadata.describe("book"))
        .isEqualTo(
            Library.BOOK
                .describedAs("Books")
                .annotate("owner", owner)
                .changeColumn(
                    "isbn", isbn -> isbn.describedAs("ISBN-10").annotate("secret", Json.of(true))));

    metadata.alter(
        "book",
        describeTable(""),
        describeColumn("isbn", ""),
        annotateTable("owner", null),
        annotateColumn("isbn", "secret", null));
    assertThat(metadata.describe("book")).isEqualTo(Library.BOOK);
  }

  @Test
  void alterationsOfOneCallAreAllOrNothing() {
    Alteration[] changes = {
      dropColumn("isbn"),
      describeTable("New"),
      addColumn(Column.of("year", LONG), 1),
      addIndex(Index.uniqueOn("year"))
    };
    violates(Kind.UNIQUE, "book", List.of("year"), () -> metadata.alter("book", changes));
    badInput(
        () -> metadata.alter("book", dropColumn("isbn"), renameColumn("isbn", "code")), "isbn");
    badInput(() -> metadata.alter("book", renameColumn("isbn", "title")), "title");
  }
}
