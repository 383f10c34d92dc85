package dev.granary.sql.internal.rule;

import static dev.granary.sql.internal.rule.Expression.require;
import static java.util.stream.Collectors.joining;

import dev.granary.error.BadInputException;
import dev.granary.error.LimitExceededException;
import dev.granary.internal.Names;
import dev.granary.internal.check.RuleFilters;
import dev.granary.internal.rule.Cascades;
import dev.granary.query.Filter;
import dev.granary.schema.Check;
import dev.granary.schema.Column;
import dev.granary.schema.ColumnType;
import dev.granary.schema.Default;
import dev.granary.schema.Index;
import dev.granary.schema.Reference;
import dev.granary.schema.Table;
import dev.granary.sql.internal.rule.Expression.Kind;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.function.Supplier;

/**
 * Reads an engine's text of a default, check or index. Each result is empty if the API cannot say
 * the same.
 */
public record RuleReader(RuleSyntax syntax, Table table) {
  private static final Set<String> CLOCKS =
      Set.of(
          "now",
          "current_timestamp",
          "statement_timestamp",
          "transaction_timestamp",
          "clock_timestamp",
          "datetime'now'");
  private static final Set<String> CALENDARS = Set.of("current_date", "date'now'");

  /** The table with a column's default, unless that is a key column or one of a native type. */
  public Table withDefault(String name, String sql) {
    Column column = table.column(name);
    return table.keyColumns().contains(name)
            || column.nativeType().isPresent()
            || !column.filler().allowsUpdates()
        ? table
        : attempt(() -> table.withDefault(name, defaultValue(column.type(), sql))).orElse(table);
  }

  /** {@code sql} is the condition, which may come after the word CHECK. */
  public Optional<Check> check(String name, String sql) {
    return attempt(
        () -> {
          ExpressionParser parser = new ExpressionParser(sql);
          parser.take("check");
          Filter passing = new ConditionReader(syntax, table).read(parser.expression()).notFalse();
          require(parser.isAtEnd());
          return new Check(Names.check("check", name), RuleFilters.canonical(table, passing));
        });
  }

  /** {@code sql} has the list of columns in its first parentheses. */
  public Optional<Index> index(boolean unique, String sql) {
    return attempt(
        () -> {
          ExpressionParser parser = new ExpressionParser(sql);
          ConditionReader conditions = new ConditionReader(syntax, table);
          while (!parser.take("(")) {
            require(!parser.next().equalsIgnoreCase("using") || parser.take("btree"));
          }
          List<String> columns = new ArrayList<>();
          Set<Boolean> folded = new HashSet<>();
          do {
            Expression part = parser.operand();
            Expression bare = part.kind() == Kind.COLLATE ? part.operand(0) : part;
            boolean call =
                bare.isCall(RuleSyntax.FOLD, "_granary_" + RuleSyntax.FOLD, "lower", "upper");
            Column column = conditions.column(call ? bare.operand(0) : bare);
            require(
                column.type() != ColumnType.JSON && (!call || column.type() == ColumnType.TEXT));
            columns.add(column.name());
            if (column.type() == ColumnType.TEXT) {
              folded.add(call || (part.kind() == Kind.COLLATE && part.text().equals("nocase")));
            }
            parser.take("asc", "desc");
          } while (parser.take(","));
          require(parser.take(")") && folded.size() < 2);
          Filter rows =
              parser.take("where") ? conditions.read(parser.expression()).isTrue() : Filter.all();
          require(parser.isAtEnd());
          return new Index(
              columns, unique, RuleFilters.canonical(table, rows), folded.contains(true));
        });
  }

  /** A reference with the action of SQL's words for it. */
  public static Reference onDelete(Reference reference, String action) {
    return switch (action) {
      case "NO ACTION", "RESTRICT" -> reference;
      case "CASCADE" -> reference.onDelete(Reference.OnDelete.CASCADE);
      case "SET NULL" -> reference.onDelete(Reference.OnDelete.SET_NULL);
      default ->
          new Reference(
              reference.columns(),
              reference.target(),
              reference.targetColumns(),
              Set.of(Cascades.ACTS));
    };
  }

  private Object defaultValue(ColumnType type, String sql) {
    String words = words(sql);
    if (type == ColumnType.TIMESTAMP || type == ColumnType.DATE) {
      if (words.equals(words(syntax.now(type)))
          || (type == ColumnType.DATE ? CALENDARS : CLOCKS).contains(words)) {
        return Default.NOW;
      }
    }
    if (type == ColumnType.UUID
        && (words.equals(words(syntax.newUuid())) || words.equals("uuid_generate_v4"))) {
      return Default.NEW_UUID;
    }
    ExpressionParser parser = new ExpressionParser(sql);
    Expression literal = parser.expression();
    require(parser.isAtEnd());
    return ConditionReader.value(type, literal);
  }

  private static String words(String sql) {
    return ExpressionParser.tokens(sql).stream()
        .filter(token -> !Set.of("(", ")", "pg_catalog", ".").contains(token))
        .collect(joining())
        .toLowerCase(Locale.ROOT);
  }

  private static <T> Optional<T> attempt(Supplier<T> reading) {
    try {
      return Optional.of(reading.get());
    } catch (BadInputException | LimitExceededException inexpressible) {
      return Optional.empty();
    }
  }
}
