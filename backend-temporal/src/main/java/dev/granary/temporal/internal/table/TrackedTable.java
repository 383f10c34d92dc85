package dev.granary.temporal.internal.table;

import static dev.granary.internal.Names.quote;
import static java.util.Objects.requireNonNull;

import com.google.common.collect.ImmutableRangeSet;
import com.google.common.collect.Range;
import dev.granary.error.BadInputException;
import dev.granary.internal.Names;
import dev.granary.internal.json.StoredObject;
import dev.granary.internal.json.TableJson;
import dev.granary.schema.Column;
import dev.granary.schema.Table;
import dev.granary.temporal.Temporal;
import dev.granary.value.Json;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * A table that has a history. Immutable.
 *
 * @param definition that of the primary table
 * @param slots by number
 */
public record TrackedTable(int id, Table definition, List<HistoryColumn> slots) {
  private static final Json OFF = Json.of(false);

  public static TrackedTable parse(int id, String document) {
    StoredObject json = StoredObject.parse(document);
    List<HistoryColumn> slots = new ArrayList<>();
    json.objects("slots").forEach(slot -> slots.add(HistoryColumn.of(slots.size(), slot)));
    return new TrackedTable(id, TableJson.read(json.object("table")), slots);
  }

  public static boolean isAggregate(Table table) {
    return isOff(table.annotations());
  }

  public static boolean isLeftOut(Column column) {
    return isOff(column.annotations());
  }

  /** Its stored form, with more members, which {@link #parse} passes over. */
  public String toJson(Map<String, Object> more) {
    Map<String, Object> members = new HashMap<>(more);
    members.putAll(
        Map.of(
            "table",
            TableJson.write(definition),
            "slots",
            slots.stream().map(HistoryColumn::toJson).toList()));
    return Json.of(members).text();
  }

  public String history() {
    return "_granary.history_" + id;
  }

  public String keys() {
    return "_granary.keys_" + id;
  }

  /** The slots of the primary table's columns, by name. */
  public Map<String, HistoryColumn> live() {
    Map<String, HistoryColumn> live = new LinkedHashMap<>();
    slots.stream()
        .filter(HistoryColumn::live)
        .forEach(slot -> live.put(slot.column().name(), slot));
    return live;
  }

  /** The columns that are recorded now. */
  public Layout present() {
    Map<String, HistoryColumn> live = live();
    Map<String, HistoryColumn> ordered = new LinkedHashMap<>();
    definition.shape().columns().stream()
        .filter(live::containsKey)
        .forEach(name -> ordered.put(name, requireNonNull(live.get(name))));
    return layout(ordered, column -> column);
  }

  /**
   * The columns that the table had at a valid time. Only the key is required, as the others may
   * have become so later.
   */
  public Layout at(Instant time) {
    return having(slot -> slot.valid().contains(time));
  }

  /** Every column that it has had. */
  public Layout ever() {
    return having(slot -> true);
  }

  /**
   * The same table with another primary definition.
   *
   * @param kept the slots of columns that are known to go on, under any name. Any other takes a
   *     slot of its name and type, or a new one.
   * @param dated whether the time was given. If not, a column with a new name is taken to have been
   *     there, and null, all along.
   */
  public TrackedTable redefined(
      Table next, Map<String, HistoryColumn> kept, Instant time, boolean dated) {
    Range<Instant> since = Range.closedOpen(time, Instant.MAX);
    List<HistoryColumn> all =
        new ArrayList<>(
            slots.stream()
                .map(slot -> new HistoryColumn(slot.number(), slot.column(), false, slot.valid()))
                .toList());
    Set<Integer> taken =
        kept.values().stream().map(HistoryColumn::number).collect(Collectors.toSet());
    for (Column column : next.columns()) {
      if (isLeftOut(column)) {
        continue;
      }
      Optional<HistoryColumn> known =
          Optional.ofNullable(kept.get(column.name()))
              .map(slot -> slots.get(slot.number()))
              .or(
                  () ->
                      slots.stream()
                          .filter(slot -> slot.fits(column) && !taken.contains(slot.number()))
                          .max(Comparator.comparing(HistoryColumn::live)));
      if (known.isPresent()) {
        HistoryColumn slot =
            new HistoryColumn(known.get().number(), column, true, known.get().valid());
        all.set(slot.number(), known.get().live() ? slot : slot.during(since, true));
      } else {
        boolean always =
            slots.isEmpty()
                || (!dated
                    && slots.stream()
                        .noneMatch(
                            slot ->
                                Names.fold(slot.column().name())
                                    .equals(Names.fold(column.name()))));
        all.add(
            new HistoryColumn(
                all.size(),
                column,
                true,
                ImmutableRangeSet.of(always ? HistoryColumn.ALWAYS : since)));
      }
    }
    all.replaceAll(
        slot -> !slot.live() && slots.get(slot.number()).live() ? slot.during(since, false) : slot);
    return new TrackedTable(id, next, all);
  }

