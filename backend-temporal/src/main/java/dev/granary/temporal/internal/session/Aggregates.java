package dev.granary.temporal.internal.session;

import static dev.granary.internal.Names.quote;
import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import com.google.common.collect.Iterators;
import dev.granary.error.BadInputException;
import dev.granary.error.ConstraintViolationException;
import dev.granary.internal.access.RowCheck;
import dev.granary.internal.check.Keys;
import dev.granary.schema.Table;
import dev.granary.spi.Violations;
import dev.granary.sql.internal.jdbc.Batches;
import dev.granary.sql.internal.jdbc.SqlConnection;
import dev.granary.sql.internal.postgres.PostgresDialect;
import dev.granary.sql.internal.statement.Sql;
import dev.granary.sql.internal.statement.Statements;
import dev.granary.temporal.Temporal;
import dev.granary.temporal.internal.table.Layout;
import dev.granary.temporal.internal.table.TrackedTable;
import dev.granary.value.Row;
import java.util.Iterator;
import java.util.List;

/** Loads a report's rows under their natural key, with no history and no matching. */
public final class Aggregates {
  private final SqlConnection connection;
  private final Table table;
  private final Statements statements;
  private final Temporal.OnDuplicate onDuplicate;
  private long given;
  private long written;

  public Aggregates(PresentTransaction transaction, Table table, Temporal.OnDuplicate onDuplicate) {
    if (!TrackedTable.isAggregate(table) || Keys.columns(table).isEmpty()) {
      throw new BadInputException(
          "Table %s is no aggregate table. One has the annotation history = false, and a key that its rows give."
              .formatted(quote(table.name())));
    }
    this.connection = transaction.writing();
    this.table = table;
    this.statements =
        new Statements(
            PostgresDialect.INSTANCE, table, transaction.tracking().primary(table.name()));
    this.onDuplicate = onDuplicate;
  }

  public Temporal.Loaded load(Iterator<Row> rows) {
    RowCheck check = new RowCheck(table, true);
    Batches.forEach(
        Iterators.transform(rows, row -> checked(check, requireNonNull(row))),
        (batch, before) -> Batches.distinctRuns(table, batch).forEach(this::write));
    return new Temporal.Loaded(written, given - written);
  }

  private Row checked(RowCheck check, Row row) {
    given++;
    try {
      Row checked = check.check(row);
      for (String key : table.keyColumns()) {
        // A generated key would make a second load write the row again.
        if (!checked.hasValues(List.of(key))) {
          throw Violations.required(table.name(), key);
        }
      }
      return checked;
    } catch (ConstraintViolationException violation) {
      throw violation.atPosition(given);
    } catch (BadInputException wrong) {
      throw new BadInputException("Row " + given + ": " + wrong.getMessage(), wrong);
    }
  }

  /** Replacing skips rows that are equal by value. */
  private void write(List<Row> rows) {
    Row.Shape shape = rows.get(0).shape();
    List<String> values =
        shape.columns().stream()
            .filter(
                name ->
                    !table.keyColumns().contains(name)
                        && table.column(name).filler().allowsUpdates())
            .toList();
    boolean replaces = onDuplicate == Temporal.OnDuplicate.REPLACE && !values.isEmpty();
    Sql sql =
        Sql.of(
            "INSERT "
                + statements.into(shape, rows.size(), replaces)
                + (replaces
                    ? " WHERE ROW(%s) IS DISTINCT FROM ROW(%s)"
                        .formatted(cells("t", values), cells("excluded", values))
                    : " ON CONFLICT (" + statements.names(table.keyColumns()) + ") DO NOTHING"));
    rows.forEach(
        row -> shape.columns().forEach(name -> sql.with(table.column(name).type(), row.get(name))));
    written += connection.update(sql);
  }

  private String cells(String alias, List<String> columns) {
    return columns.stream()
        .map(name -> Layout.stored(alias, table.column(name)))
        .collect(joining(", "));
  }
}
