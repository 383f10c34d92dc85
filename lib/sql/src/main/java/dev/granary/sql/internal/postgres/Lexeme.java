package dev.granary.sql.internal.postgres;

import com.google.common.base.Ascii;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * A word, quoted name, literal or sign in PostgreSQL's syntax, with standard strings.
 *
 * @param text as written, with any quotes; a sign is one character
 * @param depth how many parentheses are open around it; a parenthesis itself is outside
 */
public record Lexeme(String text, int start, int depth) {
  private static final Pattern DOLLAR_TAG =
      Pattern.compile("\\$([A-Za-z_\\P{ASCII}][\\w\\P{ASCII}]*)?\\$");

  /** The lexemes of some SQL, without spaces and comments. Never fails. */
  public static List<Lexeme> scan(String sql) {
    List<Lexeme> lexemes = new ArrayList<>();
    int depth = 0;
    int end;
    for (int start = 0; start < sql.length(); start = end) {
      char first = sql.charAt(start);
      if (sql.startsWith("--", start)) {
        end = endOfLine(sql, start);
      } else if (sql.startsWith("/*", start)) {
        end = endOfComment(sql, start);
      } else if (first <= ' ' || first == '\uFEFF') {
        end = start + 1;
      } else {
        end = endOfLexeme(sql, start);
        depth -= first == ')' ? 1 : 0;
        lexemes.add(new Lexeme(sql.substring(start, end), start, depth));
        depth += first == '(' ? 1 : 0;
      }
    }
    return lexemes;
  }

  public int end() {
    return start + text.length();
  }

  /** Whether this is a keyword or sign, which a quoted name never is. */
  public boolean is(String word) {
    return Ascii.equalsIgnoreCase(text, word);
  }

  /** The text with a word in lower case, as PostgreSQL reads it. */
  public String folded() {
    boolean word = text.charAt(0) != '$' && text.chars().allMatch(unit -> isWordPart((char) unit));
    return word ? Ascii.toLowerCase(text) : text;
  }

  /** The name that this stands for. */
  public String name() {
    return text.length() > 1 && text.startsWith("\"")
        ? text.substring(1, text.length() - 1).replace("\"\"", "\"")
        : folded();
  }

  private static int endOfLexeme(String sql, int start) {
    char first = sql.charAt(start);
    if (first == '\'' || first == '"') {
      return endOfQuote(sql, start, false);
    }
    if ((first == 'e' || first == 'E') && sql.startsWith("'", start + 1)) {
      return endOfQuote(sql, start + 1, true);
    }
    if (first == '$') {
      Matcher tag = DOLLAR_TAG.matcher(sql).region(start, sql.length());
      if (!tag.lookingAt()) {
        return start + 1;
      }
      int closing = sql.indexOf(tag.group(), tag.end());
      return closing < 0 ? sql.length() : closing + tag.group().length();
    }
    int end = start;
    while (end < sql.length() && isWordPart(sql.charAt(end))) {
      end++;
    }
    return Math.max(end, start + 1);
  }

  private static int endOfQuote(String sql, int start, boolean backslashes) {
    char quote = sql.charAt(start);
    int at = start + 1;
    while (at < sql.length()) {
      char next = sql.charAt(at);
      boolean doubled = next == quote && at + 1 < sql.length() && sql.charAt(at + 1) == quote;
      if (next == quote && !doubled) {
        return at + 1;
      }
      at += doubled || (backslashes && next == '\\') ? 2 : 1;
    }
    return sql.length();
  }

  private static int endOfLine(String sql, int start) {
    int end = start;
    while (end < sql.length() && sql.charAt(end) != '\n' && sql.charAt(end) != '\r') {
      end++;
    }
    return end;
  }

  /** Comments nest. */
  private static int endOfComment(String sql, int start) {
    int open = 0;
    int at = start;
    do {
      int change = sql.startsWith("/*", at) ? 1 : sql.startsWith("*/", at) ? -1 : 0;
      open += change;
      at += change == 0 ? 1 : 2;
    } while (open > 0 && at < sql.length());
    return at;
  }

  private static boolean isWordPart(char character) {
    return character > 0x7f
        || character == '_'
        || character == '$'
        || Character.isLetterOrDigit(character);
  }
}
