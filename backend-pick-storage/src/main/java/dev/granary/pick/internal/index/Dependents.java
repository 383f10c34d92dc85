package dev.granary.pick.internal.index;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import com.google.common.collect.Iterables;
import com.google.common.collect.Streams;
import dev.granary.pick.internal.database.ItemTable;
import dev.granary.pick.internal.database.SheetDialect;
import dev.granary.pick.internal.type.ItemType;
import dev.granary.pick.internal.type.Layout;
import dev.granary.pick.internal.type.ResolvedEmbed;
import dev.granary.pick.internal.type.Schema;
import dev.granary.schema.ColumnType;
import dev.granary.sql.internal.jdbc.SqlConnection;
import dev.granary.sql.internal.statement.Sql;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Queues the documents that show changed items, found by following links backwards in PostgreSQL.
 *
 * <p>This runs after the changes have committed, and may see later ones. That misses nothing: of
 * the changes on a path of a document, the one nearest to its root is reached over links that have
 * not changed.
 */
final class Dependents {
  private Dependents() {}

  /**
   * Adds an entry for each document that some entries of one type spread to.
   *
   * @param entries the places of those entries, as an array's text
   * @param batch the places of all entries whose documents are being written anyway
   */
  static void enqueue(
      SqlConnection connection,
      Schema schema,
      int changed,
      String entries,
      String batch,
      long sid) {
    for (ItemType root : schema.types()) {
      Layout layout = schema.layout(root);
      if (layout.sources().contains(changed)) {
        List<String> queries = new ArrayList<>();
        collect(root, layout.dependencies(), List.of(), changed, queries);
        connection.update(
            Sql.of(
                    """
                    WITH entry AS MATERIALIZED (
                      SELECT before, (SELECT properties FROM %s WHERE uuid = outbox.uuid) AS after
                      FROM _granary.outbox WHERE ctid = ANY (?::tid[])
                    )
                    INSERT INTO _granary.outbox (sid, uuid, type)
                    SELECT ?, uuid, %s
                    FROM (%s EXCEPT SELECT uuid FROM _granary.outbox WHERE ctid = ANY (?::tid[])) AS dependent\
                    """
                        .formatted(
                            ItemTable.name(changed), root.id(), String.join(" UNION ", queries)))
                .with(ColumnType.TEXT, entries)
                .with(ColumnType.LONG, sid)
                .with(ColumnType.TEXT, batch));
      }
    }
  }

  private static void collect(
      ItemType root,
      List<ResolvedEmbed> nodes,
      List<ResolvedEmbed> above,
      int changed,
      List<String> queries) {
    for (ResolvedEmbed node : nodes) {
      List<ResolvedEmbed> path = Stream.concat(above.stream(), Stream.of(node)).toList();
      if (node.type().id() == changed) {
        queries.add(roots(root, path));
      }
      collect(root, node.nodes(), path, changed, queries);
    }
  }

  /** A query for the items from which a path leads to a changed one. */
  private static String roots(ItemType root, List<ResolvedEmbed> path) {
    ResolvedEmbed last = requireNonNull(Iterables.getLast(path));
    // Whatever links to a new parent was written with it or later, and has an entry of its own.
    String sheets = last.reverse() ? "(before), (after)" : "(before)";
    String query =
        "SELECT properties FROM entry, LATERAL (VALUES %s) AS side (properties) WHERE %s"
            .formatted(sheets, differs(last));
    for (int depth = path.size() - 1; depth >= 0; depth--) {
      ResolvedEmbed node = path.get(depth);
      ItemType owner = depth == 0 ? root : path.get(depth - 1).type();
      query =
          "SELECT t.%s FROM (SELECT DISTINCT %s FROM (%s) AS below) AS link, LATERAL (SELECT * FROM %s AS t WHERE (%s) = (%s) OFFSET 0) AS t"
              .formatted(
                  depth == 0 ? "uuid" : "properties",
                  Streams.mapWithIndex(
                          node.far().stream(),
                          (column, at) ->
                              new SheetDialect(node.type())
                                      .value("below.properties", requireNonNull(column))
                                  + " AS c"
                                  + at)
                      .collect(joining(", ")),
                  query,
                  ItemTable.name(owner),
                  new SheetDialect(owner).cells("t.properties", node.near()),
                  IntStream.range(0, node.far().size())
                      .mapToObj(at -> "link.c" + at)
                      .collect(joining(", ")));
    }
    return query;
  }

  /** Whether an entry changed what a node shows. The database cannot tell for a resident type. */
  private static String differs(ResolvedEmbed node) {
    if (node.type().isResident()) {
      return "true";
    }
    return "before IS NULL OR after IS NULL OR EXISTS (SELECT FROM unnest(%s) AS field WHERE (before -> field)::text IS DISTINCT FROM (after -> field)::text)"
        .formatted(ItemTable.fields(node.type(), node.watched()));
  }
}
