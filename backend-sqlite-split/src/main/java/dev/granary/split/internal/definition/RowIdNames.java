package dev.granary.split.internal.definition;

import static dev.granary.internal.Names.quote;

import com.google.common.base.Ascii;
import dev.granary.error.UnsupportedException;
import dev.granary.split.internal.catalog.CatalogMapper.Entry;
import dev.granary.sql.internal.sqlite.Token;
import dev.granary.sql.internal.statement.Sql;
import java.util.List;
import java.util.Set;

/**
 * SQLite creates a column with a name of the row id, but ALTER TABLE neither adds, renames nor
 * drops one. Such a column takes a passing name for the change, by an edit of the stored text.
 */
final class RowIdNames {
  private static final Set<String> NAMES = Set.of("rowid", "oid", "_rowid_");

  private RowIdNames() {}

  static boolean contains(String column) {
    return NAMES.contains(Ascii.toLowerCase(column));
  }

  /**
   * The statement of a table, index, view or trigger after a column is renamed. One of the two
   * names is a name of the row id, and the other occurs nowhere else.
   */
  static String rename(Entry entry, String table, String from, String to) {
    List<Token> tokens = Token.scan(entry.sql());
    StringBuilder sql = new StringBuilder(entry.sql());
    for (int at = tokens.size() - 1; at > 0; at--) {
      Token token = tokens.get(at);
      if (names(token, from) && (!contains(from) || isColumnOf(table, entry, tokens, at))) {
        sql.replace(token.start(), token.end(), Sql.quote(to));
      }
    }
    return sql.toString();
  }

  private static boolean isColumnOf(String table, Entry entry, List<Token> tokens, int at) {
    if (entry.type().equals("view") || entry.type().equals("trigger")) {
      if (tokens.stream().anyMatch(token -> names(token, table))) {
        throw new UnsupportedException(
            "SQLite cannot change column %s of table %s while the %s %s uses that name. Drop the %s first."
                .formatted(
                    quote(tokens.get(at).name()),
                    quote(table),
                    entry.type(),
                    quote(entry.name()),
                    entry.type()));
      }
      return false;
    }
    int open = at;
    while (open > 0 && tokens.get(open).depth() >= Math.max(1, tokens.get(at).depth())) {
      open--;
    }
    if (open > 1 && tokens.get(open - 2).is("REFERENCES")) {
      return names(tokens.get(open - 1), table);
    }
    boolean inBody = tokens.subList(0, at).stream().anyMatch(token -> token.is("("));
    return inBody
        && Ascii.equalsIgnoreCase(entry.table(), table)
        && !tokens.get(at - 1).is("REFERENCES")
        && !(tokens.get(at).depth() == 1 && isType(entry, tokens, at));
  }

  /** In a column's definition, only the first word is the column. */
  private static boolean isType(Entry entry, List<Token> tokens, int at) {
    return entry.type().equals("table")
        && !tokens.get(at - 1).is("(")
        && !tokens.get(at - 1).is(",");
  }

  private static boolean names(Token token, String name) {
    return !token.text().startsWith("'") && Ascii.equalsIgnoreCase(token.name(), name);
  }
}
