package dev.granary.internal.check;

import static dev.granary.schema.Alteration.addColumn;
import static dev.granary.schema.Alteration.dropColumn;
import static dev.granary.schema.Alteration.dropIndex;
import static dev.granary.schema.ColumnType.DECIMAL;
import static dev.granary.schema.ColumnType.JSON;
import static dev.granary.schema.ColumnType.LONG;
import static dev.granary.schema.ColumnType.TEXT;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.granary.error.BadInputException;
import dev.granary.error.ConstraintViolationException;
import dev.granary.schema.Column;
import dev.granary.schema.Reference;
import dev.granary.schema.Table;
import java.math.BigDecimal;
import java.util.List;
import java.util.Set;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

class DefinitionsTest {
  private static final Table AUTHOR =
      Table.of("author").column("id", LONG).column("code", TEXT).key("id").unique("code");
  private static final Table BOOK =
      Table.of("book").column("id", LONG).column("by", TEXT).key("id");
  private static final Reference BY_CODE = Reference.of(List.of("by"), "author", List.of("code"));

  @Test
  void aNewDefinitionGetsItsTargetColumnsAndLosesItsLabels() {
    Table given = BOOK.references("id", "author").withLabels(Set.of("immutable"));
    Table checked = new Definitions(List.of()).checkCreate(List.of(given, AUTHOR)).get(0);
    assertThat(checked.references())
        .containsExactly(Reference.of(List.of("id"), "author", List.of("id")));
    assertThat(checked.labels()).isEmpty();
  }

  static List<Table> faulty() {
    return List.of(
        Table.of("book").column("id", LONG),
        BOOK.key("id", "id"),
        BOOK.generatedKey("by"),
        BOOK.changeColumn("id", Column::generated).key("id", "by"),
        BOOK.column("data", JSON).index("data"),
        BOOK.index(),
        BOOK.index("by").unique("by"),
        BOOK.references("by", "author"),
        BOOK.references(Reference.of(List.of("by"), "book", List.of("by"))),
        BOOK.references(BY_CODE).references(BY_CODE));
  }

  @ParameterizedTest
  @MethodSource("faulty")
  void aFaultyDefinitionIsBadInputThatNamesItsTable(Table table) {
    assertThatThrownBy(() -> new Definitions(List.of(AUTHOR)).checkCreate(List.of(table)))
        .isInstanceOf(BadInputException.class)
        .hasMessageContaining("\"book\"");
  }

  @Test
  void aFillIsConvertedToItsColumnsClass() {
    Column price = Column.of("price", DECIMAL);
    assertThat(library().checkAlter(AUTHOR, addColumn(price, 3)))
        .isEqualTo(addColumn(price, new BigDecimal("3")));
  }

  @Test
  void whatAReferencePointsAtCannotBeDropped() {
    List<ThrowingCallable> drops =
        List.of(
            () -> library().checkDrop(List.of("author")),
            () -> library().checkAlter(AUTHOR, dropColumn("code")),
            () -> library().checkAlter(AUTHOR, dropIndex("code")));
    drops.forEach(
        drop ->
            assertThatThrownBy(drop)
                .isInstanceOf(ConstraintViolationException.class)
                .hasMessageContaining("\"book\""));
    assertThat(library().checkDrop(List.of("author", "book", "book")))
        .map(Table::name)
        .containsExactly("author", "book");
  }

  private static Definitions library() {
    return new Definitions(List.of(AUTHOR, BOOK.references(BY_CODE)));
  }
}
