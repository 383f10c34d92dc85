package dev.granary.files.internal.load;

import dev.granary.internal.Names;
import dev.granary.schema.Alteration;
import dev.granary.schema.Column;
import dev.granary.schema.Table;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;

/**
 * What importing one source does to one table.
 *
 * @param table the definition afterwards
 * @param alterations the changes to a table that exists
 */
record Plan(Survey survey, Table table, KeyOrigin keyOrigin, List<Alteration> alterations) {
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
    return new Plan(survey, next, keyOrigin, alterations);
  }

  /** The table's columns that the source has values for. */
  List<Column> filledColumns() {
    Set<String> given = survey.columns().stream().map(Names::fold).collect(Collectors.toSet());
    return table.columns().stream()
        .filter(column -> given.contains(Names.fold(column.name())))
        .toList();
  }
}
