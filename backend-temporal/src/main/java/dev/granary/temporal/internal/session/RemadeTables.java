package dev.granary.temporal.internal.session;

import static dev.granary.internal.Names.quote;

import com.google.common.collect.Lists;
import dev.granary.error.BadInputException;
import dev.granary.error.ConstraintViolationException;
import dev.granary.schema.Column;
import dev.granary.schema.ColumnType;
import dev.granary.schema.Reference;
import dev.granary.schema.Table;
import dev.granary.sql.internal.jdbc.Savepoints;
import dev.granary.sql.internal.jdbc.SqlConnection;
import dev.granary.sql.internal.postgres.KeySequences;
import dev.granary.sql.internal.postgres.PostgresTypes;
import dev.granary.sql.internal.postgres.dependents.Attempts;
import dev.granary.sql.internal.postgres.dependents.Dependent;
import dev.granary.sql.internal.statement.Sql;
import dev.granary.temporal.internal.history.BitemporalPoint;
import dev.granary.temporal.internal.history.HistoryMapper;
import dev.granary.temporal.internal.history.SqlDetails;
import dev.granary.temporal.internal.table.HistoryColumn;
import dev.granary.temporal.internal.table.TrackedTable;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The tables that a restore makes anew, since no ALTER TABLE can put a column back in its place.
 * Each keeps what SQL has given it. A column or table that comes back has what it had at the
 * snapshot.
 */
final class RemadeTables {
  private static final Logger LOG = LoggerFactory.getLogger(RemadeTables.class);

  private final PresentTransaction transaction;
  private final SqlConnection connection;
  private final String schema;
  private final Map<Integer, SqlDetails> atSnapshot;
  private final Map<String, SqlDetails> atStart;
  private final Map<String, List<Reference>> referencesAtStart;

  /** Of the tables that were dropped to be made anew, by name. */
  private final Map<String, Table> dropped = new HashMap<>();

  private Map<String, SqlDetails> atDrop = Map.of();
  private List<Dependent> dependents = List.of();
  private final Map<List<String>, Long> counters = new HashMap<>();
  private final List<String> rules = new ArrayList<>();
  private final List<String> grants = new ArrayList<>();

  /** Comes before the restore changes anything. */
  RemadeTables(PresentTransaction transaction, String schema, BitemporalPoint point) {
    this.transaction = transaction;

    this.connection = transaction.writing();
    this.schema = schema;
    this.atSnapshot = SqlDetails.stored(connection, point);
    this.atStart = SqlDetails.present(connection, schema);
    this.referencesAtStart =
        transaction.tables().stream().collect(Collectors.toMap(Table::name, Table::references));
  }

  /** Drops tables that have the snapshot's names already, and none but its columns. */
  void drop(List<String> names) {
    if (names.isEmpty()) {
      return;
    }
    atDrop = SqlDetails.present(connection, schema);
    dependents =
        Dependent.find(
            connection,
            names.stream()
                .map(
                    name ->
                        connection.number(
                            Sql.of("SELECT ?::regclass::oid::bigint")
                                .with(ColumnType.TEXT, primary(name))))
                .toList(),
            List.of());
    List<String> drops = new ArrayList<>(Dependent.drops(dependents));
    for (String name : names) {
      dropped.put(name, transaction.require(name));
      sequences(name)
          .forEach(
              (column, sequence) ->
                  counters.put(List.of(name, column), KeySequences.reached(connection, sequence)));
      // A sequence that stays keeps its grants, and the other tables that use it.
      details(atDrop, name).columns().stream()
          .flatMap(column -> Stream.ofNullable(column.serial()))
          .forEach(serial -> connection.executeOnce("ALTER SEQUENCE " + serial + " OWNED BY NONE"));
      drops.add("DROP TABLE " + primary(name));
    }
    transaction.define(List.of(Routes.PRIMARY), steps -> Attempts.all(connection, drops));
  }

  /** Makes a table with its columns and key. */
  void create(TrackedTable then) {
    Table table = then.definition();
    Table old = dropped.getOrDefault(table.name(), Table.of(table.name()));
    Predicate<String> returns = column -> !old.hasColumn(PostgresTypes.logical(column));
    SqlDetails now = details(dropped.containsKey(table.name()) ? atDrop : Map.of(), table.name());
    SqlDetails before = atSnapshot.getOrDefault(then.id(), SqlDetails.NONE);
    List<SqlDetails.Declared> declared =
        Stream.concat(
                now.columns().stream(),
                before.columns().stream().filter(column -> returns.test(column.name())))
            .toList();
    try {
      Savepoints.around(connection, () -> create(table, declared));
    } catch (BadInputException needsSomethingGone) {
      LOG.warn(
          "Columns of table {} come back without their own types and defaults: {}",
          quote(table.name()),
          needsSomethingGone.getMessage());
      create(table, now.columns());
    }
    Stream.concat(
            now.rules().stream(),
            before.rules().stream()
                .filter(
                    rule -> old.columns().isEmpty() || rule.columns().stream().anyMatch(returns))
                .filter(
                    rule ->
                        now.rules().stream().noneMatch(kept -> kept.name().equals(rule.name()))))
        .filter(rule -> !rule.foreign())
        .forEach(rule -> rules.add(rule.statement(primary(table.name()))));
    before.grants().stream()
        .filter(
            grant ->
                old.columns().isEmpty() || (grant.column() != null && returns.test(grant.column())))
        .forEach(grant -> grants.add(grant.statement(primary(table.name()))));
  }

