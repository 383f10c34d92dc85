package dev.granary.split.internal.integrity;

import static dev.granary.internal.Names.quote;

import dev.granary.error.BadInputException;
import dev.granary.split.internal.catalog.CatalogMapper;
import dev.granary.split.internal.catalog.CatalogMapper.Entry;
import dev.granary.split.internal.catalog.Schema;
import dev.granary.split.internal.catalog.SplitFormat;
import dev.granary.sql.internal.jdbc.SqlConnection;
import dev.granary.sql.internal.statement.Sql;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/**
 * A view in the mutable file sees that file alone. SQLite would let one show the users' part of a
 * mixed table as if it were the whole, so such a view is refused.
 */
public final class StoredViews {
  private StoredViews() {}

  /** Checks the view that a connection has just created, unless it was temporary. */
  public static void checkNewest(SqlConnection connection, Schema schema) {
    List<Entry> entries = CatalogMapper.MAPPERS.call(connection, CatalogMapper::entries);
    Entry newest = entries.get(entries.size() - 1);
    if (newest.type().equals("view") && !schema.shipsNothing()) {
      check(connection, schema, newest.name());
    }
  }

  /** Refuses a view that cannot be read, or that reads a table of the release. */
  public static void check(SqlConnection connection, Schema schema, String view) {
    Set<Long> opened;
    try {
      opened = pagesOpened(connection, view);
    } catch (BadInputException unreadable) {
      throw refusal(view, String.valueOf(unreadable.getMessage()));
    }
    for (String table : schema.mixedNames()) {
      List<Long> pages =
          CatalogMapper.MAPPERS.call(
              connection, mapper -> mapper.rootPages(SplitFormat.physical(table)));
      if (!Collections.disjoint(pages, opened)) {
        throw refusal(view, "It reads the mixed table " + quote(table) + ".");
      }
    }
  }

  private static Set<Long> pagesOpened(SqlConnection connection, String view) {
    Set<Long> pages = new HashSet<>();
    // Not from the statement cache: an EXPLAIN does not notice that the schema has changed.
    try (PreparedStatement explain =
            connection.jdbc().prepareStatement("EXPLAIN SELECT * FROM main." + Sql.quote(view));
        ResultSet steps = explain.executeQuery()) {
      while (steps.next()) {
        if (steps.getString("opcode").equals("OpenRead")) {
          pages.add(steps.getLong("p2"));
        }
      }
    } catch (SQLException failure) {
      throw connection.translate(failure);
    }
    return pages;
  }

  private static BadInputException refusal(String view, String reason) {
    return new BadInputException(
        "View %s cannot be stored. %s Only a TEMP view can read tables of the release."
            .formatted(quote(view), reason));
  }
}
