package dev.granary.sql.internal.sqlite;

import java.util.ArrayList;
import java.util.List;

/**
 * A word, quoted name, literal or sign in SQLite's syntax. The driver has no parser to ask where a
 * statement ends or what a stored definition says.
 *
 * @param text as written, with any quotes
 * @param depth how many parentheses are open around it; a parenthesis itself is outside
 */
public record Token(String text, int start, int depth) {
  /** The tokens of some SQL, without spaces and comments. Never fails. */
  public static List<Token> scan(String sql) {
    List<Token> tokens = new ArrayList<>();
    int depth = 0;
    int start = 0;
    while (start < sql.length()) {
      char first = sql.charAt(start);
      int end;
      if (sql.startsWith("--", start)) {
        end = after(sql, "\n", start);
      } else if (sql.startsWith("/*", start)) {
        end = after(sql, "*/", start + 2);
      } else if (first <= ' ' || first == '\uFEFF') {
        end = start + 1;
      } else {
        end = endOfToken(sql, start);
        depth -= first == ')' ? 1 : 0;
        tokens.add(new Token(sql.substring(start, end), start, depth));
        depth += first == '(' ? 1 : 0;
      }
      start = end;
    }
    return tokens;
  }

  public int end() {
    return start + text.length();
  }

  /** Whether this is a keyword or sign, which a quoted name never is. */
  public boolean is(String word) {
    return text.equalsIgnoreCase(word);
  }

  /** The name that this stands for. */
  public String name() {
    char first = text.charAt(0);
    if (text.length() < 2 || "\"'`[".indexOf(first) < 0) {
      return text;
    }
    String inner = text.substring(1, text.length() - 1);
    return first == '[' ? inner : inner.replace("" + first + first, "" + first);
  }

  private static int endOfToken(String sql, int start) {
    char first = sql.charAt(start);
    if (first == '[') {
      return after(sql, "]", start);
    }
    int end = start;
    if (first == '\'' || first == '"' || first == '`') {
      // A doubled quote looks like a literal that ends and one that starts.
      while (end < sql.length() && sql.charAt(end) == first) {
        end = after(sql, String.valueOf(first), end + 1);
      }
      return end;
    }
    while (end < sql.length() && isWordPart(sql.charAt(end))) {
      end++;
    }
    return Math.max(end, start + 1);
  }

  private static boolean isWordPart(char character) {
    return character > 0x7f
        || character == '_'
        || character == '$'
        || Character.isLetterOrDigit(character);
  }

  private static int after(String sql, String terminator, int from) {
    int at = sql.indexOf(terminator, from);
    return at < 0 ? sql.length() : at + terminator.length();
  }
}
