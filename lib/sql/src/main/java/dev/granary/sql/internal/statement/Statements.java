package dev.granary.sql.internal.statement;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import dev.granary.internal.check.Filters;
import dev.granary.internal.query.DerivedTable;
import dev.granary.internal.query.Term;
import dev.granary.query.Aggregate;
import dev.granary.query.Filter;
import dev.granary.query.Sort;
import dev.granary.schema.ColumnType;
import dev.granary.schema.Table;
import dev.granary.spi.Grouping;
import dev.granary.spi.Selection;
import dev.granary.value.Increment;
import dev.granary.value.Row;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** The statements for one user's table. Names are always quoted, and values always bound. */
public final class Statements {
  private final Dialect dialect;
  private final Table table;
  private final String source;
  private final FromClause from;

  /** {@code source} is the table's qualified name or, for reads only, a subquery. */
  public Statements(Dialect dialect, Table table, String source) {
    this(source, new FromClause(dialect, table, source, "t"));
  }

  private Statements(String source, FromClause from) {
    this.dialect = from.dialect();
    this.table = from.table();
    this.source = source;
    this.from = from;
  }

  /**
   * The statements that read this table with derived columns. {@code sources} gives those of each
   * other table.
   */
  public Statements deriving(DerivedTable derived, Function<Term.Step, Statements> sources) {
    return new Statements(source, FromClause.of(this, "t", derived, sources, new AtomicInteger()));
  }

  Dialect dialect() {
    return dialect;
  }

  String source() {
    return source;
  }

  /** Selects a whole row, with a parameter for each key column. */
  public String get() {
    return "SELECT " + cells(table.shape().columns()) + byKey();
  }

  /** As {@link #get}, with whatever columns the table has when it runs. */
  public String getEveryColumn() {
    return "SELECT t.*" + byKey();
  }

  /** Columns as a list of cells of this table. */
  public String cells(List<String> columns) {
    return columns.stream().map(from::cell).collect(joining(", "));
  }

  /** Columns as a list of names. */
  public String names(List<String> columns) {
    return columns.stream().map(dialect::column).collect(joining(", "));
  }

  public Sql select(Selection selection) {
    return select(cells(selection.columns().columns()), selection, Optional.empty());
  }

  /** Selects other results than the selection's columns, and with one more condition. */
  public Sql select(String results, Selection selection, Optional<Sql> also) {
    Sql sql = Sql.of("SELECT " + results + from());
    return limited(
        where(sql, selection.filter(), also).append(orderBy(selection.order(), selection.filter())),
        selection);
  }

  /** Selects each combination of the columns once. */
  public Sql selectDistinct(Selection selection) {
    List<String> columns = selection.columns().columns();
    Sql sql =
        where(
            Sql.of(columns.stream().map(this::shown).collect(joining(", ", "SELECT ", from()))),
            selection.filter());
    return limited(
        sql.append(
            columns.stream()
                .map(this::comparable)
                .collect(
                    joining(", ", " GROUP BY ", orderBy(selection.order(), selection.filter())))),
        selection);
  }

  /** Selects the first rows, up to the limit, of each value of some columns. */
  public Sql selectFirsts(Selection selection, List<String> partition) {
    List<String> columns = selection.columns().columns();
    Sql sql =
        Sql.of(
            "SELECT %s FROM (SELECT %s, %s() OVER (PARTITION BY %s%s) AS place%s"
                .formatted(
                    IntStream.range(0, columns.size())
                        .mapToObj(at -> "c" + at)
                        .collect(joining(", ")),
                    IntStream.range(0, columns.size())
                        .mapToObj(at -> from.cell(columns.get(at)) + " AS c" + at)
                        .collect(joining(", ")),
                    dialect.function("row_number"),
                    partition.stream().map(this::comparable).collect(joining(", ")),
                    orderBy(selection.order(), selection.filter()),
                    from()));
    return where(sql, selection.filter())
        .append(
            ") AS ranked WHERE place <= ? ORDER BY place",
            ColumnType.LONG,
            selection.limit().orElseThrow());
  }

