package dev.granary.schema;

import static dev.granary.schema.Alteration.addColumn;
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
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.entry;

import dev.granary.error.BadInputException;
import dev.granary.value.Json;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.Test;

class AlterationTest {
  private static final Table BARE = Table.of("staff").column("id", LONG).key("id");
  private static final Table STAFF =
      BARE.column("boss", LONG)
          .index("boss", "id")
          .references(Reference.of(List.of("boss"), "staff", List.of("id")));

  @Test
  void aRenameReachesTheKeyIndexesAndBothEndsOfASelfReference() {
    Table renamed = renameColumn("boss", "head").applyTo(renameColumn("id", "no").applyTo(STAFF));
    assertThat(renamed)
        .isEqualTo(
            Table.of("staff")
                .column("no", LONG)
                .column("head", LONG)
                .key("no")
                .index("head", "no")
                .references(Reference.of(List.of("head"), "staff", List.of("no"))));
  }

  @Test
  void aDroppedColumnTakesItsIndexesAndReferencesAlong() {
    assertThat(dropColumn("boss").applyTo(STAFF)).isEqualTo(BARE);
  }

  @Test
  void notesAreSetAndRemoved() {
    Table noted =
        annotateColumn("id", "unit", Json.of("m")).applyTo(describeTable("Staff").applyTo(BARE));
    assertThat(noted.description()).isEqualTo("Staff");
    assertThat(noted.column("id").annotations()).containsExactly(entry("unit", Json.of("m")));
    assertThat(annotateColumn("id", "unit", null).applyTo(describeTable("").applyTo(noted)))
        .isEqualTo(BARE);
  }

  @Test
  void whatTheTableLacksOrNeedsIsBadInput() {
    List<Alteration> wrong =
        List.of(
            dropColumn("id"),
            dropColumn("bos"),
            dropIndex("id", "boss"),
            dropReference("id"),
            renameColumn("boss", "id"),
            addColumn(Column.of("boss", TEXT)),
            describeColumn("bos", "a"),
            describeTable("\0"),
            annotateTable("", Json.of(1)));
    wrong.forEach(
        change ->
            assertThatThrownBy(() -> change.applyTo(STAFF)).isInstanceOf(BadInputException.class));
  }

  @Test
  void neitherTheOrderOfDeclarationNorLabelsTakePartInEquality() {
    assertThat(STAFF.index("boss").unique("id"))
        .isEqualTo(STAFF.unique("id").index("boss").withLabels(Set.of("mutable")));
  }
}
