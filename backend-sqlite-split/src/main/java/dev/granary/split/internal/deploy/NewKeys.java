package dev.granary.split.internal.deploy;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.Maps;
import dev.granary.Route;
import dev.granary.internal.Text;
import dev.granary.query.Filter;
import dev.granary.query.Sort;
import dev.granary.schema.ColumnType;
import dev.granary.schema.Table;
import dev.granary.spi.ReadSession;
import dev.granary.spi.Selection;
import dev.granary.split.Deployments;
import dev.granary.split.internal.catalog.SplitFormat;
import dev.granary.split.internal.catalog.SplitTable;
import dev.granary.split.internal.definition.Sequences;
import dev.granary.split.internal.session.SplitReadSession;
import dev.granary.split.internal.session.SplitWriteSession;
import dev.granary.split.internal.session.Targets;
import dev.granary.sql.internal.jdbc.SqlConnection;
import dev.granary.sql.internal.statement.Sql;
import dev.granary.value.Json;
import dev.granary.value.Key;
import dev.granary.value.Row;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.stream.Stream;

/**
 * Gives users' rows other keys where a new release has taken theirs, and follows references to
 * them.
 */
final class NewKeys {
  private static final Route USERS = Route.to(Targets.MUTABLE, "Users' rows are renumbered.");
  private static final Route ALL =
      Route.to(Targets.BOTH, "A key is looked for in the new release.");

  private final boolean wanted;

  /** For each table, the new keys by the old. */
  private final SortedMap<String, NavigableMap<Long, Long>> keys = new TreeMap<>(Text::compare);

  private Map<String, Table> tables = Map.of();

  private NewKeys(boolean wanted) {
    this.wanted = wanted;
  }

  static NewKeys none() {
    return new NewKeys(false);
  }

  static NewKeys forCollisions() {
    return new NewKeys(true);
  }

  /**
   * Chooses the keys, before any row is carried over. A row that is like the release's stops being
   * so once a row that it refers to is renumbered, so this goes on until it finds no more.
   */
  void choose(
      List<SplitTable> defined,
      SplitReadSession old,
      SplitReadSession oldSeed,
      SplitWriteSession next) {
    tables = Maps.uniqueIndex(old.tables(), Table::name);
    for (int before = -1; wanted && before < list().size(); ) {
      before = list().size();
      for (SplitTable table : defined) {
        next.table(table.name())
            .filter(
                target ->
                    isNumbered(table.definition())
                        && isNumbered(target)
                        && target.keyColumns().equals(table.definition().keyColumns()))
            .ifPresent(target -> choose(table.definition(), target, old, oldSeed, next));
      }
    }
  }

  List<Deployments.NewKey> list() {
    return keys.entrySet().stream()
        .flatMap(
            table ->
                table.getValue().entrySet().stream()
                    .map(
                        key ->
                            new Deployments.NewKey(table.getKey(), key.getKey(), key.getValue())))
        .toList();
  }

  /** A user's row with its new key, and those of the rows that it refers to. */
  Row apply(Table table, Row row) {
    Row changed = row;
    for (String column : keys.isEmpty() ? List.<String>of() : row.columns()) {
      Long key = row.get(column) instanceof Long before ? of(table, column).get(before) : null;
      changed = key == null ? changed : changed.with(column, key);
    }
    return changed;
  }

  /** Changes the references in a table whose rows were copied as they were. */
  void apply(Table table, SqlConnection connection) {
    for (String column : table.shape().columns()) {
      List<List<Long>> pairs =
          of(table, column).entrySet().stream()
              .map(key -> List.of(key.getKey(), key.getValue()))
              .toList();
      if (!pairs.isEmpty()) {
        connection.update(
            Sql.of(
                    "UPDATE %1$s AS t SET %2$s = pair.value ->> 1 FROM json_each(?) AS pair WHERE t.%2$s = pair.value ->> 0"
                        .formatted(SplitFormat.in("main", table.name()), Sql.quote(column)))
                .with(ColumnType.TEXT, Json.of(pairs).text()));
      }
    }
  }

  private void choose(
      Table table,
      Table target,
      SplitReadSession old,
      SplitReadSession oldSeed,
      SplitWriteSession next) {
    String column = table.keyColumns().get(0);
    Optional<Table> seeded =
        oldSeed
            .table(table.name())
            .filter(seed -> isNumbered(seed) && seed.keyColumns().equals(table.keyColumns()));
    long free =
        Math.max(
            Math.max(highest(old, table), old.highestKey(table)) + 1,
            Math.max(Sequences.firstForUsers(highest(next, target)), next.highestKey(target) + 1));
    RowMerge.forEachRow(
        old,
        table,
        row -> {
          long key = row.require(column, Long.class);
          if (!of(table, column).containsKey(key)
              && next.get(ALL, target, Key.of(key))
                  .filter(shipped -> !RowMerge.agrees(apply(table, row), shipped))
                  .isPresent()
              && seeded.flatMap(seed -> oldSeed.get(USERS, seed, Key.of(key))).isEmpty()) {
            NavigableMap<Long, Long> own =
                keys.computeIfAbsent(table.name(), name -> new TreeMap<>());
            own.put(key, Math.addExact(free, own.size()));
          }
        });
  }

  /** The new keys of the column that this one is, or refers to through any number of tables. */
  private Map<Long, Long> of(Table table, String column) {
    Set<List<String>> seen = new HashSet<>();
    Deque<List<String>> left = new ArrayDeque<>(List.of(List.of(table.name(), column)));
    while (!left.isEmpty()) {
      List<String> place = left.pop();
      Table owner = tables.get(place.get(0));
      if (owner == null || !seen.add(place)) {
        continue;
      }
      if (keys.containsKey(owner.name()) && owner.keyColumns().contains(place.get(1))) {
        return requireNonNull(keys.get(owner.name()));
      }
      owner.references().stream()
          .filter(reference -> reference.columns().contains(place.get(1)))
          .forEach(
              reference ->
                  left.add(
                      List.of(
                          reference.target(),
                          reference
                              .targetColumns()
                              .get(reference.columns().indexOf(place.get(1))))));
    }
    return Map.of();
  }

  /** A key that is also a reference changes only with the row that it refers to. */
  private static boolean isNumbered(Table table) {
    List<String> key = table.keyColumns();
    return key.size() == 1
        && table.column(key.get(0)).type() == ColumnType.LONG
        && table.references().stream()
            .noneMatch(reference -> reference.columns().contains(key.get(0)));
  }

  private static long highest(ReadSession session, Table table) {
    Selection last =
        new Selection(
            table,
            Row.Shape.of(table.keyColumns()),
            Filter.all(),
            List.of(Sort.desc(table.keyColumns().get(0))),
            0,
            OptionalLong.of(1));
    try (Stream<Row> rows = session.select(ALL, last)) {
      return rows.findFirst()
          .map(row -> row.require(table.keyColumns().get(0), Long.class))
          .orElse(0L);
    }
  }
}
