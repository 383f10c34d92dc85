package dev.granary.conformance.internal.model;

import dev.granary.Change;
import dev.granary.error.LimitExceededException;
import dev.granary.query.Aggregate;
import dev.granary.query.Aggregation;
import dev.granary.query.Expression;
import dev.granary.query.Link;
import dev.granary.query.Query;
import dev.granary.query.Sort;
import dev.granary.schema.Column;
import dev.granary.schema.Table;
import dev.granary.value.Row;
import java.math.BigDecimal;
import java.math.MathContext;
import java.time.Instant;
import java.time.LocalDate;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The model's queries, aggregations and diffs. */
final class Answers {
  private Answers() {}

  /** Every row of a query, whatever its limit and offset. */
  static List<Row> query(Model model, String table, Query query) {
    Joined joined = new Joined(model, model.sheet(table).table());
    List<String> shown =
        query.columns().isEmpty() ? joined.table().shape().columns() : query.columns();
    List<Row> rows =
        new ArrayList<>(
            joined.rows(
                query.filter(),
                Stream.concat(shown.stream(), query.order().stream().map(Sort::column)).toList()));
    rows.sort(Cells.order(query.order(), query.isDistinct() ? shown : joined.table().keyColumns()));
    Set<Row> seen = new TreeSet<>(Cells.order(List.of(), shown));
    rows.removeIf(row -> query.isDistinct() && !seen.add(row));
    rows.replaceAll(
        row -> {
          Row result = Cells.project(row, shown);
          for (Link link : query.links()) {
            result = result.with(link.name(), linked(joined, row, link));
          }
          return result;
        });
    return rows;
  }

  private static @Nullable Object linked(Joined joined, Row row, Link link) {
    if (link instanceof Link.Children children) {
      Joined child = joined.at(children.table());
      return child
          .children(
              row,
              link.columns(),
              children.filter(),
              children.order().stream().map(Sort::column).toList())
          .stream()
          .sorted(Cells.order(children.order(), child.table().keyColumns()))
          .limit(children.limit().orElse(Long.MAX_VALUE))
          .map(found -> Cells.project(found, child.table().shape().columns()))
          .toList();
    }
    return joined
        .model()
        .parent(
            row,
            joined.table().references().stream()
                .filter(each -> each.columns().equals(link.columns()))
                .findFirst()
                .orElseThrow())
        .orElse(null);
  }

  /** The rows that are grouped, with every path and expression as a cell. */
  private static List<Row> inputs(Joined joined, Aggregation aggregation) {
    List<Row> rows =
        new ArrayList<>(joined.rows(aggregation.filter(), joined.widened(2).shape().columns()));
    aggregation
        .expressions()
        .forEach(
            (name, expression) -> rows.replaceAll(row -> row.with(name, value(expression, row))));
    return rows;
  }

  /** Arithmetic is on decimals. */
  private static @Nullable Object value(Expression expression, Row row) {
    if (expression instanceof Expression.Period period) {
      Object time = row.get(period.column());
      LocalDate day =
          time instanceof Instant instant
              ? instant.atZone(period.zone()).toLocalDate()
              : (LocalDate) time;
      return day == null
          ? null
          : LocalDate.of(
              day.getYear(),
              period.unit() == ChronoUnit.YEARS ? 1 : day.getMonthValue(),
              period.unit() == ChronoUnit.DAYS ? day.getDayOfMonth() : 1);
    }
    if (expression instanceof Expression.Arithmetic both) {
      Object left = value(both.left(), row);
      Object right = value(both.right(), row);
      return left == null || right == null
          ? null
          : switch (both.operator()) {
            case PLUS -> Cells.exact(left).add(Cells.exact(right));
            case MINUS -> Cells.exact(left).subtract(Cells.exact(right));
            case TIMES -> Cells.exact(left).multiply(Cells.exact(right));
          };
    }
    return expression instanceof Expression.Cell cell
        ? row.get(cell.column())
        : ((Expression.Constant) expression).value();
  }

