package dev.granary.versioned.internal.checkout;

import dev.granary.error.ConstraintViolationException;
import dev.granary.sql.internal.jdbc.Savepoints;
import dev.granary.sql.internal.jdbc.SqlConnection;
import dev.granary.sql.internal.statement.Sql;
import dev.granary.versioned.internal.definition.Ddl;
import dev.granary.versioned.internal.definition.Fragments;
import dev.granary.versioned.internal.definition.Part.Field;
import dev.granary.versioned.internal.definition.TableDefinition;
import dev.granary.versioned.internal.meta.MetaTables;
import dev.granary.versioned.internal.object.Chain;
import dev.granary.versioned.internal.object.Delta;
import dev.granary.versioned.internal.object.Layout;
import dev.granary.versioned.internal.working.WorkingTable;
import java.util.List;
import java.util.Map;
import java.util.StringJoiner;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.IntStream;

/** Gives checked-out tables the rows of their targets. */
final class RowChanges {
  private static final String USER_HOOKS =
      """
      SELECT tgrelid::regclass::text, 'TRIGGER ' || quote_ident(tgname), tgenabled::text FROM pg_catalog.pg_trigger
      WHERE tgrelid = ANY (?::oid[]) AND NOT tgisinternal AND tgenabled <> 'D' AND NOT starts_with(tgname, '_granary_track_')
      UNION ALL
      SELECT ev_class::regclass::text, 'RULE ' || quote_ident(rulename), ev_enabled::text FROM pg_catalog.pg_rewrite
      WHERE ev_class = ANY (?::oid[]) AND ev_enabled <> 'D'\
      """;
  private static final Map<String, String> MODES = Map.of("O", "", "A", "ALWAYS ", "R", "REPLICA ");
  private static final long ROWS_WORTH_STATISTICS = 10_000;

  private final MetaTables meta;
  private final SqlConnection connection;
  private final Ddl ddl;
  private final Function<String, Target> targets;

  RowChanges(MetaTables meta, Ddl ddl, Function<String, Target> targets) {
    this.meta = meta;
    this.connection = meta.connection();
    this.ddl = ddl;
    this.targets = targets;
  }

  /** Whether UPDATE can set every column that may differ. */
  static boolean canUpdate(WorkingTable table) {
    return table.isIndexed()
        && table.definition().columns().stream()
            .noneMatch(
                field ->
                    isAlwaysGenerated(field) && !table.definition().key().contains(field.name()));
  }

  /**
   * Runs work without the user's triggers and rules, which have had their say when the rows were
   * first written.
   */
  void quietly(List<WorkingTable> tables, Runnable work) {
    String oids =
        MetaTables.array(tables.stream().flatMap(table -> table.oids().stream()).toList());
    List<List<String>> hooks = tables.isEmpty() ? List.of() : meta.rows(3, USER_HOOKS, oids, oids);
    hooks.forEach(
        hook ->
            connection.executeOnce("ALTER TABLE ONLY " + hook.get(0) + " DISABLE " + hook.get(1)));
    work.run();
    hooks.forEach(
        hook ->
            connection.executeOnce(
                "ALTER TABLE ONLY "
                    + hook.get(0)
                    + " ENABLE "
                    + MODES.get(hook.get(2))
                    + hook.get(1)));
  }

  /**
   * Changes all tables in one statement, at whose end their foreign keys hold again. Returns false,
   * with nothing changed, if a constraint refuses a state on the way, as when two rows swap a
   * unique value.
   */
  boolean tryInPlace(List<WorkingTable> tables) {
    List<String> steps =
        IntStream.range(0, tables.size())
            .mapToObj(number -> steps(tables.get(number), number))
            .toList();
    try {
      return Savepoints.around(
          connection,
          () -> {
            connection.executeOnce("WITH " + String.join(",\n", steps) + " SELECT");
            return true;
          });
    } catch (ConstraintViolationException onTheWay) {
      return false;
    }
  }

  /** Whether the table has a key that its target lacks. */
  boolean losesRows(WorkingTable table) {
    Chain rows = targets.apply(table.name()).rows();
    return connection.numberOnce(
            "SELECT count(*) FROM (SELECT FROM (%s OFFSET 0) AS changed WHERE NOT EXISTS (%s OFFSET 0) LIMIT 1) AS first"
                .formatted(Delta.keys(table, rows), rows.at("changed")))
        > 0;
  }

