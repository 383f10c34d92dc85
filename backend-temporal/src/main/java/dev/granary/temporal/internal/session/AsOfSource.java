package dev.granary.temporal.internal.session;

import dev.granary.schema.Table;
import dev.granary.sql.internal.jdbc.RowReader;
import dev.granary.sql.internal.jdbc.SqlConnection;
import dev.granary.sql.internal.postgres.HistoryDialect;
import dev.granary.sql.internal.session.TableSource;
import dev.granary.sql.internal.statement.Sql;
import dev.granary.temporal.internal.history.BitemporalPoint;
import dev.granary.temporal.internal.history.Lookups;
import dev.granary.temporal.internal.table.Layout;
import dev.granary.value.Key;
import dev.granary.value.Row;
import java.util.Optional;
import java.util.stream.Stream;

/** The versions of a history table that hold at one point. */
final class AsOfSource extends TableSource {
  private final Layout layout;
  private final BitemporalPoint point;

  /** {@code also} is more of the condition on the versions, from its AND on. */
  AsOfSource(Layout layout, BitemporalPoint point, String also) {
    super(HistoryDialect.INSTANCE, layout.table(), point.source(layout, also));
    this.layout = layout;
    this.point = point;
  }

  /** Finds the one version by the index, however many the row has. */
  @Override
  public Optional<Row> get(SqlConnection connection, Key key) {
    Table table = table();
    if (table.keyColumns().stream().anyMatch(name -> table.column(name).nativeType().isPresent())) {
      // The index has the one spelling of the key that the server writes.
      Optional<Row> spelled = spelled(connection, key);
      return spelled.isPresent() ? spelled : super.get(connection, key);
    }
    return spelled(connection, key);
  }

  private Optional<Row> spelled(SqlConnection connection, Key key) {
    Table table = table();
    Sql sql =
        Sql.of(
            "SELECT %s FROM (%s) AS h"
                .formatted(
                    layout.named("h"), point.version(layout, Lookups.hasKey(layout, key).text())));
    layout
        .key()
        .forEach(
            slot ->
                sql.with(
                    slot.column().type(),
                    key.get(table.keyColumns().indexOf(slot.column().name()))));
    try (Stream<Row> rows = connection.query(sql, RowReader.of(table, table.shape()))) {
      return rows.findFirst();
    }
  }
}
