package dev.granary.split.internal.definition;

import static dev.granary.internal.Names.quote;
import static java.util.Objects.requireNonNull;

import com.google.common.base.Ascii;
import dev.granary.error.UnsupportedException;
import dev.granary.internal.check.Keys;
import dev.granary.internal.check.TypeChange;
import dev.granary.internal.scan.RowSpool;
import dev.granary.query.Filter;
import dev.granary.schema.Column;
import dev.granary.schema.Table;
import dev.granary.spi.Selection;
import dev.granary.split.internal.catalog.CatalogMapper;
import dev.granary.split.internal.catalog.SplitFormat;
import dev.granary.sql.internal.jdbc.SqlConnection;
import dev.granary.sql.internal.session.TableSource;
import dev.granary.sql.internal.statement.Sql;
import dev.granary.sql.internal.statement.Statements;
import dev.granary.value.Row;
import java.util.List;
import java.util.OptionalLong;
import java.util.stream.Stream;

/**
 * Writes one column of every row anew, for a change of its definition. Users' triggers do not fire.
 */
record StoredValues(SqlConnection connection, Table table) {
  /**
   * The key and the converted value of each row that has one. The table has the new type already.
   */
  Stream<Row> converted(Column before) {
    String name = before.name();
    Row.Shape shape =
        Row.Shape.of(Stream.concat(table.keyColumns().stream(), Stream.of(name)).toList());
    Table old = table.changeColumn(name, unused -> before);
    Selection filled =
        new Selection(old, shape, Filter.notNull(name), List.of(), 0, OptionalLong.empty());
    try (Stream<Row> rows =
        new TableSource(connection.dialect(), old, source()).select(connection, filled, false)) {
      return RowSpool.copyOf(
          rows.map(
                  row ->
                      row.with(
                          name,
                          TypeChange.convert(
                              before.type(),
                              table.column(name).type(),
                              requireNonNull(row.get(name)))))
              .iterator());
    }
  }

  void write(String column, Stream<Row> converted) {
    Statements statements = new Statements(connection.dialect(), table, source());
    withoutTriggers(
        () ->
            converted.forEach(
                row -> {
                  if (!row.hasValues(table.keyColumns())
                      || connection.update(
                              statements.update(
                                  Keys.matching(table.keyColumns(), table.keyOf(row)),
                                  Row.of(column, row.get(column))))
                          != 1) {
                    throw new UnsupportedException(
                        "Table %s has a row that its key does not identify. Change the type with SQL."
                            .formatted(quote(table.name())));
                  }
                }));
  }

  /**
   * A row that is older than a column holds nothing for it, and shows whatever its default is at
   * the time.
   */
  void materialize(String column) {
    withoutTriggers(
        () ->
            connection.executeOnce(
                "UPDATE %1$s SET %2$s = %2$s".formatted(source(), Sql.quote(column))));
  }

  private void withoutTriggers(Runnable writes) {
    List<CatalogMapper.Entry> triggers =
        CatalogMapper.MAPPERS.call(connection, CatalogMapper::entries).stream()
            .filter(
                entry ->
                    entry.type().equals("trigger")
                        && Ascii.equalsIgnoreCase(
                            entry.table(), SplitFormat.physical(table.name())))
            .toList();
    triggers.forEach(
        trigger -> connection.executeOnce("DROP TRIGGER main." + Sql.quote(trigger.name())));
    writes.run();
    triggers.forEach(trigger -> connection.executeOnce(trigger.sql()));
  }

  private String source() {
    return SplitFormat.in("main", table.name());
  }
}