  /**
   * Once the rows are in, adds checks and indexes, and moves each counter past the numbers that
   * history has.
   */
  void complete(Collection<TrackedTable> tables) {
    for (TrackedTable table : tables) {
      String name = table.definition().name();
      Map<String, HistoryColumn> slots = table.live();
      sequences(name)
          .forEach(
              (column, sequence) -> {
                HistoryColumn slot = slots.get(column);
                long held =
                    slot == null || slot.column().type() != ColumnType.LONG
                        ? 0
                        : connection.numberOnce(
                            "SELECT max(" + slot.cell() + ") FROM " + table.history());
                KeySequences.raise(
                    connection,
                    sequence,
                    Math.max(held, counters.getOrDefault(List.of(name, column), 0L)));
              });
    }
    run(rules);
  }

  /** Adds a reference with the name, timing and actions that SQL gave it, if it did. */
  void addForeignKey(TrackedTable then, Reference reference) {
    String name = then.definition().name();
    List<String> columns = Lists.transform(reference.columns(), PostgresTypes::physical);
    SqlDetails details =
        referencesAtStart.getOrDefault(name, List.of()).contains(reference)
            ? details(atStart, name)
            : atSnapshot.getOrDefault(then.id(), SqlDetails.NONE);
    run(
        details.rules().stream()
            .filter(
                rule ->
                    rule.foreign()
                        && rule.columns().equals(columns)
                        && then.definition().references().stream()
                                .filter(other -> other.columns().equals(reference.columns()))
                                .count()
                            == 1)
            .map(rule -> rule.statement(primary(name)))
            .toList());
  }

  /** Last of all, so that no trigger fires for a row that is only restored. */
  void restoreDependents() {
    Dependent.restore(connection, dependents)
        .forEach(
            (dependent, failure) -> {
              throw new BadInputException(
                  "The %s would stop working. %s Drop it, and restore again."
                      .formatted(dependent.label(), failure.getMessage()),
                  failure);
            });
    run(grants);
  }

  private Table create(Table table, List<SqlDetails.Declared> declared) {
    List<SqlDetails.Declared> serials =
        declared.stream().filter(column -> column.serial() != null).toList();
    serials.forEach(
        column ->
            connection.executeOnce(
                "CREATE SEQUENCE IF NOT EXISTS " + column.serial() + " " + column.serialOptions()));
    // Without a declaration, only a key can be generated.
    List<Column> columns =
        table.columns().stream()
            .map(
                column -> {
                  boolean generable =
                      table.keyColumns().equals(List.of(column.name()))
                          && column.type() != ColumnType.TEXT;
                  return generable || column.defaultValue().isPresent()
                      ? column
                      : column.withoutDefault();
                })
            .toList();
    transaction.createAs(
        Routes.PRIMARY,
        table
            .withChecks(List.of())
            .withIndexes(List.of())
            .withReferences(List.of())
            .withColumns(columns),
        declared.stream()
            .collect(
                Collectors.toMap(
                    column -> PostgresTypes.logical(column.name()),
                    SqlDetails.Declared::declaration)));
    serials.forEach(
        column ->
            connection.executeOnce(
                "ALTER SEQUENCE "
                    + column.serial()
                    + " OWNED BY "
                    + primary(table.name())
                    + "."
                    + Sql.quote(column.name())));
    return table;
  }

  /**
   * A rule that the rows break fails the restore. One that needs a function or role which is gone
   * is only logged.
   */
  private void run(List<String> statements) {
    if (!statements.isEmpty()) {
      transaction.define(
          List.of(Routes.PRIMARY),
          steps ->
              Attempts.untilSettled(connection, statements, connection::executeOnce)
                  .forEach(
                      (statement, failure) -> {
                        if (failure instanceof ConstraintViolationException) {
                          throw failure;
                        }
                        LOG.warn(
                            "The restore could not run {}: {}", statement, failure.getMessage());
                      }));
    }
  }

  private Map<String, String> sequences(String table) {
    return HistoryMapper.MAPPERS.on(connection).columns(primary(table)).stream()
        .filter(column -> !column.sequence().isEmpty())
        .collect(
            Collectors.toMap(
                column -> PostgresTypes.logical(column.name()), HistoryMapper.ColumnRow::sequence));
  }

  private String primary(String table) {
    return transaction.tracking().primary(table);
  }

  private static SqlDetails details(Map<String, SqlDetails> all, String table) {
    return all.getOrDefault(table, SqlDetails.NONE);
  }
}
