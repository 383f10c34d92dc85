package dev.granary.conformance.internal.model;

import static dev.granary.query.Aggregation.groupBy;
import static dev.granary.query.Query.where;
import static dev.granary.schema.ColumnType.LONG;

import com.google.common.collect.Lists;
import dev.granary.Reader;
import dev.granary.query.Aggregation;
import dev.granary.query.Filter;
import dev.granary.query.Link;
import dev.granary.query.Lock;
import dev.granary.query.Page;
import dev.granary.query.Query;
import dev.granary.schema.ColumnType;
import dev.granary.schema.Reference;
import dev.granary.value.Row;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Stream;

/** Random reads of one table, now or in a snapshot. */
final class ReadSteps {
  private static final int MOST_PAGES = 1_000;

  private final Dice dice;
  private final Model model;
  private final Sheet sheet;
  private final String name;
  private final Optional<String> snapshot;

  /** {@code model} is the moment that is read: the snapshot, if one is named. */
  ReadSteps(Dice dice, Model model, Sheet sheet, Optional<String> snapshot) {
    this.dice = dice;
    this.model = model;
    this.sheet = sheet;
    this.name = sheet.table().name();
    this.snapshot = snapshot;
  }

  Step next() {
    return switch (dice.below(8)) {
      case 0 -> get();
      case 1 -> getAll();
      case 2 -> count();
      case 3, 4 -> aggregate();
      case 5 -> stream();
      default -> pages();
    };
  }

  private Step get() {
    Row key = dice.key(sheet, 60);
    return step(
        "get",
        key,
        reader -> reader.get(name, sheet.table().keyOf(key)),
        side -> side.sheet(name).find(key));
  }

  private Step getAll() {
    List<Row> keys = dice.upTo(5, () -> dice.key(sheet, 60));
    return step(
        "getAll",
        keys,
        reader ->
            List.copyOf(
                reader.getAll(name, keys.stream().map(sheet.table()::keyOf).toList()).values()),
        side -> {
          Sheet current = side.sheet(name);
          return keys.stream().flatMap(key -> current.find(key).stream()).distinct().toList();
        });
  }

  private Step count() {
    Filter filter = dice.filter(sheet.table());
    return step(
        "count",
        filter,
        reader -> reader.count(name, filter),
        side -> (long) side.sheet(name).matching(filter).size());
  }

  private Step stream() {
    int limit = 1 + dice.below(8);
    Query query = query().limit(limit);
    return step(
        "stream",
        query,
        reader -> {
          try (Stream<Row> rows = reader.stream(name, query)) {
            return rows.toList();
          }
        },
        side -> Answers.query(side, name, query).stream().limit(limit).toList());
  }

  /** For a transaction. A lock is taken as a write is, so its refusal spoils that. */
  Step locking() {
    int limit = 1 + dice.below(4);
    Query query =
        where(dice.filter(sheet.table()))
            .limit(limit)
            .lock(dice.oneOf(List.of(Lock.WAIT, Lock.NO_WAIT)));
    return new Step(
        "lock " + name + " " + query,
        subject -> subject.store().query(name, query).rows(),
        side ->
            side.write(
                name,
                before -> Answers.query(side, name, query).stream().limit(limit).toList(),
                before -> before));
  }

  private Step pages() {
    int limit = 1 + dice.below(4);
    Query query = query().limit(limit);
    return step(
        "pages",
        query,
        reader -> {
          Page<Row> page = reader.query(name, query);
          List<List<Row>> pages = new ArrayList<>(List.of(page.rows()));
          while (page.next().isPresent() && pages.size() < MOST_PAGES) {
            page = reader.query(name, query.after(page.next().orElseThrow()));
            pages.add(page.rows());
          }
          return pages;
        },
        side -> {
          List<Row> rows = Answers.query(side, name, query);
          return rows.isEmpty() ? List.of(rows) : Lists.partition(rows, limit);
        });
  }

  private Query query() {
    Query query =
        where(dice.filter(sheet.table()))
            .orderBy(dice.sorts(Dice.ordered(sheet.table())))
            .select(dice.someOf(sheet.columns(), 0, 2));
    List<Link> links = new ArrayList<>();
    for (Sheet other : model.sheets()) {
      List<Reference> references = other.table().references();
      for (Reference reference : references) {
        String[] columns = reference.columns().toArray(String[]::new);
        boolean unambiguous =
            references.stream().filter(each -> each.columns().equals(reference.columns())).count()
                == 1;
        if (unambiguous && other.table().name().equals(name)) {
          links.add(Link.parent("link " + links.size(), columns));
        }
        if (unambiguous && reference.target().equals(name)) {
          links.add(Link.children("link " + links.size(), other.table().name(), columns));
        }
      }
    }
    return query.include(dice.someOf(links, 0, 2).toArray(Link[]::new));
  }

  private Step aggregate() {
    Aggregation aggregation = aggregation();
    return step(
        "aggregate",
        aggregation,
        reader -> respell(reader.aggregate(name, aggregation)),
        side -> respell(Answers.aggregate(side.sheet(name), aggregation)));
  }

  private Aggregation aggregation() {
    List<String> ordered = Dice.ordered(sheet.table());
    List<String> groups = dice.someOf(ordered, 0, 2);
    String column = dice.oneOf(ordered);
    ColumnType type = sheet.table().column(column).type();
    Aggregation aggregation =
        groupBy(groups.toArray(String[]::new))
            .where(dice.filter(sheet.table()))
            .count("rows")
            .count("cells", dice.oneOf(sheet.columns()))
            .countDistinct("kinds", column)
            .min("least", column)
            .max("most", column)
            .orderBy(
                dice.sorts(Stream.concat(groups.stream(), Stream.of("rows", "most")).toList()));
    if (Number.class.isAssignableFrom(type.javaType())) {
      aggregation = aggregation.sum("sum", column).average("mean", column);
    }
    // The API leaves open whether a sum that overflows beyond the limit is an error.
    return type != LONG && dice.chance(30) ? aggregation.limit(1L + dice.below(3)) : aggregation;
  }

  /** A group value, minimum or maximum may have any spelling, but a decimal sum has just one. */
  private static List<Row> respell(List<Row> groups) {
    List<Row> result = new ArrayList<>();
    for (Row group : groups) {
      Row row = group;
      for (String column : group.columns()) {
        Object value = group.get(column);
        if (value != null && !(column.equals("sum") && value instanceof BigDecimal)) {
          row = row.with(column, Dice.respell(value));
        }
      }
      result.add(row);
    }
    return result;
  }

  private Step step(
      String verb, Object argument, Function<Reader, ?> onReader, Function<Model, ?> onModel) {
    return new Step(
        verb
            + " "
            + name
            + snapshot.map(moment -> " in snapshot " + moment).orElse("")
            + " "
            + argument,
        subject ->
            onReader.apply(snapshot.<Reader>map(subject.snapshots()::open).orElse(subject.store())),
        side -> onModel.apply(snapshot.map(side::snapshot).orElse(side)));
  }
}
