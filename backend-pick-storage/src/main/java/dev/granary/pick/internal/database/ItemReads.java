package dev.granary.pick.internal.database;

import static dev.granary.internal.Names.quote;
import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import com.google.common.collect.Iterators;
import dev.granary.error.BadInputException;
import dev.granary.error.ConflictException;
import dev.granary.error.CorruptException;
import dev.granary.internal.Resources;
import dev.granary.internal.check.Filters;
import dev.granary.pick.internal.type.ItemType;
import dev.granary.query.Aggregate;
import dev.granary.schema.ColumnType;
import dev.granary.schema.Table;
import dev.granary.spi.Grouping;
import dev.granary.spi.Selection;
import dev.granary.sql.internal.jdbc.Batches;
import dev.granary.sql.internal.jdbc.RowReader;
import dev.granary.sql.internal.jdbc.SqlConnection;
import dev.granary.sql.internal.postgres.CopyText;
import dev.granary.sql.internal.postgres.PostgresErrors;
import dev.granary.sql.internal.postgres.table.TableSession;
import dev.granary.sql.internal.statement.Sql;
import dev.granary.value.Key;
import dev.granary.value.Row;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Stream;

/**
 * The statements that read items. The properties of resident types are filled in from where they
 * live.
 */
public final class ItemReads {
  private static final Table RESULT =
      Table.of("sheets")
          .column("uuid", ColumnType.UUID)
          .column("sid", ColumnType.LONG)
          .column("properties", ColumnType.TEXT)
          .column("whole", ColumnType.BOOLEAN);
  private static final RowReader READER = RowReader.of(RESULT, RESULT.shape());
  private static final String PLAIN = "t.uuid, t.sid, t.properties, true";
  private static final String IN_TRANSIT =
      """
      t.uuid, t.sid,
      coalesce((SELECT properties FROM _granary.transit WHERE sid = t.sid), t.properties),
      EXISTS (SELECT FROM _granary.transit WHERE sid = t.sid)\
      """;
  private static final int FETCHED_ITEMS = 200;
  private static final String NO_SUCH_TABLE = "42P01";

  /** What to do about an item whose remote properties are not those of this moment. */
  @FunctionalInterface
  public interface Mismatch {
    /** {@code newer} is the row that has replaced them, if they are not simply gone. */
    Optional<StoredItem> resolve(ItemType type, StoredItem anchors, Optional<StoredItem> newer);
  }

  private final SqlConnection connection;
  private final RemoteProperties remote;
  private final Function<ItemType, String> sources;
  private Mismatch mismatch = ItemReads::refuse;

  ItemReads(SqlConnection connection, RemoteProperties remote, Function<ItemType, String> sources) {
    this.connection = connection;
    this.remote = remote;
    this.sources = sources;
  }

  public void onMismatch(Mismatch policy) {
    mismatch = policy;
  }

  public Optional<StoredItem> byUuid(ItemType type, UUID uuid) {
    try (Stream<StoredItem> found = byUuids(type, List.of(uuid))) {
      return found.findFirst();
    }
  }

  /** Returns them in no particular order. */
  public Stream<StoredItem> byUuids(ItemType type, Collection<UUID> uuids) {
    return run(type, from(type).append(" WHERE ").append(ItemTable.hasUuid(uuids)), true);
  }

  /** An item with at least the columns of its keys and links. */
  Stream<StoredItem> anchors(ItemType type, UUID uuid) {
    return run(type, from(type).append(" WHERE ").append(ItemTable.hasUuid(List.of(uuid))), false);
  }

  /** Returns them in no particular order. */
  public Stream<StoredItem> all(ItemType type) {
    return run(type, from(type), true);
  }

  /**
   * The items whose indexed columns have one of these values, in any order. Each value is looked up
   * alone, which suits a table that has grown since its statistics were taken.
   *
   * @param needed the columns that the caller will read
   */
  public Stream<StoredItem> matching(
      ItemType type,
      List<String> columns,
      Collection<Key> values,
      Collection<String> needed,
      long limitEach) {
    return matching(type, columns, values, needed, limitEach, "");
  }

  /** {@code lock} is a locking clause, or empty. */
  Stream<StoredItem> matching(
      ItemType type,
      List<String> columns,
      Collection<Key> values,
      Collection<String> needed,
      long limitEach,
      String lock) {
    boolean whole = !type.isResident() || !type.anchors().containsAll(needed);
    if (columns.equals(type.table().keyColumns())) {
      return run(
          type,
          from(type)
              .append(" WHERE ")
              .append(ItemTable.hasUuid(values.stream().map(type::uuid).toList()))
              .append(lock),
          whole);
    }
    SheetDialect dialect = new SheetDialect(type);

    return run(
        type,
        Sql.of("SELECT " + results(type))
            .append(
                " FROM jsonb_array_elements(?::jsonb) AS wanted (sheet),",
                ColumnType.TEXT,
                sheets(type, columns, values))
            .append(
                " LATERAL (SELECT * FROM %s AS t WHERE (%s) = (%s) LIMIT %s%s) AS t"
                    .formatted(
                        sources.apply(type),
                        dialect.cells("t.properties", columns),
                        dialect.cells("wanted.sheet", columns),
                        limitEach,
                        lock)),
        whole);
  }

  /** A JSON array with a sheet for each value of some columns. */
  static String sheets(ItemType type, List<String> columns, Collection<Key> values) {
    Row.Shape shape = Row.Shape.of(columns);
    return values.stream()
        .map(key -> type.sheets().text(shape.row(key.values().toArray())))
        .collect(joining(",", "[", "]"));
  }

