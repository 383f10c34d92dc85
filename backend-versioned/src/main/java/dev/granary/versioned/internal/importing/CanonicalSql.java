package dev.granary.versioned.internal.importing;

import dev.granary.sql.internal.postgres.Lexeme;
import dev.granary.sql.internal.statement.Sql;
import dev.granary.versioned.Take;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/** How provenance and hashes write names and SQL. */
public final class CanonicalSql {
  private static final Pattern BARE =
      Pattern.compile("(?i)(?!(all|as|import|mount)$)[\\p{L}\\p{N}_][\\p{L}\\p{N}_.-]*");

  private CanonicalSql() {}

  /** A name as a SGFile would have it. */
  public static String name(String name) {
    return BARE.matcher(name).matches() ? name : Sql.quote(name);
  }

  public static String takes(List<Take> takes) {
    return takes.isEmpty()
        ? "ALL"
        : takes.stream()
            .map(
                take ->
                    (take.isQuery()
                            ? "{" + take.what().replace("}", "\\}") + "}"
                            : name(take.what()))
                        + (take.isQuery() || !take.alias().equals(take.what())
                            ? " AS " + name(take.alias())
                            : ""))
            .collect(Collectors.joining(", "));
  }

  /** SQL without its spacing, comments, last semicolon and the case of its bare words. */
  public static List<String> canonical(String sql) {
    List<String> words = Lexeme.scan(sql).stream().map(Lexeme::folded).toList();
    return !words.isEmpty() && words.get(words.size() - 1).equals(";")
        ? words.subList(0, words.size() - 1)
        : words;
  }
}