  /** Adds or drops a column for a period of the past alone. */
  public TrackedTable withColumn(Column column, Range<Instant> period, boolean present) {
    List<HistoryColumn> all = new ArrayList<>(slots);
    HistoryColumn slot =
        present
            ? slots.stream().filter(known -> known.fits(column)).findFirst().orElse(null)
            : at(period.lowerEndpoint()).slot(column.name());
    if (slot == null) {
      all.add(new HistoryColumn(all.size(), column, false, ImmutableRangeSet.of(period)));
    } else {
      all.set(slot.number(), slot.during(period, present));
    }
    return new TrackedTable(id, definition, all);
  }

  /** The next valid time at which a column comes or goes. */
  public Optional<Instant> nextChange(Instant time) {
    return slots.stream()
        .flatMap(slot -> slot.valid().asRanges().stream())
        .flatMap(range -> Stream.of(range.lowerEndpoint(), range.upperEndpoint()))
        .filter(end -> end.isAfter(time) && end.isBefore(Instant.MAX))
        .min(Comparator.naturalOrder());
  }

  /** A copy that is neither required nor generated. */
  public static Column optional(Column column) {
    return column.optional().withoutDefault().withFiller(Column.Filler.NONE);
  }

  private Layout having(Predicate<HistoryColumn> wanted) {
    Set<String> names = new HashSet<>();
    live().values().stream()
        .filter(wanted)
        .forEach(slot -> names.add(Names.fold(slot.column().name())));
    Map<String, HistoryColumn> named = new LinkedHashMap<>();
    for (HistoryColumn slot : slots.stream().filter(wanted).toList()) {
      String name = slot.column().name();
      while (!slot.live() && !names.add(Names.fold(name))) {
        name = "(" + name + ")";
      }
      named.put(name, slot);
    }
    Map<String, HistoryColumn> present = present().slots();
    return layout(
        named.equals(present) ? present : named,
        column -> definition.keyColumns().contains(column.name()) ? column : optional(column));
  }

  private Layout layout(Map<String, HistoryColumn> named, UnaryOperator<Column> adapt) {
    List<Column> columns = new ArrayList<>();
    named.forEach(
        (name, slot) ->
            columns.add(
                name.equals(slot.column().name())
                    ? adapt.apply(slot.column())
                    : Column.of(name, slot.column().type())));
    Predicate<Collection<String>> recorded =
        names -> names.stream().allMatch(name -> named.containsKey(name) && named.get(name).live());
    Table table =
        definition
            .withIndexes(
                definition.indexes().stream()
                    .filter(index -> recorded.test(index.usedColumns()))
                    .toList())
            .withChecks(
                definition.checks().stream()
                    .filter(check -> recorded.test(check.columns()))
                    .toList())
            .withReferences(
                definition.references().stream()
                    .filter(reference -> recorded.test(reference.columns()))
                    .toList())
            .withColumns(columns);
    return new Layout(this, table, named);
  }

  private static boolean isOff(Map<String, Json> annotations) {
    Json value = annotations.get(Temporal.HISTORY_ANNOTATION);
    if (value != null && !(value.value() instanceof Boolean)) {
      throw new BadInputException(
          "The annotation " + quote(Temporal.HISTORY_ANNOTATION) + " takes true or false.");
    }
    return OFF.equals(value);
  }
}
