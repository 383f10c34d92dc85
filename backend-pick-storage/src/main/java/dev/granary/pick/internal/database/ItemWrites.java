package dev.granary.pick.internal.database;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.Iterators;
import com.google.common.collect.Lists;
import com.google.common.collect.Maps;
import dev.granary.error.ConstraintViolationException;
import dev.granary.error.GranaryException;
import dev.granary.error.LimitExceededException;
import dev.granary.internal.check.Filters;
import dev.granary.internal.rule.Defaults;
import dev.granary.pick.internal.type.ItemType;
import dev.granary.pick.internal.type.JsonValues;
import dev.granary.query.Filter;
import dev.granary.schema.Column;
import dev.granary.schema.ColumnType;
import dev.granary.schema.Table;
import dev.granary.spi.Selection;
import dev.granary.spi.Violations;
import dev.granary.spi.WriteSession;
import dev.granary.sql.internal.jdbc.Batches;
import dev.granary.sql.internal.jdbc.Savepoints;
import dev.granary.sql.internal.jdbc.SqlConnection;
import dev.granary.sql.internal.postgres.KeySequences;
import dev.granary.sql.internal.statement.Sql;
import dev.granary.value.Key;
import dev.granary.value.Row;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;

/**
 * The statements that write items. A trigger adds history and the outbox. Inserts and puts read
 * nothing first, so those of different keys do not conflict.
 */
final class ItemWrites {
  private static final int BATCH_ROWS = 5_000;

  private static final String GIVEN =
      "jsonb_to_recordset(?::jsonb) AS given (uuid uuid, properties jsonb, anchors jsonb)";

  private static final String WRITE_RESIDENT =
      """
      WITH numbered AS (SELECT nextval('_granary.sids') AS sid, given.* FROM %s),
      sent AS (INSERT INTO _granary.transit (sid, uuid, type, properties)
               SELECT sid, uuid, %s, properties FROM numbered)
      INSERT INTO %s AS t (sid, uuid, properties) SELECT sid, uuid, anchors FROM numbered\
      """;

  /** Writes a batch of rows that have their keys. */
  @FunctionalInterface
  interface Target {
    void write(List<Row> rows);
  }

  private final SqlConnection connection;
  private final ItemReads reads;
  private final ReferenceChecks references;
  private final WriterLocks locks;

  ItemWrites(
      SqlConnection connection, ItemReads reads, ReferenceChecks references, WriterLocks locks) {
    this.locks = locks;
    this.connection = connection;
    this.reads = reads;
    this.references = references;
  }

  /** The end of an INSERT that sets a sheet, unless that would change nothing. */
  static String onConflict(String sheet, boolean always) {
    // JSONB compares numbers by value, and text by spelling.
    return " ON CONFLICT (uuid) DO UPDATE SET sid = excluded.sid, properties = "
        + sheet
        + (always ? "" : " WHERE t.properties::text <> (" + sheet + ")::text");
  }

  Key one(ItemType type, Row row, WriteSession.OnExisting onExisting) {
    Row keyed = withKeys(type, List.of(row)).get(0);
    alone(keyed, rows -> write(type, rows, onExisting));
    references.settle();
    return type.table().keyOf(keyed);
  }

  long all(ItemType type, Iterator<Row> rows, WriteSession.OnExisting onExisting) {
    return all(type, rows, batch -> write(type, batch, onExisting));
  }

  /**
   * A batch that is refused is undone, and its rows are tried one by one to find the first fault.
   */
  long all(ItemType type, Iterator<Row> rows, Target target) {
    AtomicLong written = new AtomicLong();
    Batches.forEach(
        rows,
        shape -> BATCH_ROWS,
        (batch, before) -> {
          for (List<Row> run : Batches.distinctRuns(type.table(), withKeys(type, batch))) {
            if (run.size() == 1 || !tryTogether(run, target)) {
              singly(run, written.get(), target);
            }
            written.addAndGet(run.size());
            references.settle();
          }
        });
    return written.get();
  }

  long update(ItemType type, Filter filter, Row changes) {
    if (changes.columns().isEmpty()) {
      return count(type, filter);
    }
    if (type.isResident()) {
      try (Stream<StoredItem> items =
          reads.select(type, selection(type, type.table().shape(), filter))) {
        return all(
            type,
            items.map(item -> overlay(item.row(), changes)).iterator(),
            WriteSession.OnExisting.UPDATE);
      }
    }
    references.changing(
        type, changes.columns(), () -> anchors(type, filter), row -> overlay(row, changes));

    // Rows that need no change count too.
    long matching = connection.number(locking(type, filter));
    if (matching > 0) {
      connection.update(updating(type, filter, changes));
      references.written(type, List.of(changes));
      references.settle();
    }
    return matching;
  }

