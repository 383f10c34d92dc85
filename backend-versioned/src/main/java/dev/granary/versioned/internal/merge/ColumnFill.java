package dev.granary.versioned.internal.merge;

import com.google.common.base.Splitter;
import dev.granary.sql.internal.postgres.Lexeme;
import dev.granary.sql.internal.statement.Sql;
import dev.granary.versioned.internal.definition.Fragments;
import dev.granary.versioned.internal.definition.Part;
import dev.granary.versioned.internal.definition.Part.Field;
import dev.granary.versioned.internal.definition.TableDefinition;
import dev.granary.versioned.internal.meta.Hashes;
import dev.granary.versioned.internal.meta.MetaTables;
import dev.granary.versioned.internal.object.Layout;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * What a column holds in the rows of a version that lacks it. Each value is SQL of the column's
 * stored type.
 */
record ColumnFill(TableDefinition table, int position) {
  private static final Pattern LITERAL =
      Pattern.compile(
          "\\(?(-?[\\d.]++|'(?:[^']++|'')*+'|true|false|NULL)\\)?(?:::[\\w .\"\\[\\](),]++)*+");
  private static final Pattern NEXT_VALUE =
      Pattern.compile("nextval\\('((?:[^']++|'')++)'::regclass\\)");

  /** A cast to these would cut a value short, where the table refuses it. */
  private static final Pattern CUTS = Pattern.compile("_?(varchar|bpchar|bit|varbit)");

  /** Whether every row would get the same value. */
  boolean isConstant() {
    Field field = field();
    return field.identity() == null
        && field.computed() == null
        && (field.expression() == null || LITERAL.matcher(field.expression()).matches());
  }

  /** That value, or else null. */
  String constant() {
    Matcher literal = LITERAL.matcher(Objects.requireNonNullElse(field().expression(), ""));
    return stored(isConstant() && literal.matches() ? literal.group(1) : "NULL");
  }

  /** The sequence that numbers the column, if one does. */
  Optional<String> sequence() {
    Matcher next = NEXT_VALUE.matcher(Objects.requireNonNullElse(field().expression(), ""));
    return next.matches()
        ? Optional.of(Lexeme.scan(next.group(1).replace("''", "'")).get(0).name())
        : Optional.ofNullable(field().identity()).map(Part.Identity::sequence);
  }

  /**
   * The value for a row of the result. A sequence may not exist yet, so its numbers are counted on
   * from how far it got.
   *
   * @param lacking the condition for the rows that need a value
   */
  String value(String lacking, Map<String, Long> sequenceValues) {
    if (sequence().isPresent()) {
      return stored(
          "%s + count(*) FILTER (WHERE %s) OVER (ROWS UNBOUNDED PRECEDING)"
              .formatted(sequenceValues.getOrDefault(sequence().get(), 0L), lacking));
    }
    String expression = field().expression();
    return isConstant() || expression == null || field().computed() != null
        ? constant()
        : stored(Fragments.checked(expression));
  }

  /** Any value, as the column would store it. */
  String stored(String value) {
    Field field = field();
    boolean exact = field.builtIn() != null && !CUTS.matcher(field.builtIn()).matches();
    return (exact
            ? "CAST((" + value + ") AS " + Fragments.checked(field.type()) + ")"
            : "(" + value + ")")
        + "::"
        + Layout.type(table, position);
  }

  /**
   * As {@link #stored} for a text, but null where that would fail. It makes a function for the
   * session.
   */
  String attempt(MetaTables meta, String text) {
    String type = Layout.type(table, position);
    String body =
        "BEGIN RETURN " + stored("given") + "; EXCEPTION WHEN data_exception THEN RETURN NULL; END";
    String function = "pg_temp._granary_fit_" + Hashes.brief(Hashes.ofText(body));
    meta.connection()
        .executeOnce(
            "CREATE OR REPLACE FUNCTION %s(given text) RETURNS %s LANGUAGE plpgsql STABLE STRICT AS %s"
                .formatted(function, Splitter.on(' ').splitToList(type).get(0), Sql.literal(body)));
    return "(" + function + "(" + text + ")::" + type + ")";
  }

  Field field() {
    return table.columns().get(position);
  }
}