  private static Sql limited(Sql sql, Selection selection) {
    if (selection.limit().isPresent() || selection.skip() > 0) {
      sql.append(" LIMIT ?", ColumnType.LONG, selection.limit().orElse(Long.MAX_VALUE));
      sql.append(" OFFSET ?", ColumnType.LONG, selection.skip());
    }
    return sql;
  }

  public Sql group(Grouping grouping) {
    List<String> groups = grouping.groups().stream().map(this::comparable).toList();
    String results =
        Stream.concat(
                grouping.groups().stream().map(this::shown),
                grouping.aggregates().stream().map(this::result))
            .collect(joining(", "));
    Sql sql = where(Sql.of("SELECT " + results + from()), grouping.filter());
    if (!groups.isEmpty()) {
      sql.append(" GROUP BY " + String.join(", ", groups));
      sql.append(
          Stream.concat(grouping.order().stream(), grouping.groups().stream().map(Sort::asc))
              .map(sort -> term(sort, grouping))
              .collect(joining(", ", " ORDER BY ", "")));
    }
    return sql;
  }

  public Sql count(Filter filter) {
    return where(Sql.of("SELECT count(*)" + from()), filter);
  }

  /** Selects 1 if a row matches, and otherwise 0. */
  public Sql any(Filter filter) {
    return where(Sql.of("SELECT count(*) FROM (SELECT 1" + from()), filter)
        .append(" LIMIT 1) AS found");
  }

  /**
   * What follows INSERT in a statement for some rows, with a parameter for each cell.
   *
   * @param update whether a row whose key exists sets that row's columns
   */
  public String into(Row.Shape shape, int rows, boolean update) {
    List<String> columns = shape.columns();
    if (columns.isEmpty()) {
      return "INTO " + source + " DEFAULT VALUES";
    }
    String row = "(" + String.join(", ", Collections.nCopies(columns.size(), "?")) + ")";
    // Without an alias, a table named "excluded" would hide the row that conflicts.
    return "INTO %s AS t (%s) %s %s%s"
        .formatted(
            source,
            names(columns),
            dialect.values(),
            String.join(", ", Collections.nCopies(rows, row)),
            update ? onConflict(columns) : "");
  }

  /** Inserts rows of one shape. */
  public Sql insert(List<Row> rows, boolean update) {
    Row.Shape shape = rows.get(0).shape();
    Sql sql = Sql.of("INSERT " + into(shape, rows.size(), update));
    List<ColumnType> types =
        shape.columns().stream().map(name -> table.column(name).type()).toList();
    for (Row row : rows) {
      for (int index = 0; index < types.size(); index++) {
        sql.with(types.get(index), row.get(index));
      }
    }
    return sql;
  }

  /** Sets one or more columns. */
  public Sql update(Filter filter, Row changes) {
    Sql sql = Sql.of("UPDATE " + source + " AS t");
    String separator = " SET ";
    for (String name : changes.columns()) {
      sql.append(separator + dialect.column(name) + " = ");
      ColumnType type = table.column(name).type();
      if (changes.get(name) instanceof Increment increment) {
        sql.append(dialect.cell(name) + " + ").value(type, increment.amount());
      } else {
        sql.value(type, changes.get(name));
      }
      separator = ", ";
    }
    return where(sql.append(restated(changes.columns())), filter);
  }

  public Sql delete(Filter filter) {
    return where(Sql.of("DELETE" + from()), filter);
  }

  private String comparable(String column) {
    return from.comparable(column);
  }

  private String shown(String column) {
    return dialect.shown(table.column(column), comparable(column));
  }

  private String byKey() {
    return from()
        + table.keyColumns().stream()
            .map(name -> from.equatable(name) + " = " + dialect.parameter(table.column(name), true))
            .collect(joining(" AND ", " WHERE ", ""));
  }

  private String from() {
    return " FROM " + from.text();
  }