  long delete(ItemType type, Filter filter) {
    references.deleting(type, () -> anchors(type, filter));

    long deleted = 0;
    if (type.isResident() && !type.anchors().containsAll(Filters.columns(filter))) {
      try (Stream<StoredItem> items = anchors(type, filter)) {
        Iterator<List<UUID>> batches =
            Iterators.partition(items.map(StoredItem::uuid).iterator(), BATCH_ROWS);
        while (batches.hasNext()) {
          deleted +=
              connection.update(
                  deleting(type).append(" WHERE ").append(ItemTable.hasUuid(batches.next())));
        }
      }
    } else {
      deleted = connection.update(ItemTable.where(deleting(type), type, filter));
    }
    references.settle();
    return deleted;
  }

  /** Writes every item again under a new definition, which may keep its properties elsewhere. */
  void rewrite(ItemType before, ItemType after, UnaryOperator<Row> change) {
    try (Stream<StoredItem> items = reads.all(before)) {
      Batches.forEach(
          items.map(item -> change.apply(item.row())).iterator(),
          shape -> BATCH_ROWS,
          (batch, position) -> send(after, batch, onConflict("excluded.properties", true)));
    }
  }

  /** Inserts rows into a table that is like the type's own. */
  void insertInto(String table, ItemType type, List<Row> rows, String ending) {
    connection.update(inserting(table, type, rows, ending));
  }

  static Sql inserting(String table, ItemType type, List<Row> rows, String ending) {
    return Sql.of("")
        .append(
            "INSERT INTO %s AS t (uuid, properties) SELECT uuid, properties FROM %s%s"
                .formatted(table, GIVEN, ending),
            ColumnType.TEXT,
            json(type, rows));
  }

  /** The end of an INSERT that sets some columns of an existing item. */
  static String onExisting(ItemType type, List<String> columns) {
    boolean partial = columns.size() < type.table().columns().size();
    return onConflict(
        partial && !type.isResident()
            ? "(t.properties - "
                + ItemTable.fields(type, columns)
                + ") || (excluded.properties - "
                + ItemTable.fields(type, Defaults.lacking(type.table(), Row.Shape.of(columns)))
                + ")"
            : "excluded.properties",
        type.isResident());
  }

  /** Passes over the items that need no change. */
  static Sql updating(ItemType type, Filter filter, Row changes) {
    String sheet =
        "((t.properties - " + ItemTable.fields(type, changes.columns()) + ") || given.changes)";
    Sql sql =
        Sql.of(
                "UPDATE %s AS t SET sid = DEFAULT, properties = %s"
                    .formatted(ItemTable.name(type), sheet))
            .append(
                " FROM (SELECT ?::jsonb AS changes) AS given",
                ColumnType.TEXT,
                type.sheets().text(changes));
    Sql differs = Sql.of("t.properties::text <> " + sheet + "::text");
    ItemTable.byUuid(type, filter).ifPresent(named -> differs.append(" AND ").append(named));
    return ItemTable.statements(type, "").where(sql, filter, Optional.of(differs));
  }

  /** A DELETE without its WHERE clause. */
  static Sql deleting(ItemType type) {
    return Sql.of("DELETE FROM " + ItemTable.name(type) + " AS t");
  }

  static Sql counting(ItemType type, Filter filter) {
    return ItemTable.where(
        Sql.of("SELECT count(*) FROM " + ItemTable.name(type) + " AS t"), type, filter);
  }

  /**
   * Counts the items and locks them, so that a write which changes nothing still meets other
   * writers of its rows.
   */
  static Sql locking(ItemType type, Filter filter) {
    return ItemTable.where(
            Sql.of("SELECT count(*) FROM (SELECT FROM " + ItemTable.name(type) + " AS t"),
            type,
            filter)
        .append(" FOR NO KEY UPDATE) AS locked");
  }

  /** The rows that match, with at least the columns of keys and links. */
  Stream<StoredItem> anchors(ItemType type, Filter filter) {
    return reads.select(type, selection(type, Row.Shape.of(List.copyOf(type.anchors())), filter));
  }

