package dev.granary.pick.internal.index;

import dev.granary.pick.internal.database.ItemTable;
import dev.granary.pick.internal.type.ItemType;
import dev.granary.pick.internal.type.Layout;
import dev.granary.sql.internal.jdbc.SqlConnection;
import java.sql.ResultSet;
import java.util.Optional;
import java.util.Set;

/**
 * Whether the index has caught up with one type's writes, at one moment of the database. If it is
 * current, and the mark is the same after a read of the index, that read saw exactly that moment:
 * every later write would have left an entry or a batch.
 *
 * @param index the live index, if there is one
 * @param batches how many were acknowledged for the type
 */
public record IndexProgress(
    Optional<String> index, boolean pending, boolean setAside, long batches) {
  private static final String QUERY =
      """
      SELECT (SELECT name FROM _granary.indexes WHERE state = 'live' AND owner = ? AND starts_with(name, ?)),
             EXISTS (SELECT FROM _granary.outbox WHERE type = given.type AND sid <= given.sid)
               OR EXISTS (SELECT FROM _granary.outbox WHERE type = ANY (given.sources) AND sid <= given.sid AND spreads),
             EXISTS (SELECT FROM _granary.set_aside WHERE type = given.type),
             (SELECT batches FROM _granary.acknowledged WHERE type = given.type)
      FROM (SELECT ?::integer AS type, ?::integer[] AS sources, ?::bigint AS sid) AS given\
      """;

  /**
   * What a read depends on: a type's documents and, unless it reads only their own columns, the
   * types that they embed.
   */
  public record Subject(int type, Set<Integer> sources) {
    public static Subject columns(ItemType type) {
      return new Subject(type.id(), Set.of());
    }

    public static Subject views(Layout layout) {
      return new Subject(layout.type().id(), layout.sources());
    }
  }

  /** Leaves out entries for writes after a sid. */
  static IndexProgress read(
      SqlConnection connection, IndexMapper.Owner owner, Subject subject, long sid) {
    return connection.run(
        QUERY,
        statement -> {
          statement.setString(1, owner.database());
          statement.setString(2, owner.stem());
          statement.setInt(3, subject.type());
          statement.setString(4, ItemTable.array(subject.sources()));
          statement.setLong(5, sid);
          try (ResultSet result = statement.executeQuery()) {
            result.next();
            return new IndexProgress(
                Optional.ofNullable(result.getString(1)),
                result.getBoolean(2),
                result.getBoolean(3),
                result.getLong(4));
          }
        });
  }

  public boolean isCurrent() {
    return index.isPresent() && !pending && !setAside;
  }

  /** Why it is not current, as a sentence. */
  public String shortfall() {
    if (index.isEmpty()) {
      return "The index is not built yet.";
    }
    return pending
        ? "The index does not have the latest writes yet."
        : "Some items could not be indexed; see `granary pick status`.";
  }
}