  /** Appends a WHERE clause for a filter and one more condition, or nothing if they match all. */
  public Sql where(Sql sql, Filter filter, Optional<Sql> also) {
    where(sql, filter);
    also.ifPresent(
        condition ->
            sql.append(filter.equals(Filter.all()) ? " WHERE " : " AND ").append(condition));
    return sql;
  }

  private Sql where(Sql sql, Filter filter) {
    return filter.equals(Filter.all())
        ? sql
        : Conditions.append(sql.append(" WHERE "), from, filter);
  }

  private String orderBy(List<Sort> order, Filter filter) {
    return order.isEmpty()
        ? ""
        : order.stream().map(sort -> term(sort, filter)).collect(joining(", ", " ORDER BY ", ""));
  }

  private String term(Sort sort, Filter filter) {
    // Without nulls there is no need to place them, and an index's own order serves.
    return comparable(sort.column())
        + (sort.descending() ? " DESC" : "")
        + (table.column(sort.column()).isRequired() || Filters.needsValue(filter, sort.column())
            ? ""
            : " NULLS LAST");
  }

  private String term(Sort sort, Grouping grouping) {
    return grouping.aggregates().stream()
        .filter(aggregate -> aggregate.name().equals(sort.column()))
        .findFirst()
        .map(aggregate -> aggregate(aggregate) + (sort.descending() ? " DESC" : "") + " NULLS LAST")
        .orElseGet(() -> term(sort, Filter.all()));
  }

  private String result(Aggregate aggregate) {
    boolean extreme =
        aggregate.function() == Aggregate.Function.MINIMUM
            || aggregate.function() == Aggregate.Function.MAXIMUM;
    return extreme
        ? dialect.shown(table.column(requireNonNull(aggregate.column())), aggregate(aggregate))
        : aggregate(aggregate);
  }

  private String aggregate(Aggregate aggregate) {
    String column = aggregate.column();
    if (column == null) {
      return "count(*)";
    }
    return switch (aggregate.function()) {
      case COUNT -> dialect.function("count") + "(" + from.cell(column) + ")";
      case COUNT_DISTINCT -> dialect.function("count") + "(DISTINCT " + comparable(column) + ")";
      case SUM -> dialect.sum(table.column(column), from.cell(column));
      case MINIMUM ->
          dialect.extreme(dialect.function("min"), table.column(column), comparable(column));
      case MAXIMUM ->
          dialect.extreme(dialect.function("max"), table.column(column), comparable(column));
      case AVERAGE ->
          dialect.sum(table.column(column), from.cell(column))
              + " / NULLIF(count("
              + from.cell(column)
              + "), 0)";
    };
  }

  private String onConflict(List<String> columns) {
    List<String> set =
        columns.stream()
            .filter(name -> !table.keyColumns().contains(name) || hasSpellings(name))
            .filter(name -> table.column(name).filler().allowsUpdates())
            .toList();
    String assignments =
        set.stream()
            .map(name -> dialect.column(name) + " = excluded." + dialect.column(name))
            .collect(joining(", "));
    return " ON CONFLICT (%s) DO %s"
        .formatted(
            names(table.keyColumns()),
            assignments.isEmpty() ? "NOTHING" : "UPDATE SET " + assignments + restated(set));
  }

  /**
   * More assignments, that change nothing, for the columns by which a row may refer to the very
   * columns that are set.
   */
  private String restated(List<String> set) {
    return !dialect.miscountsSelfReferences()
        ? ""
        : table.references().stream()
            .filter(
                reference ->
                    reference.target().equals(table.name())
                        && !Collections.disjoint(reference.targetColumns(), set)
                        && Collections.disjoint(reference.columns(), set))
            .map(reference -> reference.columns().get(0))
            .distinct()
            .filter(name -> table.column(name).filler().allowsUpdates())
            .map(name -> ", " + dialect.column(name) + " = " + dialect.cell(name))
            .collect(joining());
  }

  /** Whether equal values can differ, as 1.0 and 1.00 do, so that even a key must be written. */
  private boolean hasSpellings(String column) {
    ColumnType type = table.column(column).type();
    return type == ColumnType.DECIMAL || type == ColumnType.DOUBLE;
  }
}