  private void write(ItemType type, List<Row> rows, WriteSession.OnExisting onExisting) {
    Table table = type.table();
    if (locks.readsCommitted()) {
      locks.lockItems(type, rows.stream().map(row -> type.uuid(table.keyOf(row))).toList());
    }
    List<Row> sent = rows;
    String ending = "";
    if (onExisting == WriteSession.OnExisting.UPDATE) {
      List<String> columns = rows.get(0).columns();
      boolean partial = columns.size() < table.columns().size();
      Map<Key, Row> byKey = Maps.uniqueIndex(rows, table::keyOf);
      references.changing(
          type,
          columns,
          () -> reads.matching(type, table.keyColumns(), byKey.keySet(), type.anchors(), 1),
          row -> overlay(row, requireNonNull(byKey.get(table.keyOf(row)))));
      sent = partial && type.isResident() ? completed(type, byKey) : rows;
      ending = onExisting(type, columns);
    }
    UnaryOperator<Row> filled = row -> Defaults.fill(table, row);
    send(type, sent.stream().map(filled).toList(), ending);
    references.written(type, Lists.transform(rows, filled::apply));
  }

  private void send(ItemType type, List<Row> rows, String ending) {
    if (type.isResident()) {
      connection.update(
          Sql.of("")
              .append(
                  WRITE_RESIDENT.formatted(GIVEN, type.id(), ItemTable.name(type)) + ending,
                  ColumnType.TEXT,
                  json(type, rows)));
    } else {
      insertInto(ItemTable.name(type), type, rows, ending);
    }
  }

  /** Partial rows, laid over the items that exist. */
  private List<Row> completed(ItemType type, Map<Key, Row> rows) {
    Map<Key, Row> whole = new LinkedHashMap<>(rows);
    try (Stream<StoredItem> items =
        reads.byUuids(type, rows.keySet().stream().map(type::uuid).toList())) {
      items.forEach(
          item ->
              whole.computeIfPresent(
                  type.table().keyOf(item.row()), (key, row) -> overlay(item.row(), row)));
    }
    return List.copyOf(whole.values());
  }

  private static String json(ItemType type, List<Row> rows) {
    Set<String> anchors = type.isResident() ? type.anchors() : Set.of();
    return JsonValues.text(
        out -> {
          out.writeStartArray();
          for (Row row : rows) {
            out.writeStartObject();
            out.writeStringField("uuid", type.uuid(type.table().keyOf(row)).toString());
            out.writeFieldName("properties");
            type.sheets().write(out, row, column -> true);
            if (type.isResident()) {
              out.writeFieldName("anchors");
              type.sheets().write(out, row, anchors::contains);
            }
            out.writeEndObject();
          }
          out.writeEndArray();
        });
  }

  private static boolean isRefusal(GranaryException failure) {
    return failure instanceof ConstraintViolationException
        || failure instanceof LimitExceededException;
  }

  private boolean tryTogether(List<Row> rows, Target target) {
    try {
      return Savepoints.around(
          connection,
          () -> {
            target.write(rows);
            return true;
          });
    } catch (GranaryException failure) {
      if (!isRefusal(failure)) {
        throw failure;
      }
      return false;
    }
  }

  private static void singly(List<Row> rows, long before, Target target) {
    long position = before;
    for (Row row : rows) {
      position++;
      try {
        alone(row, target);
      } catch (ConstraintViolationException violation) {
        throw violation.atPosition(position);
      }
    }
  }

  private static void alone(Row row, Target target) {
    try {
      target.write(List.of(row));
    } catch (ConstraintViolationException violation) {
      throw Violations.withValues(violation, row);
    }
  }

  /** Draws keys for rows without one, or moves the sequence past those that are given. */
  private List<Row> withKeys(ItemType type, List<Row> rows) {
    Column key = type.table().column(type.table().keyColumns().get(0));
    if (!key.isGenerated() || key.type() != ColumnType.LONG) {
      return rows;
    }
    return KeySequences.withKeys(connection, ItemTable.keys(type), key.name(), rows);
  }

  private long count(ItemType type, Filter filter) {
    if (type.isResident()) {
      try (Stream<StoredItem> items = anchors(type, filter)) {
        return items.count();
      }
    }
    return connection.number(counting(type, filter));
  }

  private static Selection selection(ItemType type, Row.Shape columns, Filter filter) {
    return new Selection(type.table(), columns, filter, List.of(), 0, OptionalLong.empty());
  }

  private static Row overlay(Row row, Row changes) {
    return row.shape()
        .row(
            row.columns().stream()
                .map(column -> (changes.has(column) ? changes : row).get(column))
                .toArray());
  }
}
