package dev.granary.internal.access;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.hash.Hashing;
import dev.granary.error.BadInputException;
import dev.granary.error.GranaryException;
import dev.granary.error.LimitExceededException;
import dev.granary.internal.Limits;
import dev.granary.internal.Names;
import dev.granary.internal.check.Cells;
import dev.granary.query.Cursor;
import dev.granary.query.Filter;
import dev.granary.query.Sort;
import dev.granary.schema.Column;
import dev.granary.schema.ColumnType;
import dev.granary.schema.Table;
import dev.granary.value.Json;
import dev.granary.value.Row;
import java.util.ArrayList;
import java.util.Base64;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** The complete order of a query, and the cursors that mark a place in it. */
final class Ordering {
  /**
   * Where a page starts: at rows that match a filter, less the first {@code skip}.
   *
   * @param range leaves out the rows with a null in the first sort column, which come last, if that
   *     lets an index find the start
   */
  record Start(Filter filter, long skip, Optional<Filter> range) {}

  private final Table table;
  private final List<Sort> sorts;
  private final boolean byPosition;

  Ordering(Table table, List<Sort> asked) {
    this(table, asked, tieBreak(table), table.keyColumns().isEmpty());
  }

  /** {@code byPosition} says that even the columns that break ties may not tell rows apart. */
  Ordering(Table table, List<Sort> asked, List<String> tieBreak, boolean byPosition) {
    this.table = table;
    this.byPosition = byPosition;
    Map<String, Sort> distinct = new LinkedHashMap<>();
    for (Sort sort : asked) {
      distinct.putIfAbsent(Cells.comparable(table, sort.column(), "sorted").name(), sort);
    }
    if (distinct.size() > Limits.INDEX_COLUMNS) {
      throw new LimitExceededException(
          "Sort table %s by at most %s columns."
              .formatted(Names.quote(table.name()), Limits.INDEX_COLUMNS));
    }
    tieBreak.forEach(column -> distinct.putIfAbsent(column, Sort.asc(column)));
    this.sorts = List.copyOf(distinct.values());
  }

  /** The key or, in a table without one, every column that has an order. */
  static List<String> tieBreak(Table table) {
    if (!table.keyColumns().isEmpty()) {
      return table.keyColumns();
    }
    return table.columns().stream()
        .filter(column -> column.type() != ColumnType.JSON)
        .map(Column::name)
        .toList();
  }

  /** Whether only the engine can compare some of these columns. */
  static boolean isNative(Table table, Collection<String> columns) {
    return columns.stream().anyMatch(column -> table.column(column).nativeOrder().isPresent());
  }

  List<Sort> sorts() {
    return sorts;
  }

  /** The cursor after a row, which has the sort columns and is the {@code position}th. */
  Cursor after(Row row, long position) {
    List<@Nullable String> parts = new ArrayList<>();
    parts.add(fingerprint());
    if (byPosition) {
      parts.add(Long.toString(position));
    } else {
      for (Sort sort : sorts) {
        Object value = row.get(sort.column());
        parts.add(value == null ? null : table.column(sort.column()).type().format(value));
      }
    }
    byte[] json = Json.of(parts).text().getBytes(UTF_8);
    return new Cursor(Base64.getUrlEncoder().withoutPadding().encodeToString(json));
  }

  /** An index has its nulls at the wrong end for a descending order. */
  Start beginning(boolean filtered, long offset) {
    boolean backwards = !filtered && isLedByOptionalIndex() && sorts.get(0).descending();
    return new Start(
        Filter.all(),
        offset,
        backwards
            ? Optional.of(Filter.not(Filter.isNull(sorts.get(0).column())))
            : Optional.empty());
  }

  Start start(Cursor cursor) {
    try {
      String json = new String(Base64.getUrlDecoder().decode(cursor.token()), UTF_8);

      if (!(Json.parse(json).value() instanceof List<?> parts)
          || parts.size() != 1 + (byPosition ? 1 : sorts.size())
          || !fingerprint().equals(parts.get(0))) {
        throw new IllegalArgumentException();
      }
      return byPosition
          ? new Start(
              Filter.all(),
              Math.max(0, Long.parseLong(String.valueOf(parts.get(1)))),
              Optional.empty())
          : following(parts.subList(1, parts.size()));
    } catch (IllegalArgumentException | GranaryException wrong) {
      throw new BadInputException(
          "The cursor is not from a query of table %s with this order. Start at the first page."
              .formatted(Names.quote(table.name())));
    }
  }

  private boolean isLedByOptionalIndex() {
    return !byPosition
        && !table.column(sorts.get(0).column()).isRequired()
        && table.indexes().stream()
            .anyMatch(
                index -> index.isPlain() && index.columns().get(0).equals(sorts.get(0).column()));
  }

  private Start following(List<?> texts) {
    List<Filter> ties = new ArrayList<>();
    List<Filter> ways = new ArrayList<>();
    Optional<Filter> range = Optional.empty();
    for (int index = 0; index < sorts.size(); index++) {
      Sort sort = sorts.get(index);
      Column column = table.column(sort.column());
      String name = column.name();
      Object text = texts.get(index);
      Object value =
          text == null ? null : Cells.check(table, column, column.type().parse(text.toString()));
      if (value != null) {
        Filter beyond = sort.descending() ? Filter.lt(name, value) : Filter.gt(name, value);
        ways.add(
            Filter.and(
                Filter.and(ties),
                column.isRequired() ? beyond : Filter.or(beyond, Filter.isNull(name))));
      }
      if (index == 0 && value != null && sorts.size() > 1) {
        // This is what lets an engine start in the middle of an index.
        range = Optional.of(sort.descending() ? Filter.le(name, value) : Filter.ge(name, value));
      }
      ties.add(Filter.eq(name, value));
    }
    return table.column(sorts.get(0).column()).isRequired()
        ? new Start(Filter.and(range.orElse(Filter.all()), Filter.or(ways)), 0, Optional.empty())
        : new Start(Filter.or(ways), 0, range.filter(unused -> isLedByOptionalIndex()));
  }

  private String fingerprint() {
    StringBuilder text = new StringBuilder(table.name());
    for (Sort sort : sorts) {
      text.append('\0').append(sort.column()).append(sort.descending() ? '-' : '+');
      text.append(table.column(sort.column()).type());
    }
    return Hashing.crc32().hashString(text, UTF_8).toString();
  }
}
