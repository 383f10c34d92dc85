package dev.granary.split.internal.deploy;

import static dev.granary.internal.Names.quote;

import dev.granary.Route;
import dev.granary.error.BadInputException;
import dev.granary.error.NotFoundException;
import dev.granary.internal.access.RowCheck;
import dev.granary.internal.check.Definitions;
import dev.granary.internal.check.Keys;
import dev.granary.query.Filter;
import dev.granary.query.Sort;
import dev.granary.schema.Alteration;
import dev.granary.schema.Column;
import dev.granary.schema.Table;
import dev.granary.spi.Selection;
import dev.granary.spi.WriteSession.OnExisting;
import dev.granary.split.Placement;
import dev.granary.split.internal.catalog.SplitTable;
import dev.granary.split.internal.session.SplitReadSession;
import dev.granary.split.internal.session.SplitWriteSession;
import dev.granary.split.internal.session.Targets;
import dev.granary.value.Key;
import dev.granary.value.Row;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Carries over users' changes to one table that a release defines. They are what sets it apart from
 * the old release's seed: rows added, changed and deleted, and columns, defaults, indexes, checks
 * and references added. All else comes from the new release.
 */
final class RowMerge {
  private static final Route USERS = Route.to(Targets.MUTABLE, "Users' rows are carried over.");
  private static final Route ALL =
      Route.to(Targets.BOTH, "A row is looked for in the new release.");

  private final Table table;
  private final String name;
  private final SplitReadSession old;
  private final SplitReadSession oldSeed;
  private final SplitWriteSession next;
  private final NewKeys keys;
  private final CarryOverReport tally;

  /** The definition that users were given; without columns if the table was their own. */
  private final Table seeded;

  RowMerge(
      SplitTable table,
      SplitReadSession old,
      SplitReadSession oldSeed,
      SplitWriteSession next,
      NewKeys keys,
      CarryOverReport tally) {
    this.keys = keys;
    this.table = table.definition();
    this.name = table.name();
    this.old = old;
    this.oldSeed = oldSeed;
    this.next = next;
    this.tally = tally;
    SplitTable seed = oldSeed.schema().find(name);
    this.seeded = seed == null ? Table.of(name) : seed.definition();
  }

  /** Absent for a table, made with SQL, that has no key or lets it be null. */
  static Optional<Key> keyOf(Table table, Row row) {
    List<String> key = table.keyColumns();
    return key.isEmpty() || key.stream().anyMatch(column -> row.get(column) == null)
        ? Optional.empty()
        : Optional.of(table.keyOf(row));
  }

  void run() {
    if (isMutableNext()) {
      table.columns().stream()
          .filter(column -> !seeded.hasColumn(column.name()) && !target().hasColumn(column.name()))
          .forEach(column -> alter(Alteration.addColumn(optional(column))));
      forEachRow(oldSeed, seeded, this::carryDeletion);
    }
    forEachRow(old, table, this::carry);
    if (isMutableNext()) {
      table.indexes().stream()
          .filter(index -> !seeded.indexes().contains(index))
          .filter(index -> target().indexes().stream().noneMatch(index::isLike))
          .forEach(index -> alter(Alteration.addIndex(index)));
      table.checks().stream()
          .filter(check -> !seeded.checks().contains(check) && !target().checks().contains(check))
          .forEach(check -> alter(new Alteration.AddCheck(check)));
      table.columns().stream()
          .filter(column -> target().hasColumn(column.name()) && column.defaultValue().isPresent())
          .filter(
              column ->
                  !seeded.hasColumn(column.name())
                      || !seeded.column(column.name()).defaultValue().equals(column.defaultValue()))
          .forEach(
              column ->
                  alter(Alteration.setDefault(column.name(), column.defaultValue().orElseThrow())));
    }
  }

  /** Once the rows of all tables are in. */
  void addReferences() {
    if (isMutableNext()) {
      table.references().stream()
          .filter(reference -> !seeded.references().contains(reference))
          .filter(reference -> !target().references().contains(reference))
          .forEach(reference -> alter(Alteration.addReference(reference)));
    }
  }

  private void carryDeletion(Row seedRow) {
    if (hasSameKey(seeded) && hasSameKey(target())) {
      Key key = seeded.keyOf(seedRow);
      if (old.get(USERS, table, key).isEmpty()) {
        next.delete(USERS, target(), Keys.matching(table.keyColumns(), key));
      }
    }
  }

  private void carry(Row users) {
    Row row = keys.apply(table, users);
    Optional<Key> key = keyOf(table, row);
    Optional<Row> seedRow =
        key.filter(any -> hasSameKey(seeded)).flatMap(found -> oldSeed.get(USERS, seeded, found));
    if (seedRow.isPresent() && agrees(row, seedRow.get())) {
      return;
    }
    if (tally.attempt(name, keyOf(table, users), () -> write(row, key, seedRow.isPresent()))) {
      tally.keep(1);
    }
  }

  private void write(Row row, Optional<Key> key, boolean changesSeedRow) {
    Table target =
        next.table(name).orElseThrow(() -> new NotFoundException("The release has no such table."));
    Optional<Row> there =
        key.filter(any -> hasSameKey(target)).flatMap(found -> next.get(ALL, target, found));
    if (there.isPresent() && agrees(row, there.get())) {
      // The release has taken the row in.
      return;
    }
    Map<String, @Nullable Object> values = new LinkedHashMap<>();
    there.filter(any -> changesSeedRow).ifPresent(shipped -> values.putAll(shipped.asMap()));
    for (String column : row.columns()) {
      if (target.hasColumn(column)) {
        values.put(column, row.get(column));
      } else if (row.get(column) != null) {
        throw new BadInputException(
            "It has a value in column " + quote(column) + ", which the release lacks.");
      }
    }
    Row checked = new RowCheck(target, true).check(Row.from(values));
    next.write(USERS, target, checked, changesSeedRow ? OnExisting.UPDATE : OnExisting.FAIL);
  }

  /** Whether another row has all that a user's row says. */
  static boolean agrees(Row users, Row other) {
    return users.columns().stream()
        .allMatch(
            column ->
                Objects.deepEquals(
                    users.get(column), other.has(column) ? other.get(column) : null));
  }

  private boolean hasSameKey(Table other) {
    List<String> key = table.keyColumns();
    return !key.isEmpty()
        && key.equals(other.keyColumns())
        && key.stream()
            .allMatch(column -> table.column(column).type() == other.column(column).type());
  }

  private void alter(Alteration alteration) {
    tally.attempt(
        name,
        Optional.empty(),
        () -> {
          next.beginNested();
          boolean done = false;
          try {
            next.alter(
                USERS, target(), new Definitions(next.tables()).checkAlter(target(), alteration));
            done = true;
          } finally {
            next.endNested(done);
          }
        });
  }

  /** The new release's own rows have no value for a column that users added. */
  private static Column optional(Column column) {
    return column.withType(column.type()).optional();
  }

  private boolean isMutableNext() {
    SplitTable found = next.schema().find(name);
    return found != null && found.placement() == Placement.MUTABLE;
  }

  private Table target() {
    return next.schema().table(name).definition();
  }

  static void forEachRow(SplitReadSession session, Table table, Consumer<Row> action) {
    if (!table.columns().isEmpty()) {
      List<Sort> order = table.keyColumns().stream().map(Sort::asc).toList();
      Selection all =
          new Selection(table, table.shape(), Filter.all(), order, 0, OptionalLong.empty());
      try (Stream<Row> rows = session.select(USERS, all)) {
        rows.forEach(action);
      }
    }
  }
}
