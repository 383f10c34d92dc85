package dev.granary.split.internal.catalog;

import static java.util.stream.Collectors.joining;

import dev.granary.schema.Column;
import dev.granary.schema.ColumnType;
import dev.granary.schema.NativeOrder;
import dev.granary.schema.Table;
import dev.granary.split.Placement;
import dev.granary.sql.internal.jdbc.SqlConnection;
import dev.granary.sql.internal.session.TableSource;
import dev.granary.sql.internal.sqlite.SqliteDialect;
import dev.granary.sql.internal.sqlite.SqliteTypes;
import dev.granary.sql.internal.statement.Sql;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;

/** The views of the mutable file. */
public final class SqlViews {
  private SqlViews() {}

  public static List<String> names(SqlConnection connection) {
    return CatalogMapper.MAPPERS.call(connection, CatalogMapper::entries).stream()
        .filter(entry -> entry.type().equals("view") && SplitFormat.isUsers(entry.name()))
        .map(CatalogMapper.Entry::name)
        .toList();
  }

  public static TableSource source(SqlConnection connection, String view) {
    String from = "main." + Sql.quote(view);
    List<Column> columns =
        CatalogMapper.MAPPERS
            .<List<CatalogMapper.ColumnInfo>>call(connection, mapper -> mapper.columns(view))
            .stream()
            .map(
                info ->
                    SqliteTypes.of(info.type())
                        .filter(type -> type != ColumnType.BYTES)
                        .map(type -> Column.of(info.name(), type))
                        .orElseGet(() -> computed(connection, from, info.name())))
            .toList();
    return new TableSource(
        SqliteDialect.INSTANCE,
        Table.of(view, columns).withLabels(Set.of(Placement.MUTABLE.label())),
        columns.stream()
            .map(
                column ->
                    "%1$s COLLATE %2$s AS %1$s"
                        .formatted(Sql.quote(column.name()), SqliteTypes.collation(column.type())))
            .collect(joining(", ", "(SELECT ", " FROM " + from + ")")));
  }

  /**
   * SQLite declares no type for an expression, so its values decide. As text, numbers would sort
   * wrongly.
   */
  private static Column computed(SqlConnection connection, String from, String name) {
    Set<Object> classes =
        connection
            .texts(
                Sql.of(
                    "SELECT DISTINCT typeof(%1$s) FROM %2$s WHERE %1$s IS NOT NULL"
                        .formatted(Sql.quote(name), from)),
                1)
            .stream()
            .map(row -> row.require("0", String.class))
            .collect(Collectors.toSet());
    if (classes.isEmpty()) {
      // With no values, any value may be looked for.
      return Column.of(name, ColumnType.TEXT)
          .withNativeType("ANY")
          .withNativeOrder(new NativeOrder("", List.of()));
    }
    if (Set.of("integer", "real").containsAll(classes)) {
      return Column.of(name, classes.contains("real") ? ColumnType.DOUBLE : ColumnType.LONG);
    }
    return classes.size() > 1
        ? Column.of(name, ColumnType.TEXT).withNativeType("ANY")
        : Column.of(name, classes.contains("blob") ? ColumnType.BYTES : ColumnType.TEXT);
  }
}
