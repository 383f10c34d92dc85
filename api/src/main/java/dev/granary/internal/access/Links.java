package dev.granary.internal.access;

import static dev.granary.internal.Names.quote;

import com.google.common.collect.Iterators;
import com.google.common.collect.Lists;
import dev.granary.Operation.Kind;
import dev.granary.Route;
import dev.granary.error.BadInputException;
import dev.granary.error.CorruptException;
import dev.granary.internal.check.Definitions;
import dev.granary.internal.check.Keys;
import dev.granary.internal.query.DerivedRead;
import dev.granary.internal.query.DerivedTable;
import dev.granary.internal.record.PartialList;
import dev.granary.query.Filter;
import dev.granary.query.Link;
import dev.granary.query.Query;
import dev.granary.query.Sort;
import dev.granary.schema.Reference;
import dev.granary.schema.Table;
import dev.granary.spi.Selection;
import dev.granary.value.Key;
import dev.granary.value.Row;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The links of one table in a query. Each costs one read for a whole batch of rows. */
final class Links {
  static final int BATCH = 500;

  /** A link with the columns that must be equal on its two sides. */
  private record Step(
      Link link, List<String> near, Table table, List<String> far, Links next, Choice choice) {}

  /** Which of the rows with each value are wanted. */
  private record Choice(DerivedTable table, Filter filter, List<Sort> order, OptionalLong limit) {
    static Choice all(Table table) {
      return new Choice(
          new DerivedTable(table, table, Map.of(), List.of()),
          Filter.all(),
          new Ordering(table, List.of()).sorts(),
          OptionalLong.empty());
    }
  }

  private final Access access;
  private final Table table;
  private final List<Step> steps = new ArrayList<>();

  Links(Access access, Derivation derivation, List<Link> links) {
    this.access = access;
    this.table = derivation.whole();
    for (Link link : links) {
      if (table.hasColumn(link.name())
          || steps.stream().anyMatch(step -> step.link.name().equals(link.name()))) {
        throw new BadInputException(
            "The name %s is taken by a column or link of table %s. Give the link another."
                .formatted(quote(link.name()), quote(table.name())));
      }
      steps.add(resolve(link, derivation));
    }
  }

  /** The rows whose {@code columns} have one of these values, by value and then in key order. */
  static Map<Key, List<Row>> fetch(
      Access access,
      Table table,
      List<String> columns,
      List<Key> values,
      Function<Filter, Route> routing) {
    return fetch(access, Choice.all(table), columns, values, routing);
  }

  private static Map<Key, List<Row>> fetch(
      Access access,
      Choice choice,
      List<String> columns,
      List<Key> values,
      Function<Filter, Route> routing) {
    Table table = choice.table().stored();
    Function<List<Key>, List<Row>> select =
        batch -> {
          Filter matching = Keys.matchingAny(columns, batch);
          Filter filter =
              choice.filter().equals(Filter.all())
                  ? matching
                  : Filter.and(matching, choice.filter());
          Selection selection =
              new Selection(
                  choice.table().whole(), table.shape(), filter, choice.order(), 0, choice.limit());
          return access.select(
              routing.apply(matching),
              new DerivedRead.Rows(
                  choice.table(),
                  selection,
                  false,
                  choice.limit().isPresent() ? columns : List.of(),
                  Optional.empty()));
        };
    Map<Key, List<Row>> found = new LinkedHashMap<>();
    for (List<Key> batch : Lists.partition(values, BATCH)) {
      Map<Key, List<Row>> some = new LinkedHashMap<>();
      select.apply(batch).forEach(row -> add(some, row, columns));
      if (Ordering.isNative(table, columns) && !batch.containsAll(some.keySet())) {
        // Equal values of a native type can be spelled differently, and only the engine knows which
        // are.
        batch.forEach(value -> some.put(value, select.apply(List.of(value))));
        some.keySet().retainAll(batch);
      }
      found.putAll(some);
    }
    return found;
  }

  static Row project(Row row, Row.Shape shape) {
    @Nullable Object[] values = new Object[shape.columns().size()];
    for (int index = 0; index < values.length; index++) {
      values[index] = row.get(shape.columns().get(index));
    }
    return shape.row(values);
  }

  boolean isEmpty() {
    return steps.isEmpty();
  }

