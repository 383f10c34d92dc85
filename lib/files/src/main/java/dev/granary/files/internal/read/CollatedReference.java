package dev.granary.files.internal.read;

import dev.granary.error.BadInputException;
import dev.granary.schema.Reference;
import java.util.List;
import java.util.Optional;
import java.util.stream.Collectors;

/**
 * Checks whether a SQLite foreign key relies on a collation such as {@code NOCASE}. A store
 * compares values exactly, and could not enforce it.
 *
 * @param id the foreign key's number among those of its table
 */
record CollatedReference(SqliteFile file, String table, String id, Reference reference) {
  /** Why the rows would break the reference in a store, though they don't in SQLite. */
  Optional<String> obstacle() {
    String collations =
        """
        SELECT count(*) FROM pragma_index_list(?) AS i, pragma_index_xinfo(i.name) AS c
        WHERE i."unique" AND upper(c.coll) <> 'BINARY'
        """;
    if (count(collations, reference.target()) == 0) {
      return Optional.empty();
    }
    long unmatched;
    long dangling;
    try {
      unmatched = withoutExactMatch();
      dangling =
          count(
              "SELECT count(*) FROM pragma_foreign_key_check(?) WHERE fkid = CAST(? AS INTEGER)",
              table,
              id);
    } catch (BadInputException uncheckable) {
      // The collation is an application's own, or the target is no key. The store then decides.
      return Optional.empty();
    }
    return unmatched <= dangling
        ? Optional.empty()
        : Optional.of(
            "some values match only under the key's collation, and a store compares them exactly"
                + (dangling == 0 ? "" : ". Rows that point at nothing even so: " + dangling));
  }

  private long withoutExactMatch() {
    String filled =
        "SELECT count(*) FROM %s WHERE %s"
            .formatted(
                SqliteTable.identifier(table), each(reference.columns(), " IS NOT NULL", " AND "));
    String matched =
        "%s AND (%s) IN (SELECT %s FROM %s AS parent)"
            .formatted(
                filled,
                each(reference.columns(), " COLLATE BINARY", ", "),
                each(reference.targetColumns(), " COLLATE BINARY", ", "),
                SqliteTable.identifier(reference.target()));
    return count(filled) - count(matched);
  }

  private static String each(List<String> columns, String suffix, String separator) {
    return columns.stream()
        .map(column -> SqliteTable.identifier(column) + suffix)
        .collect(Collectors.joining(separator));
  }

  private long count(String sql, String... parameters) {
    return Long.parseLong(file.list(sql, parameters).get(0).get(0));
  }
}
