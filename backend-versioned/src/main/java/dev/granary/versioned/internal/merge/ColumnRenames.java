package dev.granary.versioned.internal.merge;

import com.google.common.collect.Lists;
import com.google.common.collect.Maps;
import dev.granary.sql.internal.postgres.Lexeme;
import dev.granary.versioned.internal.definition.Part;
import dev.granary.versioned.internal.definition.Part.Check;
import dev.granary.versioned.internal.definition.Part.Field;
import dev.granary.versioned.internal.definition.Part.ForeignKey;
import dev.granary.versioned.internal.definition.Part.PartIndex;
import dev.granary.versioned.internal.definition.TableDefinition;
import dev.granary.versioned.internal.meta.MetaTables;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;

/**
 * Puts one version's definitions into the column names of the result, and leaves out the rules of
 * columns that go.
 */
final class ColumnRenames {
  /** The name for a column that the result lacks. No real name has a NUL. */
  static final String GONE = "\0";

  private final MetaTables meta;
  private final Function<String, Optional<Map<String, String>>> names;

  /**
   * {@code names} gives a table's changed column names, or nothing if the result lacks the table.
   */
  ColumnRenames(MetaTables meta, Function<String, Optional<Map<String, String>>> names) {
    this.meta = meta;
    this.names = names;
  }

  /** The names of the checks, indexes, foreign keys and computed columns that need a column. */
  static Set<String> rulesOn(TableDefinition table, String column) {
    Map<String, String> texts = new HashMap<>();
    for (Part part : table.parts()) {
      part.checks().forEach(check -> texts.put(check.name(), check.text()));
      part.indexes().forEach(index -> texts.put(index.name(), index.text()));
      part.foreignKeys().forEach(key -> texts.put(key.name(), key.beforeTarget()));
      part.columns().stream()
          .filter(field -> field.computed() != null)
          .forEach(field -> texts.put(field.name(), String.valueOf(field.expression())));
    }
    return Maps.filterValues(
            texts, text -> columnsIn(text).stream().anyMatch(word -> word.name().equals(column)))
        .keySet();
  }

  /** Where the first parenthesis of some SQL is closed. */
  static int endOfList(String sql) {
    return Lexeme.scan(sql).stream()
        .filter(word -> word.is(")") && word.depth() == 0)
        .findFirst()
        .map(Lexeme::end)
        .orElse(0);
  }

  TableDefinition apply(TableDefinition table) {
    Map<String, String> own = names.apply(table.name()).orElseThrow();
    return new TableDefinition(
        table.parts().stream().map(part -> apply(part, own)).toList(), table.uses());
  }

  private Part apply(Part part, Map<String, String> own) {
    return new Part(
        part.name(),
        part.parent(),
        part.bound(),
        part.partitionKey() == null ? null : sql(part.partitionKey(), own),
        part.inherits(),
        part.unlogged(),
        part.options(),
        part.comment(),
        part.columns().stream()
            .map(field -> apply(field, own))
            .filter(field -> !field.name().equals(GONE))
            .toList(),
        part.checks().stream()
            .map(
                check ->
                    new Check(check.name(), sql(check.text(), own), check.valid(), check.comment()))
            .filter(check -> !check.text().contains(GONE))
            .toList(),
        part.indexes().stream()
            .map(index -> apply(index, own))
            .filter(index -> !index.text().contains(GONE))
            .toList(),
        part.foreignKeys().stream().flatMap(key -> apply(key, own).stream()).toList());
  }

  private Field apply(Field field, Map<String, String> own) {
    String expression = field.expression();
    if (expression != null && field.computed() != null) {
      expression = sql(expression, own);
    }
    // A computed column that has lost a column of its formula keeps its values.
    boolean orphan = expression != null && expression.contains(GONE);
    return new Field(
        own.getOrDefault(field.name(), field.name()),
        field.type(),
        field.builtIn(),
        field.base(),
        field.collation(),
        field.notNull(),
        orphan ? null : expression,
        orphan ? null : field.computed(),
        field.identity(),
        field.settings(),
        field.comment());
  }

  private PartIndex apply(PartIndex index, Map<String, String> own) {
    return new PartIndex(
        index.name(),
        index.unique(),
        index.primary(),
        index.deferrable(),
        index.constraint(),
        index.clustered(),
        sql(index.text(), own),
        index.options(),
        list(index.columns(), own),
        index.comment(),
        index.constraintComment());
  }

  private Optional<ForeignKey> apply(ForeignKey key, Map<String, String> own) {
    int end = endOfList(key.afterTarget());
    return (key.targetSchema() == null
            ? names.apply(key.target())
            : Optional.of(Map.<String, String>of()))
        .map(
            target ->
                new ForeignKey(
                    key.name(),
                    list(key.columns(), own),
                    key.targetSchema(),
                    key.target(),
                    list(key.targetColumns(), target),
                    sql(key.beforeTarget(), own),
                    sql(key.afterTarget().substring(0, end), target)
                        + sql(key.afterTarget().substring(end), own),
                    key.comment()))
        .filter(found -> !(found.beforeTarget() + found.afterTarget()).contains(GONE));
  }

  private static List<String> list(List<String> columns, Map<String, String> renamed) {
    return columns.stream().map(column -> renamed.getOrDefault(column, column)).toList();
  }

  private String sql(String text, Map<String, String> renamed) {
    StringBuilder result = new StringBuilder(text);
    for (Lexeme word : renamed.isEmpty() ? List.<Lexeme>of() : Lists.reverse(columnsIn(text))) {
      String name = renamed.get(word.name());
      if (name != null) {
        result.replace(
            word.start(),
            word.end(),
            name.equals(GONE) ? GONE : meta.texts("SELECT quote_ident(?)", name).get(0));
      }
    }
    return result.toString();
  }

  /**
   * The words that may be columns. PostgreSQL prints keywords in capitals, and quotes a name that
   * has any.
   */
  private static List<Lexeme> columnsIn(String text) {
    List<Lexeme> words = Lexeme.scan(text);
    List<Lexeme> columns = new ArrayList<>();
    boolean inType = false;
    for (int at = 0; at < words.size(); at++) {
      Lexeme word = words.get(at);
      String before = at == 0 ? "" : words.get(at - 1).text();
      String next = text.substring(word.end(), Math.min(text.length(), word.end() + 1));
      boolean name = word.text().startsWith("\"") || word.text().matches("[a-z_][a-z0-9_$]*");
      inType = name && (inType || before.equals(":"));
      if (name
          && !inType
          && !Set.of(".", "COLLATE", "USING").contains(before)
          && !Set.of("(", ".").contains(next)) {
        columns.add(word);
      }
    }
    return columns;
  }
}
