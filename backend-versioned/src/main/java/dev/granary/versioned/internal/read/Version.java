package dev.granary.versioned.internal.read;

import dev.granary.schema.Table;
import dev.granary.spi.ReadSession.Sides;
import dev.granary.spi.Selection;
import dev.granary.sql.internal.jdbc.SqlConnection;
import dev.granary.sql.internal.postgres.HistoryDialect;
import dev.granary.sql.internal.session.TableSource;
import dev.granary.value.Row;
import dev.granary.versioned.internal.definition.TableDefinition;
import dev.granary.versioned.internal.object.Chain;
import dev.granary.versioned.internal.object.Delta;
import dev.granary.versioned.internal.object.Layout;
import dev.granary.versioned.internal.object.RowSet;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** One table at one moment, stored or checked out, as the API reads it. */
record Version(String definitionId, TableDefinition definition, RowSet rows) {
  /** Some of its rows, given as a query with the columns of its layout. */
  TableSource source(Table table, String query) {
    return new TableSource(
        HistoryDialect.INSTANCE, table, "(" + Layout.named(definition, query) + ")");
  }

  private Stream<Row> select(
      SqlConnection connection, Selection selection, String query, boolean lenient) {
    return source(selection.table(), query).select(connection, selection, lenient);
  }

  /** Whether SQL can compare its rows with an earlier version's, column by column. */
  boolean isComparableTo(Version earlier) {
    return rows.layout().equals(earlier.rows.layout())
        && columns().equals(earlier.columns())
        && Stream.of(rows, earlier.rows)
            .allMatch(side -> !(side instanceof Chain chain) || chain.isPresent());
  }

  /**
   * The rows of both sides whose keys are those of changed rows, if SQL can find them without
   * reading both.
   */
  Optional<Sides> differences(
      SqlConnection connection, Version earlier, Selection selection, boolean lenient) {
    if (!isComparableTo(earlier) || !Delta.isQuick(earlier.rows, rows)) {
      return Optional.empty();
    }
    String keys = Delta.keys(earlier.rows, rows);
    return Optional.of(
        new Sides(
            earlier.select(connection, selection, earlier.rows.among(keys), lenient),
            select(connection, selection, rows.among(keys), lenient)));
  }

  private List<List<String>> columns() {
    return definition.columns().stream()
        .map(field -> List.of(field.name(), String.valueOf(field.builtIn())))
        .toList();
  }
}