  /** This table and all that its links lead to. */
  Set<String> tables() {
    Set<String> names = new HashSet<>();
    names.add(table.name());
    for (Step step : steps) {
      names.addAll(step.next.tables());
      step.choice.table().tables().forEach(other -> names.add(other.name()));
    }
    return names;
  }

  /** The columns that {@link #attach} reads. */
  List<String> columns() {
    return steps.stream().flatMap(step -> step.near.stream()).toList();
  }

  /** The shape with the links' names at its end. */
  Row.Shape extend(Row.Shape shape) {
    if (steps.isEmpty()) {
      return shape;
    }
    return Row.Shape.of(
        Stream.concat(shape.columns().stream(), steps.stream().map(step -> step.link.name()))
            .toList());
  }

  List<Row> attach(List<Row> rows) {
    if (steps.isEmpty() || rows.isEmpty()) {
      return rows;
    }
    List<Map<Key, List<Row>>> linked = steps.stream().map(step -> follow(step, rows)).toList();
    Row.Shape shape = extend(rows.get(0).shape());
    int width = shape.columns().size() - steps.size();
    List<Row> result = new ArrayList<>();
    for (Row row : rows) {
      @Nullable Object[] values = new Object[shape.columns().size()];
      for (int index = 0; index < values.length; index++) {
        values[index] =
            index < width
                ? row.get(index)
                : cell(steps.get(index - width), row, linked.get(index - width));
      }
      result.add(shape.row(values));
    }
    return result;
  }

  private Map<Key, List<Row>> follow(Step step, List<Row> rows) {
    List<Key> wanted =
        rows.stream()
            .map(row -> Keys.values(row, step.near))
            .filter(Objects::nonNull)
            .distinct()
            .toList();
    Map<Key, List<Row>> found =
        fetch(
            access,
            step.choice,
            step.far,
            wanted,
            filter -> access.route(Kind.QUERY, step.table, Query.where(filter)));
    if (step.next.isEmpty()) {
      return found;
    }
    Iterator<Row> deeper =
        step.next.attach(found.values().stream().flatMap(List::stream).toList()).iterator();
    found.replaceAll((value, flat) -> Lists.newArrayList(Iterators.limit(deeper, flat.size())));
    return found;
  }

  private @Nullable Object cell(Step step, Row row, Map<Key, List<Row>> linked) {
    Key values = Keys.values(row, step.near);
    List<Row> found = values == null ? List.of() : linked.getOrDefault(values, List.of());
    if (step.link instanceof Link.Children children) {
      return children.limit().isEmpty() && children.filter().equals(Filter.all())
          ? List.copyOf(found)
          : new PartialList(found);
    }
    if (found.isEmpty() && values != null && !access.inTransaction()) {
      throw new CorruptException(
          ("A row of table %s refers, by %s, to a row of table %s that does not exist. The store"
                  + " was changed from outside; mend the row or restore a snapshot.")
              .formatted(quote(table.name()), quote(step.near), quote(step.table.name())));
    }
    return found.isEmpty() ? null : found.get(0);
  }

  private Step resolve(Link link, Derivation derivation) {
    if (link instanceof Link.Children children) {
      Table child = access.table(children.table());
      Reference reference = derivation.referenceFrom(child, link.columns());
      Derivation rows = derivation.of(child);
      Filter filter = rows.filter(children.filter());
      List<Sort> sorts = children.order().stream().map(rows::sort).toList();
      Choice choice =
          new Choice(
              rows.table(),
              filter,
              new Ordering(rows.whole(), sorts, Ordering.tieBreak(child), false).sorts(),
              children.limit());
      return new Step(
          link,
          reference.targetColumns(),
          child,
          reference.columns(),
          new Links(access, derivation.of(child), link.links()),
          choice);
    }
    Reference reference =
        Definitions.onlyReference(table, Lists.transform(link.columns(), derivation::own), null);
    Table parent = access.table(reference.target());
    return new Step(
        link,
        reference.columns(),
        parent,
        reference.targetColumns(),
        new Links(access, derivation.of(parent), link.links()),
        Choice.all(parent));
  }

  private static void add(Map<Key, List<Row>> groups, Row row, List<String> columns) {
    groups.computeIfAbsent(Keys.values(row, columns), absent -> new ArrayList<>()).add(row);
  }
}