  static List<Row> aggregate(Joined joined, Aggregation aggregation) {
    List<String> columns = aggregation.groups();
    Map<Row, List<Row>> groups = new TreeMap<>(Cells.order(List.of(), columns));
    if (columns.isEmpty()) {
      groups.put(Row.of(), new ArrayList<>());
    }
    for (Row row : inputs(joined, aggregation)) {
      groups.computeIfAbsent(Cells.project(row, columns), absent -> new ArrayList<>()).add(row);
    }
    List<Row> results = new ArrayList<>();
    groups.forEach(
        (group, rows) -> {
          Row result = group;
          for (Aggregate aggregate : aggregation.aggregates()) {
            result = result.with(aggregate.name(), figure(aggregate, rows));
          }
          results.add(result);
        });
    return results.stream()
        .filter(result -> Cells.matches(aggregation.having(), result))
        .sorted(Cells.order(aggregation.order(), columns))
        .limit(aggregation.limit().orElse(Long.MAX_VALUE))
        .toList();
  }

  private static @Nullable Object figure(Aggregate aggregate, List<Row> rows) {
    String column = aggregate.column();
    if (column == null) {
      return rows.size();
    }
    List<Object> values =
        rows.stream().map(row -> row.get(column)).filter(Objects::nonNull).toList();
    return switch (aggregate.function()) {
      case COUNT -> values.size();
      case COUNT_DISTINCT ->
          values.stream()
              .collect(Collectors.toCollection(() -> new TreeSet<>(Cells::compare)))
              .size();
      case MINIMUM -> values.stream().min(Cells::compare).orElse(null);
      case MAXIMUM -> values.stream().max(Cells::compare).orElse(null);
      case SUM -> values.isEmpty() ? null : sum(values);
      case AVERAGE -> values.isEmpty() ? null : average(values);
    };
  }

  private static Object sum(List<Object> values) {
    BigDecimal sum = exactSum(values);
    if (values.get(0) instanceof Long) {
      if (sum.compareTo(BigDecimal.valueOf(sum.longValue())) != 0) {
        throw Refusal.of(LimitExceededException.class);
      }
      return sum.longValue();
    }
    return values.get(0) instanceof Double ? (Object) sum.doubleValue() : sum;
  }

  private static Object average(List<Object> values) {
    BigDecimal sum = exactSum(values);
    return values.get(0) instanceof Double
        ? (Object) (sum.doubleValue() / values.size())
        : sum.divide(BigDecimal.valueOf(values.size()), MathContext.DECIMAL128);
  }

  private static BigDecimal exactSum(List<Object> values) {
    return values.stream().map(Cells::exact).reduce(BigDecimal.ZERO, BigDecimal::add);
  }

  static List<Change> diff(Model from, Model to) {
    Set<String> names = new TreeSet<>(Cells::compare);
    Stream.concat(from.sheets().stream(), to.sheets().stream())
        .forEach(sheet -> names.add(sheet.table().name()));
    List<Change> changes = new ArrayList<>();
    for (String name : names) {
      Optional<Sheet> older = from.find(name);
      Optional<Sheet> newer = to.find(name);
      if (older.map(Answers::keyTypes).equals(newer.map(Answers::keyTypes))) {
        changes.addAll(diff(older.orElseThrow(), newer.orElseThrow()));
      } else {
        older.ifPresent(sheet -> changes.addAll(diff(sheet, sheet.delete(sheet.rows()))));
        newer.ifPresent(sheet -> changes.addAll(diff(sheet.delete(sheet.rows()), sheet)));
      }
    }
    return changes;
  }

  private static List<Change> diff(Sheet older, Sheet newer) {
    Set<Row> keys = new TreeSet<>(Cells.order(List.of(), older.table().keyColumns()));
    Stream.concat(older.rows().stream(), newer.rows().stream())
        .map(older::keyOf)
        .forEach(keys::add);
    return keys.stream()
        .map(key -> new Change(older.table().name(), key, older.find(key), newer.find(key)))
        .filter(
            change ->
                !change.before().map(Answers::filled).equals(change.after().map(Answers::filled)))
        .toList();
  }

  private static Row filled(Row row) {
    return Cells.project(
        row, row.columns().stream().filter(column -> row.get(column) != null).toList());
  }

  private static List<Column> keyTypes(Sheet sheet) {
    Table table = sheet.table();
    return table.keyColumns().stream()
        .map(name -> Column.of(name, table.column(name).type()))
        .toList();
  }
}
