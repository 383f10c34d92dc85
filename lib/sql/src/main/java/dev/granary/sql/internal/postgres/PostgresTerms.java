package dev.granary.sql.internal.postgres;

import static java.util.stream.Collectors.joining;

import dev.granary.internal.query.Term;
import dev.granary.schema.ColumnType;
import dev.granary.sql.internal.statement.Sql;
import dev.granary.sql.internal.statement.TermSyntax;
import dev.granary.value.Json;
import java.time.Instant;
import java.time.LocalDate;
import java.time.ZoneOffset;
import java.time.zone.ZoneOffsetTransition;
import java.time.zone.ZoneOffsetTransitionRule;
import java.time.zone.ZoneRules;
import java.util.ArrayList;
import java.util.List;

/** Terms in PostgreSQL's words. */
enum PostgresTerms implements TermSyntax {
  SYNTAX;

  /** The calendar repeats itself after 400 years, and so do a zone's rules. */
  private static final int CYCLE_YEARS = 400;

  private static final long CYCLE_SECONDS = 146_097L * 24 * 60 * 60;

  @Override
  public String constant(Term.Constant constant) {
    return PostgresRules.SYNTAX.literal(constant.type(), constant.value());
  }

  @Override
  public String folded(String text) {
    return PostgresRules.SYNTAX.foldCase(text);
  }

  @Override
  public String jsonValue(String json, Term.JsonValue term) {
    String value = at(json, term.steps());
    return "(CASE WHEN pg_catalog.jsonb_typeof("
        + value
        + ") "
        + switch (term.type()) {
          case TEXT -> "= 'string' THEN " + value + " #>> '{}' END COLLATE \"C\")";
          case DECIMAL -> "= 'number' THEN " + value + "::numeric END)";
          case BOOLEAN -> "= 'boolean' THEN " + value + "::boolean END)";
          default -> "<> 'null' THEN 'true'::jsonb END)";
        };
  }

  @Override
  public String jsonContains(String json, Term.JsonContains term) {
    return "(("
        + at(json, term.steps())
        + " @> "
        + Sql.literal("[" + term.item().text() + "]")
        + "::jsonb) IS TRUE)";
  }

  @Override
  public String period(String time, Term.Period term) {
    String utc =
        term.time().type() == ColumnType.TIMESTAMP
            ? "(" + time + " AT TIME ZONE 'UTC')"
            : time + "::timestamp";
    return "(pg_catalog.date_trunc('%s', %s + %s * interval '1 second')::date)"
        .formatted(
            term.unit(),
            utc,
            term.time().type() == ColumnType.DATE ? "0" : offset(utc, term.zone().getRules()));
  }

  @Override
  public String arithmetic(String left, String right, Term.Arithmetic term) {
    String type = "::" + PostgresTypes.declared(term.type());
    return "("
        + number(left, term.left())
        + type
        + " "
        + TermSyntax.sign(term.operator())
        + " "
        + number(right, term.right())
        + type
        + ")";
  }

  /** A real is the number that its text says. */
  private static String number(String sql, Term term) {
    return term instanceof Term.Cell cell && cell.column().nativeType().isPresent()
        ? sql + "::text"
        : sql;
  }

  /** The operator -> would take a scalar for an array of one. */
  private static String at(String json, List<Object> steps) {
    String path =
        steps.stream()
            .map(
                step -> step instanceof String name ? "." + Json.of(name).text() : "[" + step + "]")
            .collect(joining("", "strict $", ""));
    return "pg_catalog.jsonb_path_query_first("
        + json
        + "::jsonb, "
        + Sql.literal(path)
        + ", '{}', true)";
  }

  /**
   * The seconds that a zone is ahead at a time. The server has rules of its own, and reads names
   * such as CET and +02:00 otherwise.
   */
  private static String offset(String utc, ZoneRules rules) {
    List<ZoneOffsetTransition> changes = new ArrayList<>(rules.getTransitions());
    if (changes.isEmpty()) {
      return Integer.toString(rules.getOffset(Instant.EPOCH).getTotalSeconds());
    }
    int regular = changes.get(changes.size() - 1).getDateTimeAfter().getYear() + 1;
    for (int year = regular - 1; year <= regular + CYCLE_YEARS; year++) {
      for (ZoneOffsetTransitionRule rule : rules.getTransitionRules()) {
        ZoneOffsetTransition change = rule.createTransition(year);
        if (change.compareTo(changes.get(changes.size() - 1)) > 0) {
          changes.add(change);
        }
      }
    }
    long start = LocalDate.of(regular, 1, 2).atStartOfDay().toEpochSecond(ZoneOffset.UTC);
    String second =
        "pg_catalog.date_part('epoch', pg_catalog.date_trunc('second', " + utc + "))::bigint";
    return "('{%s,%s}'::integer[])[pg_catalog.width_bucket(least(%s, %s + pg_catalog.mod(greatest(%3$s - %4$s, 0), %s)), '{%s}'::bigint[]) + 1]"
        .formatted(
            changes.get(0).getOffsetBefore().getTotalSeconds(),
            changes.stream()
                .map(change -> Integer.toString(change.getOffsetAfter().getTotalSeconds()))
                .collect(joining(",")),
            second,
            start,
            CYCLE_SECONDS,
            changes.stream()
                .map(change -> Long.toString(change.toEpochSecond()))
                .collect(joining(",")));
  }
}
