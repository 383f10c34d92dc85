package dev.granary.pick.internal.database;

import com.google.common.collect.Iterators;
import dev.granary.internal.rule.Defaults;
import dev.granary.pick.internal.type.ItemType;
import dev.granary.schema.Index;
import dev.granary.spi.WriteSession;
import dev.granary.sql.internal.jdbc.SqlConnection;
import dev.granary.sql.internal.rule.RuleWriter;
import dev.granary.sql.internal.statement.Sql;
import dev.granary.value.Json;
import dev.granary.value.Row;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;

/**
 * Makes some rows a type's only items, writing just the difference, so that history and index see
 * no more.
 */
final class Replacement {
  private static final String STAGE = "pg_temp.replacement";

  private final SqlConnection connection;
  private final ItemReads reads;
  private final ItemWrites writes;
  private final ReferenceChecks references;
  private final ItemType type;
  private final String items;

  Replacement(
      SqlConnection connection,
      ItemReads reads,
      ItemWrites writes,
      ReferenceChecks references,
      ItemType type) {
    this.connection = connection;
    this.reads = reads;
    this.writes = writes;
    this.references = references;
    this.type = type;
    this.items = ItemTable.name(type);
  }

  /** Returns how many rows there were. */
  long with(Iterator<Row> rows) {
    List<ItemTable.Rule> unique =
        ItemTable.rules(type).stream().filter(rule -> rule.index().unique()).toList();
    // With the type's own index names, the rows are refused as an empty table would refuse them.
    connection.executeOnce(
        "CREATE TABLE %s (sid bigserial, uuid uuid CONSTRAINT items_%s_uuid PRIMARY KEY, properties jsonb) ON COMMIT DROP"
            .formatted(STAGE, type.id()));
    unique.forEach(rule -> connection.executeOnce(ItemTable.createIndex(type, rule, STAGE)));
    ItemTable.addChecks(type, Set.of(), STAGE).forEach(connection::executeOnce);
    long count =
        writes.all(
            type,
            Iterators.transform(rows, row -> Defaults.fill(type.table(), row)),
            batch -> writes.insertInto(STAGE, type, batch, ""));
    references.suspectAll(type);
    connection.executeOnce(
        "DELETE FROM %s AS t WHERE NOT EXISTS (SELECT FROM %s AS given WHERE given.uuid = t.uuid)"
            .formatted(items, STAGE));
    unique.forEach(rule -> vacate(rule.index()));
    if (type.isResident()) {
      try (Stream<StoredItem> staged = reads.staged(type, STAGE)) {
        writes.all(type, staged.map(StoredItem::row).iterator(), WriteSession.OnExisting.UPDATE);
      }
    } else {
      connection.executeOnce(
          """
          INSERT INTO %1$s AS t (uuid, properties)
          SELECT uuid, properties FROM %2$s AS given
          WHERE NOT EXISTS (SELECT FROM %1$s AS same
                            WHERE same.uuid = given.uuid AND same.properties::text = given.properties::text)
          ORDER BY sid\
          """
                  .formatted(items, STAGE)
              + ItemWrites.onConflict("excluded.properties", true));
    }
    connection.executeOnce("DROP TABLE " + STAGE);
    return count;
  }

  /** Clears unique values that pass to another item, since an index is checked row by row. */
  private void vacate(Index index) {
    List<String> outsideKey =
        index.columns().stream()
            .filter(column -> !type.table().keyColumns().contains(column))
            .toList();
    RuleWriter given = ItemTable.writer(type, "given.properties");
    RuleWriter stored = ItemTable.writer(type, "t.properties");
    connection.executeOnce(
        """
        UPDATE %s AS t SET sid = DEFAULT, properties = (t.properties - %s) || %s::jsonb FROM %s AS given
        WHERE (%s) = (%s) AND given.uuid <> t.uuid AND %s AND %s\
        """
            .formatted(
                items,
                ItemTable.fields(type, outsideKey.isEmpty() ? index.columns() : outsideKey),
                Sql.literal(
                    Json.of(
                            type.table().checks().isEmpty()
                                ? Map.of()
                                : Map.of(ItemTable.IN_PASSING, true))
                        .text()),
                STAGE,
                String.join(", ", given.values(index)),
                String.join(", ", stored.values(index)),
                index.filter().accept(given),
                index.filter().accept(stored)));
  }
}
