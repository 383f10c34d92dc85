package dev.granary.sql.internal.postgres.dependents;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import dev.granary.error.GranaryException;
import dev.granary.schema.ColumnType;
import dev.granary.sql.internal.jdbc.SqlConnection;
import dev.granary.sql.internal.statement.Sql;
import dev.granary.sql.internal.statement.SqlFiles;
import dev.granary.value.Json;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Something that would go, or stand in the way, if a table or type were dropped.
 *
 * @param table the dropped table that it is part of, if any
 * @param drop the statement that takes it out of the way, if it needs one
 * @param statements those that make it again
 */
public record Dependent(
    String label, @Nullable String table, @Nullable String drop, List<String> statements) {
  private static final String QUERY = SqlFiles.read(Dependent.class, "dependents.sql");

  /** The tables are given by their oids, and the types by their qualified names. */
  public static List<Dependent> find(
      SqlConnection connection, Collection<Long> tables, Collection<String> types) {
    Sql query =
        Sql.of(QUERY)
            .with(
                ColumnType.TEXT,
                tables.stream().map(String::valueOf).collect(joining(",", "{", "}")))
            .with(
                ColumnType.TEXT,
                types.stream()
                    .map(name -> '"' + name.replace("\\", "\\\\").replace("\"", "\\\"") + '"')
                    .collect(joining(",", "{", "}")));
    return connection.texts(query, 1).stream()
        .map(row -> parse(row.require("0", String.class)))
        .toList();
  }

  public static Dependent parse(String document) {
    return requireNonNull(Json.parse(document).as(Dependent.class));
  }

  public static List<String> drops(Collection<Dependent> dependents) {
    return dependents.stream().flatMap(dependent -> Stream.ofNullable(dependent.drop())).toList();
  }

  /** Makes all that can be made, and returns why each of the rest cannot. */
  public static Map<Dependent, GranaryException> restore(
      SqlConnection connection, Collection<Dependent> dependents) {
    return Attempts.untilSettled(
        connection,
        dependents,
        dependent -> dependent.statements().forEach(connection::executeOnce));
  }
}
