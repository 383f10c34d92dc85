package dev.granary.versioned.internal.checkout;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import com.google.common.collect.Maps;
import dev.granary.error.BadInputException;
import dev.granary.error.ConstraintViolationException;
import dev.granary.error.LimitExceededException;
import dev.granary.sql.internal.jdbc.Savepoints;
import dev.granary.sql.internal.jdbc.SqlConnection;
import dev.granary.sql.internal.postgres.dependents.Attempts;
import dev.granary.sql.internal.statement.Sql;
import dev.granary.versioned.internal.definition.Ddl;
import dev.granary.versioned.internal.definition.Part;
import dev.granary.versioned.internal.definition.SchemaObjects;
import dev.granary.versioned.internal.definition.TableDefinition;
import dev.granary.versioned.internal.meta.MetaTables;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.stream.Stream;

/**
 * Finds out what PostgreSQL refuses of some tables, whatever the reason. It makes them in a schema
 * of its own, offers their rows one by one, and undoes it all.
 */
public final class TrialCheckout {
  private static final int MOST_ROWS = 10_000;
  private static final String ONE_BY_ONE =
      """
      #variable_conflict use_column
      DECLARE
        given record;
        room integer := %4$s;
      BEGIN
        FOR given IN %1$s LOOP
          BEGIN
            %2$s;
          EXCEPTION WHEN data_exception OR integrity_constraint_violation OR program_limit_exceeded OR plpgsql_error THEN
            INSERT INTO pg_temp._granary_refused VALUES (ARRAY[%3$s], SQLERRM);
            room := room - 1;
            EXIT WHEN room = 0;
          END;
        END LOOP;
      END\
      """;

  /** A refused row; {@code key} is the literal of an array of its key's texts. */
  public record RefusedRow(String key, String reason) {}

  /** The refused rows of each table, and why each of some tables or types cannot be made. */
  public record Refusals(Map<String, List<RefusedRow>> rows, Map<String, String> definitions) {}

  private final MetaTables meta;
  private final SqlConnection connection;
  private final String schema = "_granary_trial_" + UUID.randomUUID().toString().replace("-", "");
  private final Ddl ddl;

  public TrialCheckout(MetaTables meta) {
    this.meta = meta;
    this.connection = meta.connection();
    this.ddl = new Ddl(connection, schema);
  }

  /** References are not checked. */
  public Refusals run(Map<String, Target> targets, SchemaObjects shared) {
    Savepoints.begin(connection);
    try {
      connection.executeOnce(
          """
          CREATE SCHEMA %1$s;
          SELECT set_config('search_path', '%1$s, ' || current_setting('search_path'), true);
          SET CONSTRAINTS ALL IMMEDIATE;
          CREATE TEMP TABLE _granary_refused (key text[], reason text)\
          """
              .formatted(schema));
      Map<String, String> definitions = define(targets, shared);
      Map<String, List<RefusedRow>> rows = new LinkedHashMap<>();
      targets.forEach(
          (name, target) ->
              rows.put(name, definitions.containsKey(name) ? List.of() : refused(target)));
      rows.values().removeIf(List::isEmpty);
      return new Refusals(rows, definitions);
    } finally {
      Savepoints.end(connection, false);
    }
  }

  /** A type must exist before what uses it, or that would get the checked-out type of its name. */
  private Map<String, String> define(Map<String, Target> targets, SchemaObjects shared) {
    shared.sequences().forEach(sequence -> ddl.define(sequence, false));
    Map<String, Runnable> steps = new LinkedHashMap<>();
    shared.types().stream()
        .sorted(Comparator.comparing(type -> shared.neededFor(List.of(type.name())).types().size()))
        .forEach(type -> steps.put(type.name(), () -> ddl.create(type)));
    targets.forEach(
        (name, target) ->
            steps.put(
                name,
                () -> {
                  ddl.create(target.definition());
                  ddl.complete(withoutUnprovenChecks(target.definition()));
                }));
    return Maps.transformValues(
        Attempts.untilSettled(
            connection, steps.keySet(), name -> requireNonNull(steps.get(name)).run()),
        failure -> String.valueOf(failure.getMessage()));
  }

  private List<RefusedRow> refused(Target target) {
    String insert = RowChanges.insertGiven(ddl, target.definition());
    try {
      return Savepoints.around(
          connection,
          () -> {
            connection.executeOnce(insert + " FROM (" + target.rows().all() + ") AS given");
            return List.of();
          });
    } catch (BadInputException | ConstraintViolationException | LimitExceededException someRow) {
      // Of two rows that exclude each other, only the second is refused.
      return Stream.of("ASC", "DESC")
          .flatMap(order -> oneByOne(target, insert, order).stream())
          .distinct()
          .toList();
    }
  }

  private List<RefusedRow> oneByOne(Target target, String insert, String order) {
    List<String> key = target.rows().layout().keyColumns();
    String rows =
        "SELECT * FROM (%s) AS stored ORDER BY ROW(%s) %s"
            .formatted(target.rows().all(), String.join(", ", key), order);
    String texts = key.stream().map(column -> "given." + column + "::text").collect(joining(", "));
    Savepoints.begin(connection);
    try {
      connection.executeOnce(
          "DO " + Sql.literal(ONE_BY_ONE.formatted(rows, insert, texts, MOST_ROWS)));
      return meta.rows(2, "TABLE pg_temp._granary_refused").stream()
          .map(row -> new RefusedRow(row.get(0), row.get(1)))
          .toList();
    } finally {
      Savepoints.end(connection, false);
    }
  }

  private static TableDefinition withoutUnprovenChecks(TableDefinition table) {
    return new TableDefinition(
        table.parts().stream()
            .map(part -> part.withChecks(part.checks().stream().filter(Part.Check::valid).toList()))
            .toList(),
        table.uses());
  }
}
