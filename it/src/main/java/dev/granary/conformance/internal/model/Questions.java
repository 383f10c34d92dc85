package dev.granary.conformance.internal.model;

import dev.granary.query.Filter;
import dev.granary.query.JsonPath;
import dev.granary.query.Sort;
import dev.granary.schema.Column;
import dev.granary.schema.ColumnType;
import dev.granary.schema.Table;
import java.math.BigDecimal;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.stream.Stream;

/** Random filters and orders of every kind, on a table and its relatives. */
record Questions(Dice dice, Joined joined) {
  private static final List<Object> SCALARS =
      List.of("a", "b", true, new BigDecimal("1.5"), new BigDecimal("1.50"), BigDecimal.TEN);

  /** The columns to ask about: often with paths among them. */
  Table columns() {
    return joined.widened(dice.below(3));
  }

  Filter filter() {
    return dice.chance(50) ? dice.filter(joined.table()) : filter(2);
  }

  Sort[] sorts(Table columns, List<String> names) {
    return Stream.of(dice.sorts(names))
        .map(
            sort ->
                columns.column(sort.column()).type() == ColumnType.TEXT && dice.chance(50)
                    ? sort.ignoringCase()
                    : sort)
        .toArray(Sort[]::new);
  }

  private Filter filter(int depth) {
    Table columns = columns();
    Supplier<Filter> plain = () -> dice.filter(columns);
    return switch (dice.below(depth == 0 ? 3 : 8)) {
      case 0 -> plain.get();
      case 1 ->
          ofType(columns, ColumnType.TEXT)
              .<Filter>map(
                  name ->
                      new Filter.IgnoringCase(
                          new Filter.Compare(
                              name,
                              dice.oneOf(List.of(Filter.Operator.values())),
                              dice.value(ColumnType.TEXT))))
              .orElseGet(plain);
      case 2 -> ofType(columns, ColumnType.JSON).map(this::inJson).orElseGet(plain);
      case 3 -> Filter.and(filter(depth - 1), filter(depth - 1));
      case 4 -> Filter.or(filter(depth - 1), Filter.not(filter(depth - 1)));
      default ->
          dice.someOf(joined.referrers(), 1, 1).stream()
              .findFirst()
              .map(
                  child -> {
                    Filter any =
                        new Filter.Any(
                            child.getKey().table().name(),
                            child.getValue(),
                            new Questions(dice, child.getKey()).filter(depth - 1));
                    return dice.chance(50) ? any : Filter.not(any);
                  })
              .orElseGet(plain);
    };
  }

  private Filter inJson(String column) {
    JsonPath path =
        new JsonPath(column, dice.upTo(2, () -> dice.oneOf(List.<Object>of("a", "a", 0, 1))));
    Object value = dice.oneOf(SCALARS);
    return dice.oneOf(
        List.of(
            path.eq(value), path.lt(value), path.ge(value), path.contains(value), path.isNull()));
  }

  Optional<String> ofType(Table columns, ColumnType... types) {
    return dice
        .someOf(
            columns.columns().stream()
                .filter(column -> List.of(types).contains(column.type()))
                .toList(),
            1,
            1)
        .stream()
        .findFirst()
        .map(Column::name);
  }
}
