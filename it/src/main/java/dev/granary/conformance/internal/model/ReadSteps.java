package dev.granary.conformance.internal.model;

import static dev.granary.query.Aggregation.groupBy;
import static dev.granary.query.Query.where;
import static dev.granary.schema.ColumnType.LONG;

import com.google.common.collect.Lists;
import dev.granary.Reader;
import dev.granary.query.Aggregation;
import dev.granary.query.Expression;
import dev.granary.query.Filter;
import dev.granary.query.Link;
import dev.granary.query.Lock;
import dev.granary.query.Page;
import dev.granary.query.Query;
import dev.granary.schema.ColumnType;
import dev.granary.schema.Reference;
import dev.granary.schema.Table;
import dev.granary.value.Row;
import java.math.BigDecimal;
import java.time.ZoneId;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.function.Function;
import java.util.stream.Stream;

/** Random reads of one table, now or in a snapshot. */
final class ReadSteps {
  private static final int MOST_PAGES = 1_000;

  private final Dice dice;

  private final Sheet sheet;
  private final String name;
  private final Questions questions;
  private final Optional<String> snapshot;

  /** {@code model} is the moment that is read: the snapshot, if one is named. */
  ReadSteps(Dice dice, Model model, Sheet sheet, Optional<String> snapshot) {
    this.dice = dice;

    this.sheet = sheet;
    this.name = sheet.table().name();
    this.snapshot = snapshot;
    this.questions = new Questions(dice, new Joined(model, sheet.table()));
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
    Filter filter = questions.filter();
    return step(
        "count",
        filter,
        reader -> List.of(reader.count(name, filter), reader.exists(name, filter)),
        side -> {
          long count = Answers.query(side, name, where(filter)).size();
          return List.of(count, count > 0);
        });
  }

  private Step stream() {
    int limit = 1 + dice.below(8);
    Query query = query().limit(limit);
    return step(
        "stream",
        query,
        reader -> {
          try (Stream<Row> rows = reader.stream(name, query)) {
            return spelled(query, rows.toList());
          }
        },
        side ->
            spelled(
                query,
                Answers.query(side, name, query).stream()
                    .skip(query.offset())
                    .limit(limit)
                    .toList()));
  }

  /** For a transaction. A lock is taken as a write is, so its refusal spoils that. */
  Step locking() {
    int limit = 1 + dice.below(4);
    Query query =
        where(questions.filter()).limit(limit).lock(dice.oneOf(List.of(Lock.WAIT, Lock.NO_WAIT)));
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
    Query query = (dice.chance(30) ? query().withTotal() : query()).limit(limit);
    return step(
        "pages",
        query,
        reader -> {
          Page<Row> page = reader.query(name, query);
          List<List<Row>> pages = new ArrayList<>(List.of(spelled(query, page.rows())));
          while (page.next().isPresent() && pages.size() < MOST_PAGES) {
            page = reader.query(name, query.after(page.next().orElseThrow()));
            pages.add(spelled(query, page.rows()));
          }
          return List.of(pages, page.total());
        },
        side -> {
          List<Row> all = Answers.query(side, name, query);
          List<Row> rows = spelled(query, all.stream().skip(query.offset()).toList());
          return List.of(
              rows.isEmpty() ? List.of(rows) : Lists.partition(rows, limit),
              query.hasTotal() ? OptionalLong.of(all.size()) : OptionalLong.empty());
        });
  }

  private Query query() {
    Table columns = questions.columns();
    Query query = where(questions.filter()).offset(dice.chance(25) ? dice.below(4) : 0);
    if (dice.chance(15)) {
      List<String> selected = dice.someOf(Dice.ordered(columns), 1, 2);
      return query.select(selected).distinct().orderBy(questions.sorts(columns, selected));
    }
    List<Link> links = new ArrayList<>();
    List<Reference> references = sheet.table().references();
    references.stream()
        .filter(
            reference ->
                references.stream()
                        .filter(each -> each.columns().equals(reference.columns()))
                        .count()
                    == 1)
        .forEach(
            reference ->
                links.add(
                    Link.parent(
                        "link " + links.size(), reference.columns().toArray(String[]::new))));
    for (Map.Entry<Joined, List<String>> child : questions.joined().referrers()) {
      Questions theirs = new Questions(dice, child.getKey());
      Table wide = theirs.columns();
      Query some =
          dice.chance(40)
              ? Query.all()
              : where(theirs.filter())
                  .orderBy(theirs.sorts(wide, Dice.ordered(wide)))
                  .limit(1L + dice.below(3));
      links.add(
          Link.children(
              "link " + links.size(), wide.name(), some, child.getValue().toArray(String[]::new)));
    }
    return query
        .orderBy(questions.sorts(columns, Dice.ordered(columns)))
        .select(dice.someOf(columns.shape().columns(), 0, 2))
        .include(dice.someOf(links, 0, 2).toArray(Link[]::new));
  }

  /** A distinct value may have any spelling. */
  private static List<Row> spelled(Query query, List<Row> rows) {
    return query.isDistinct() ? respell(rows) : rows;
  }

  /**
   * Adds an exact product, a period and a test of the groups, as far as there are columns for them.
   */
  private Aggregation computing(Aggregation start, Table columns) {
    Aggregation aggregation =
        dice.chance(30) ? start.having(Filter.gt("rows", dice.below(3))) : start;
    Optional<String> number = questions.ofType(columns, LONG, ColumnType.DECIMAL);
    if (number.isPresent()) {
      Expression value = Expression.of(number.get());
      aggregation =
          aggregation.sum(
              "product",
              value
                  .minus(Expression.of(new BigDecimal("0.50")))
                  .times(value.plus(Expression.of(1))));
    }
    Optional<String> time = questions.ofType(columns, ColumnType.DATE, ColumnType.TIMESTAMP);
    return time.isEmpty() || dice.chance(30)
        ? aggregation
        : aggregation.by(
            "period",
            new Expression.Period(
                time.get(),
                dice.oneOf(List.of(ChronoUnit.DAYS, ChronoUnit.MONTHS, ChronoUnit.YEARS)),
                ZoneId.of(dice.oneOf(List.of("UTC", "CET", "-02:00", "America/St_Johns")))));
  }

  private Step aggregate() {
    Aggregation aggregation = aggregation();
    return step(
        "aggregate",
        aggregation,
        reader -> respell(reader.aggregate(name, aggregation)),
        side ->
            respell(Answers.aggregate(new Joined(side, side.sheet(name).table()), aggregation)));
  }

  private Aggregation aggregation() {
    Table columns = questions.columns();
    List<String> ordered = Dice.ordered(columns);
    List<String> groups = dice.someOf(ordered, 0, 2);
    String column = dice.oneOf(ordered);
    ColumnType type = columns.column(column).type();
    Aggregation aggregation =
        groupBy(groups.toArray(String[]::new))
            .where(questions.filter())
            .count("rows")
            .count("cells", dice.oneOf(sheet.columns()))
            .countDistinct("kinds", column)
            .min("least", column)
            .max("most", column)
            .orderBy(
                dice.sorts(Stream.concat(groups.stream(), Stream.of("rows", "most")).toList()));
    aggregation = dice.chance(50) ? computing(aggregation, columns) : aggregation;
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
        if (value != null
            && !(List.of("sum", "product").contains(column) && value instanceof BigDecimal)) {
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
