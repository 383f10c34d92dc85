package dev.granary.files.internal.load;

import dev.granary.schema.Column;
import dev.granary.schema.ColumnType;
import dev.granary.schema.Table;
import java.util.List;

/**
 * What importing one source does to one table.
 *
 * @param table the definition afterwards
 */
record Plan(SourceProfile survey, Table table, KeyOrigin keyOrigin, Changes changes) {
  /** Where a table's key comes from. */
  enum KeyOrigin {
    EXISTING("existing table"),
    GIVEN("--key"),
    DECLARED("declared"),
    FIRST_COLUMN("first column"),
    GENERATED("generated");

    private final String words;

    KeyOrigin(String words) {
      this.words = words;
    }

    @Override
    public String toString() {
      return words;
    }
  }

  boolean creates() {
    return keyOrigin != KeyOrigin.EXISTING;
  }

  Plan withTable(Table next) {
    return new Plan(survey, next, keyOrigin, changes);
  }

  /** The table's columns that the source has values for. */
  List<Column> filledColumns() {
    return table.columns().stream()
        .filter(column -> survey.find(column.name()).isPresent())
        .toList();
  }

  /** The key's columns, or none if the source leaves them to the store. */
  List<Column> filledKey() {
    List<Column> key = table.keyColumns().stream().map(table::column).toList();
    return filledColumns().containsAll(key) ? key : List.of();
  }

  /** The source's key counter, if the table generates the same column; otherwise 0. */
  long highestKey() {
    List<Column> key = filledKey();
    Table declared = survey.source().declared().orElse(null);
    if (declared == null || key.size() != 1) {
      return 0;
    }
    Column column = key.get(0);
    boolean counted =
        column.isGenerated()
            && column.type() == ColumnType.LONG
            && declared.columns().get(survey.field(column.name()).position()).isGenerated();
    return counted ? survey.source().highestKey() : 0;
  }

  String action(ImportOptions.Mode mode) {
    return creates() ? "create" : mode.toString();
  }
}
