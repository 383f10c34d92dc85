package dev.granary.split.internal.integrity;

import dev.granary.error.ConstraintViolationException;
import dev.granary.schema.Reference;
import dev.granary.schema.Table;
import dev.granary.spi.Violations;
import dev.granary.split.Placement;
import dev.granary.split.internal.catalog.Place;
import dev.granary.split.internal.catalog.Schema;
import dev.granary.split.internal.catalog.SplitTable;
import dev.granary.sql.internal.jdbc.RowReader;
import dev.granary.sql.internal.jdbc.SqlConnection;
import dev.granary.sql.internal.statement.Sql;
import dev.granary.value.Key;
import dev.granary.value.Row;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.stream.Stream;

/** Finds rows that refer to nothing, by reading whole tables. */
public final class ReferenceCheck {
  private final SqlConnection connection;
  private final Schema schema;

  public ReferenceCheck(SqlConnection connection, Schema schema) {
    this.connection = connection;
    this.schema = schema;
  }

  /** The key and referring columns of each row in a place that breaks a reference. */
  public Stream<Row> dangling(SplitTable table, Place place, Reference reference) {
    Table definition = table.definition();
    List<String> columns =
        Stream.concat(definition.keyColumns().stream(), reference.columns().stream())
            .distinct()
            .toList();
    List<String> cells = RowConditions.cells("t", reference.columns());
    String sql =
        "SELECT %s FROM %s AS t WHERE %s AND %s"
            .formatted(
                Sql.qualify("t", columns),
                table.source(place),
                RowConditions.noNulls(cells),
                RowConditions.missing(
                    schema.table(reference.target()), reference.targetColumns(), cells));
    return connection.query(Sql.of(sql), RowReader.of(definition, Row.Shape.of(columns)));
  }

  /** The error for the first user's row that breaks a reference. */
  public Optional<ConstraintViolationException> violation(SplitTable table, Reference reference) {
    try (Stream<Row> rows = dangling(table, Place.MUTABLE, reference)) {
      return rows.findFirst()
          .map(
              row ->
                  Violations.reference(table.name(), reference)
                      .withValues(Key.of(reference.columns().stream().map(row::get).toArray())));
    }
  }

  /** As the other form, among the references from or to the tables that pass a test. */
  public Optional<ConstraintViolationException> violation(Predicate<String> suspect) {
    for (SplitTable table : schema.tables()) {
      for (Reference reference : table.definition().references()) {
        if (table.placement() != Placement.IMMUTABLE
            && (suspect.test(table.name()) || suspect.test(reference.target()))) {
          Optional<ConstraintViolationException> found = violation(table, reference);
          if (found.isPresent()) {
            return found;
          }
        }
      }
    }
    return Optional.empty();
  }

  /**
   * Clears SQLite's count of broken references if none is broken, and says whether it did. SQLite
   * compares a row with itself byte by byte, so it counts the row 1.0 that refers to 1.00.
   */
  public boolean clearMiscount() {
    if (violation(table -> true).isPresent()
        || connection.number(Sql.of("SELECT count(*) FROM pragma_foreign_key_check")) > 0) {
      return false;
    }
    connection.executeOnce("PRAGMA defer_foreign_keys = OFF");
    return true;
  }
}
