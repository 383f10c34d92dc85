package dev.granary.internal.check;

import dev.granary.error.BadInputException;
import dev.granary.error.LimitExceededException;
import dev.granary.internal.Limits;
import dev.granary.internal.Names;
import dev.granary.internal.Values;
import dev.granary.query.Filter;
import dev.granary.query.Filter.Operator;
import dev.granary.schema.Column;
import dev.granary.schema.ColumnType;
import dev.granary.schema.Table;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Checks a filter against a table, and gives its values their columns' classes. */
public final class FilterCheck implements Filter.PlainVisitor<Filter> {
  private static final Set<Operator> TEXT_ONLY =
      EnumSet.of(Operator.STARTS_WITH, Operator.ENDS_WITH, Operator.CONTAINS);

  private final Table table;
  private int size;
  private int depth;

  private FilterCheck(Table table) {
    this.table = table;
  }

  public static Filter check(Table table, Filter filter) {
    return new FilterCheck(table).check(filter);
  }

  public static LimitExceededException tooLarge(Table table) {
    return new LimitExceededException(
        "The filter on table %s has over %s parts, or over %s levels. Split the call."
            .formatted(Names.quote(table.name()), Limits.FILTER_SIZE, Limits.FILTER_DEPTH));
  }

  private Filter check(Filter filter) {
    size += filter instanceof Filter.In in ? in.values().size() : 1;
    if (++depth > Limits.FILTER_DEPTH || size > Limits.FILTER_SIZE) {
      throw tooLarge(table);
    }
    Filter checked = filter.accept(this);
    depth--;
    return checked;
  }

  @Override
  public Filter and(Filter.And and) {
    return Filter.and(and.filters().stream().map(this::check).toList());
  }

  @Override
  public Filter or(Filter.Or or) {
    return Filter.or(or.filters().stream().map(this::check).toList());
  }

  @Override
  public Filter not(Filter.Not not) {
    return Filter.not(check(not.filter()));
  }

  @Override
  public Filter isNull(Filter.IsNull isNull) {
    return Filter.isNull(table.column(isNull.column()).name());
  }

  @Override
  public Filter in(Filter.In in) {
    Column column = Cells.comparable(table, in.column(), "compared");
    List<Object> values = new ArrayList<>();
    for (Object value : in.values()) {
      if (tickBefore(column, value) == null) {
        values.add(value(column, value));
      }
    }
    return new Filter.In(in.column(), values);
  }

  @Override
  public Filter compare(Filter.Compare compare) {
    String name = compare.column();
    Column column = Cells.comparable(table, name, "compared");
    if (TEXT_ONLY.contains(compare.operator()) && column.type() != ColumnType.TEXT) {
      throw new BadInputException(
          Cells.place(table, column) + "Only text can be searched for a part.");
    }
    Instant tick = tickBefore(column, compare.value());
    Object value = value(column, tick == null ? compare.value() : tick);
    if (tick == null) {
      return new Filter.Compare(name, compare.operator(), value);
    }
    return switch (compare.operator()) {
      case LESS, LESS_OR_EQUAL -> Filter.le(name, value);
      case GREATER, GREATER_OR_EQUAL -> Filter.gt(name, value);
      default -> Filter.or();
    };
  }

  /** A text is compared with an enum's labels as it is. */
  private Object value(Column column, Object given) {
    return Cells.check(
        table,
        given instanceof String && column.nativeOrder().isPresent()
            ? column.withType(ColumnType.TEXT)
            : column,
        given);
  }

  /** For a time between two microseconds, which no cell can equal, the earlier of them. */
  private static @Nullable Instant tickBefore(Column column, Object value) {
    if (column.type() == ColumnType.TIMESTAMP && Values.widen(value) instanceof Instant time) {
      Instant tick = time.truncatedTo(ChronoUnit.MICROS);
      return tick.equals(time) ? null : tick;
    }
    return null;
  }
}