  /** Rows have at least the selection's columns. */
  public Stream<StoredItem> select(ItemType type, Selection selection) {
    Set<String> compared = Filters.columns(selection.filter());
    selection.order().forEach(sort -> compared.add(sort.column()));
    boolean gathered = lacks(type, compared);
    Sql sql =
        ItemTable.statements(type, gathered ? gather(type) : sources.apply(type))
            .select(
                gathered ? PLAIN : results(type),
                selection,
                ItemTable.byUuid(type, selection.filter()));
    return run(type, sql, !gathered && lacks(type, selection.columns().columns()));
  }

  Stream<Row> group(ItemType type, Grouping grouping) {
    Set<String> used = Filters.columns(grouping.filter());
    used.addAll(grouping.groups());
    grouping.aggregates().stream()
        .map(Aggregate::column)
        .filter(Objects::nonNull)
        .forEach(used::add);
    String source = lacks(type, used) ? gather(type) : sources.apply(type);
    return existing(type, () -> new SheetSource(type, source).group(connection, grouping));
  }

  /** The sheets of a temporary table, which are whole. */
  Stream<StoredItem> staged(ItemType type, String table) {
    return run(type, Sql.of("SELECT " + PLAIN + " FROM " + table + " AS t ORDER BY sid"), false);
  }

  /** A dropped type's table is removed soon after, even under a moment that still has the type. */
  static <T> T existing(ItemType type, Supplier<T> statement) {
    try {
      return statement.get();
    } catch (BadInputException failure) {
      throw NO_SUCH_TABLE.equals(PostgresErrors.state(failure))
          ? TableSession.changed(type.name())
          : failure;
    }
  }

  private static boolean lacks(ItemType type, Collection<String> columns) {
    return type.isResident() && !type.anchors().containsAll(columns);
  }

  private Sql from(ItemType type) {
    return Sql.of("SELECT " + results(type) + " FROM " + sources.apply(type) + " AS t");
  }

  private static String results(ItemType type) {
    return type.isResident() ? IN_TRANSIT : PLAIN;
  }

  /**
   * Copies a resident type's properties into a temporary table, where any query gets its exact
   * answer.
   */
  private String gather(ItemType type) {
    String table = "pg_temp.gathered_" + UUID.randomUUID().toString().replace("-", "");
    connection.executeOnce(
        "CREATE TABLE " + table + " (uuid uuid, sid bigint, properties jsonb) ON COMMIT DROP");
    CopyText lines = new CopyText();
    try (Stream<StoredItem> items = all(type)) {
      items.forEach(
          item -> {
            lines.add(ColumnType.UUID, item.uuid());
            lines.add(ColumnType.LONG, item.sid());
            lines.add(ColumnType.TEXT, type.sheets().text(item.row()));
            lines.endLine();
            if (lines.length() > Batches.MAX_LENGTH) {
              lines.send(connection, table);
            }
          });
    }
    lines.send(connection, table);
    return table;
  }

  private Stream<StoredItem> run(ItemType type, Sql sql, boolean complete) {
    Stream<Row> results = existing(type, () -> connection.query(sql, READER));
    if (!complete || !type.isResident()) {
      return results.map(result -> decode(type, result));
    }
    Iterator<List<Row>> batches = Iterators.partition(results.iterator(), FETCHED_ITEMS);
    return Resources.stream(
        Iterators.concat(Iterators.transform(batches, batch -> complete(type, batch).iterator())),
        results::close);
  }

  private List<StoredItem> complete(ItemType type, List<Row> results) {
    List<UUID> wanted =
        results.stream()
            .filter(result -> !result.require("whole", Boolean.class))
            .map(result -> result.require("uuid", UUID.class))
            .toList();
    if (!wanted.isEmpty()) {
      remote.checkConfigured(type.name());
    }
    Map<UUID, RemoteProperties.Sheet> fetched = wanted.isEmpty() ? Map.of() : remote.fetch(wanted);
    List<StoredItem> items = new ArrayList<>();
    for (Row result : results) {
      StoredItem known = decode(type, result);
      RemoteProperties.Sheet sheet = fetched.get(known.uuid());
      if (result.require("whole", Boolean.class)) {
        items.add(known);
      } else if (sheet == null || sheet.sid() < known.sid()) {
        mismatch.resolve(type, known, Optional.empty()).ifPresent(items::add);
      } else {
        String properties = sheet.properties();
        StoredItem found =
            new StoredItem(
                known.uuid(),
                sheet.sid(),
                properties == null ? known.row() : type.sheets().read(properties));
        (sheet.sid() == known.sid()
                ? Optional.of(found)
                : mismatch.resolve(type, known, Optional.of(found)))
            .ifPresent(items::add);
      }
    }
    return items;
  }

  /** The usual policy. */
  public static Optional<StoredItem> refuse(
      ItemType type, StoredItem anchors, Optional<StoredItem> newer) {
    if (newer.isPresent()) {
      throw ConflictException.lostRace(
          "An item of table %s changed during the read, and Elasticsearch keeps no earlier properties. Try again."
              .formatted(quote(type.name())));
    }
    throw new CorruptException(
        "Elasticsearch has lost the properties of item %s of table %s. If elasticsearch.index-prefix or hosts has changed, set it back. Otherwise restore the index of properties, or put the row again."
            .formatted(anchors.uuid(), quote(type.name())));
  }

  private static StoredItem decode(ItemType type, Row result) {
    return new StoredItem(
        (UUID) requireNonNull(result.get(0)),
        (Long) requireNonNull(result.get(1)),
        type.sheets().read((String) requireNonNull(result.get(2))));
  }
}
