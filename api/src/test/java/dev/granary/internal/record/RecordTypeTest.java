package dev.granary.internal.record;

import static dev.granary.schema.ColumnType.DECIMAL;
import static dev.granary.schema.ColumnType.DOUBLE;
import static dev.granary.schema.ColumnType.JSON;
import static dev.granary.schema.ColumnType.LONG;
import static dev.granary.schema.ColumnType.TEXT;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.entry;

import dev.granary.error.BadInputException;
import dev.granary.record.ColumnName;
import dev.granary.record.Linked;
import dev.granary.record.TableAnnotation;
import dev.granary.schema.Table;
import dev.granary.value.Json;
import dev.granary.value.Row;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.util.List;
import java.util.Optional;
import java.util.TreeMap;
import org.junit.jupiter.api.Test;

class RecordTypeTest {
  enum Size {
    SMALL,
    LARGE {}
  }

  record Tag(String label) {}

  record Item(
      long id,
      @ColumnName("In stock") short stock,
      Float weight,
      BigInteger serial,
      Size size,
      Optional<Integer> rank,
      List<Tag> tags,
      @Linked List<Tag> related) {}

  @Retention(RetentionPolicy.RUNTIME)
  @TableAnnotation(name = "tier", value = "gold")
  @interface Gold {}

  @Gold
  record Marked(long id) {}

  record Unstorable(java.util.Date when) {}

  record BadlyLinked(@Linked String parent) {}

  record Positive(long id) {
    Positive {
      if (id < 0) {
        throw new IllegalArgumentException("negative");
      }
    }
  }

  private static final RecordType<Item> TYPE = RecordType.of(Item.class);
  private static final Item ITEM =
      new Item(
          1,
          (short) 2,
          0.1f,
          BigInteger.TEN,
          Size.LARGE,
          Optional.empty(),
          List.of(new Tag("a")),
          List.of());
  private static final Row ROW =
      Row.of(
          "id",
          1L,
          "In stock",
          2L,
          "weight",
          (double) 0.1f,
          "serial",
          BigDecimal.TEN,
          "size",
          "LARGE",
          "rank",
          null,
          "tags",
          Json.parse("[{\"label\": \"a\"}]"));

  @Test
  void componentsDefineColumnsAndPrimitivesAreRequired() {
    assertThat(Table.of("item", Item.class))
        .isEqualTo(
            Table.of("item")
                .column("id", LONG)
                .column("In stock", LONG)
                .column("weight", DOUBLE)
                .column("serial", DECIMAL)
                .column("size", TEXT)
                .column("rank", LONG)
                .column("tags", JSON)
                .required("id", "In stock"));
  }

  @Test
  void aMarkedAnnotationAnnotatesTheTable() {
    assertThat(Table.of("marked", Marked.class).annotations())
        .containsExactly(entry("tier", Json.of("gold")));
  }

  @Test
  void aRecordBecomesARowAndComesBackFromRowsOfAnyShape() {
    assertThat(TYPE.toRow(ITEM)).isEqualTo(ROW);
    assertThat(TYPE.fromRow(ROW)).isEqualTo(ITEM);
    assertThat(TYPE.fromRow(Row.from(new TreeMap<>(ROW.with("extra", 1).asMap())))).isEqualTo(ITEM);
  }

  @Test
  void aValueThatAComponentCannotHoldExactlyIsBadInput() {
    Row misfits =
        Row.of(
            "id",
            null,
            "In stock",
            40_000,
            "weight",
            0.1,
            "serial",
            new BigDecimal("1.5"),
            "size",
            "HUGE",
            "rank",
            "1.5",
            "related",
            Row.of());
    for (String column : misfits.columns()) {
      assertThatThrownBy(() -> TYPE.fromRow(ROW.with(column, misfits.get(column))))
          .isInstanceOf(BadInputException.class)
          .hasMessageContaining(column);
    }
  }

  @Test
  void jsonThatDoesNotFitItsComponentNamesTheColumn() {
    assertThatThrownBy(() -> TYPE.fromRow(ROW.with("tags", Json.of("hunter2"))))
        .isInstanceOf(BadInputException.class)
        .hasMessageContainingAll("Item.tags", "column \"tags\"")
        .hasMessageNotContaining("hunter2");
  }

  @Test
  void aComponentThatTheRowLacksIsBadInput() {
    assertThatThrownBy(() -> TYPE.fromRow(Row.of("id", 1)))
        .isInstanceOf(BadInputException.class)
        .hasMessageContaining("In stock");
  }

  @Test
  void aRecordThatNoTableCanHoldIsBadInput() {
    assertThatThrownBy(() -> RecordType.of(Unstorable.class))
        .isInstanceOf(BadInputException.class)
        .hasMessageContaining("Unstorable.when");
    assertThatThrownBy(() -> RecordType.of(BadlyLinked.class))
        .isInstanceOf(BadInputException.class)
        .hasMessageContaining("BadlyLinked.parent");
  }

  @Test
  void whatAConstructorThrowsIsTheCauseOfBadInput() {
    assertThatThrownBy(() -> RecordType.of(Positive.class).fromRow(Row.of("id", -1)))
        .isInstanceOf(BadInputException.class)
        .hasRootCauseMessage("negative");
  }
}