  /**
   * Deletes the rows that differ, then inserts them. No foreign key may lead to or from the table.
   */
  void replace(WorkingTable table) {
    Target target = targets.apply(table.name());
    if (!table.isIndexed()) {
      connection.executeOnce("DELETE FROM " + table.source());
      fill(target);
      return;
    }
    String keys = Delta.keys(table, target.rows());
    connection.executeOnce(
        "DELETE FROM %s AS live USING (%s OFFSET 0) AS changed WHERE %s"
            .formatted(table.source(), keys, table.hasKeyOf("changed")));
    connection.executeOnce(insert(target, "(" + target.rows().among(keys) + ")"));
  }

  /** Fills an empty table. */
  void fill(Target target) {
    connection.executeOnce(insert(target, "(" + target.rows().all() + ")"));
    if (target.rows().last().tableRows() > ROWS_WORTH_STATISTICS) {
      connection.executeOnce("ANALYZE " + ddl.qualified(target.definition().name()));
    }
  }

  /**
   * Each step counts the rows of the one before, which is what makes PostgreSQL run them in order.
   */
  private String steps(WorkingTable table, int number) {
    Target target = targets.apply(table.name());
    String assignments =
        cells(
            target.definition(),
            field -> !isAlwaysGenerated(field),
            (name, value) -> name + " = " + value);
    String update =
        assignments.isEmpty()
            ? "TABLE deleted" + number
            : "UPDATE %s AS live SET %s FROM wanted%s AS given WHERE %s AND (SELECT count(*) FROM deleted%s) >= 0 RETURNING 1"
                .formatted(table.source(), assignments, number, table.hasKeyOf("given"), number);
    return """
    changed%1$s AS MATERIALIZED (%2$s),
    wanted%1$s AS MATERIALIZED (%3$s),
    deleted%1$s AS (DELETE FROM %4$s AS live USING (TABLE changed%1$s EXCEPT SELECT %5$s FROM wanted%1$s) AS gone WHERE %6$s RETURNING 1),
    updated%1$s AS (%7$s),
    inserted%1$s AS (%8$s WHERE NOT EXISTS (%9$s OFFSET 0) AND (SELECT count(*) FROM updated%1$s) >= 0 AND (SELECT count(*) FROM deleted%1$s) >= 0)\
    """
        .formatted(
            number,
            Delta.keys(table, target.rows()),
            target.rows().among("TABLE changed" + number),
            table.source(),
            Layout.list("", table.layout().keyColumns()),
            table.hasKeyOf("gone"),
            update,
            insert(target, "wanted" + number),
            table.at("given"));
  }

  private String insert(Target target, String source) {
    return insertGiven(ddl, target.definition()) + " FROM " + source + " AS given";
  }

  /** An INSERT, without its FROM, of a stored row that is named {@code given}. */
  static String insertGiven(Ddl ddl, TableDefinition table) {
    String names = cells(table, field -> true, (name, value) -> name);
    return "INSERT INTO %s %s SELECT %s"
        .formatted(
            ddl.qualified(table.name()),
            names.isEmpty() ? "" : "(" + names + ") OVERRIDING SYSTEM VALUE",
            cells(table, field -> true, (name, value) -> value));
  }

  /**
   * A list with an item for each column that is not computed, from its quoted name and its stored
   * value.
   */
  private static String cells(
      TableDefinition table, Predicate<Field> wanted, BiFunction<String, String, String> item) {
    StringJoiner items = new StringJoiner(", ");
    for (int position = 0; position < table.columns().size(); position++) {
      Field field = table.columns().get(position);
      if (field.computed() == null && wanted.test(field)) {
        String stored = "given." + Layout.column(position);
        items.add(
            item.apply(
                Sql.quote(field.name()),
                Layout.isConverted(table, field)
                    ? "CAST(" + stored + " AS " + Fragments.checked(field.type()) + ")"
                    : stored));
      }
    }
    return items.toString();
  }

  private static boolean isAlwaysGenerated(Field field) {
    return field.identity() != null && field.identity().always();
  }
}
