package dev.granary.sql.internal.postgres.table;

import static dev.granary.internal.Names.quote;

import dev.granary.Route;
import dev.granary.error.BadInputException;
import dev.granary.error.ConflictException;
import dev.granary.error.ConstraintViolationException;
import dev.granary.error.GranaryException;
import dev.granary.error.LimitExceededException;
import dev.granary.internal.Names;
import dev.granary.internal.Races;
import dev.granary.schema.Table;
import dev.granary.spi.Grouping;
import dev.granary.spi.ReadSession;
import dev.granary.spi.Selection;
import dev.granary.sql.internal.jdbc.RowReader;
import dev.granary.sql.internal.jdbc.SqlConnection;
import dev.granary.sql.internal.postgres.KeySequences;
import dev.granary.sql.internal.postgres.PostgresDialect;
import dev.granary.sql.internal.postgres.PostgresErrors;
import dev.granary.sql.internal.postgres.server.Lease;
import dev.granary.sql.internal.statement.Statements;
import dev.granary.value.Key;
import dev.granary.value.Row;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.function.BiFunction;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Reads from one moment. TRUNCATE and some forms of ALTER TABLE reach into earlier moments, so each
 * table is locked against them when it is first named, and a table that they have already reached
 * is a conflict.
 */
public class TableSession implements ReadSession {
  /** What a backend that tracks changes can tell a diff; see the methods of {@link ReadSession}. */
  public interface Comparer {
    Optional<String> contentId(String table);

    Optional<Sides> differences(ReadSession earlier, Route earlierRoute, Selection selection);
  }

  private static final String NO_SUCH_TABLE = "42P01";

  /** States of a LOCK on what is absent or no table. */
  private static final Set<String> NOT_A_TABLE = Set.of(NO_SUCH_TABLE, "3F000", "42809");

  final SchemaTables schema;
  final Lease lease;
  final SqlConnection connection;
  final Map<String, KnownTable> held = new HashMap<>();

  /** Statements to run again if the transaction has to begin anew. */
  final List<String> prepared = new ArrayList<>();

  private final @Nullable String isolation;
  private boolean momentFixed;
  private boolean lenient;
  private Optional<Comparer> comparer = Optional.empty();

  TableSession(SchemaTables schema, @Nullable String isolation) {
    this.schema = schema;
    this.isolation = isolation;
    this.lease = schema.database().lease(new PostgresDialect(this::explain));
    this.connection = lease.sql();
  }

  static <S extends TableSession> S open(
      SchemaTables schema,
      @Nullable String isolation,
      BiFunction<SchemaTables, @Nullable String, S> maker) {
    S session = maker.apply(schema, isolation);
    try {
      session.begin();
      return session;
    } catch (RuntimeException failure) {
      session.close();
      throw failure;
    }
  }

  public static ConflictException changed(String table) {
    return Races.lost("The definition of table " + quote(table) + " changed meanwhile. Try again.");
  }

  /** The session's own connection, for work that the API has no word for. */
  public SqlConnection connection() {
    momentFixed = true;
    return connection;
  }

  /** From now on a value that its column's type cannot hold, such as NaN, is read as text. */
  public void readAnyValue() {
    lenient = true;
  }

  public void compareWith(Comparer tracking) {
    comparer = Optional.of(tracking);
  }

  @Override
  public Optional<String> contentId(Table table) {
    return comparer.flatMap(tracking -> tracking.contentId(table.name()));
  }

  @Override
  public Optional<Sides> differences(
      ReadSession earlier, Route earlierRoute, Route route, Selection selection) {
    schema.check(route);
    return comparer.flatMap(tracking -> tracking.differences(earlier, earlierRoute, selection));
  }

  @Override
  public List<Table> tables() {
    return schema.catalog().all(connection()).stream().map(table -> table.definition).toList();
  }

  @Override
  public Optional<Table> table(String name) {
    KnownTable table = held.get(name);
    if (table == null && Names.isValid(name)) {
      table = (momentFixed ? findThenLock(name) : lockThenFind(name)).orElse(null);
    }
    if (table == null) {
      return Optional.empty();
    }
    held.put(name, table);
    return Optional.of(table.definition);
  }

  @Override
  public Optional<Row> get(Route route, Table table, Key key) {
    return known(route, table).lookup.get(connection, key);
  }

  @Override
  public Stream<Row> select(Route route, Selection selection) {
    RowReader reader = RowReader.of(selection.table(), selection.columns());
    return connection.query(
        known(route, selection.table()).statements.select(selection),
        lenient ? reader.lenient() : reader);
  }

  @Override
  public Stream<Row> group(Route route, Grouping grouping) {
    return group(connection, known(route, grouping.table()).statements, grouping);
  }

  public static Stream<Row> group(
      SqlConnection connection, Statements statements, Grouping grouping) {
    try {
      return connection.query(statements.group(grouping), RowReader.of(grouping));
    } catch (BadInputException overflow) {
      throw new LimitExceededException(
          "A sum over table " + quote(grouping.table().name()) + " is too large for its type.",
          overflow);
    }
  }

  @Override
  public long highestKey(Table table) {
    long sequence = known(table).keySequence();
    return sequence == 0 ? 0 : KeySequences.reached(connection, Long.toString(sequence));
  }

  @Override
  public void close() {
    lease.close();
  }

  final KnownTable known(Route route, Table table) {
    schema.check(route);
    return known(table);
  }

  final KnownTable known(Table table) {
    if (!held.containsKey(table.name()) && table(table.name()).isEmpty()) {
      throw changed(table.name());
    }
    return Objects.requireNonNull(held.get(table.name()));
  }

  final void begin() {
    if (isolation == null) {
      lease.begin();
    } else {
      lease.begin(isolation);
    }
  }

  Optional<ConstraintViolationException> explain(PostgresErrors.Refusal refusal) {
    KnownTable table =
        refusal.schema().equals(schema.catalog().schema()) ? held.get(refusal.table()) : null;
    return table == null ? schema.explain(refusal) : table.relation.explain(refusal);
  }

  /** A lock takes no snapshot, so the first table of a session is never found changed. */
  private Optional<KnownTable> lockThenFind(String name) {
    try {
      return schema.catalog().lockAndFind(connection(), name);
    } catch (GranaryException failure) {

      if (!NOT_A_TABLE.contains(PostgresErrors.state(failure))) {
        throw failure;
      }
      lease.rollBack();
      begin();
      prepared.forEach(connection::executeOnce);
      return findThenLock(name);
    }
  }

  private Optional<KnownTable> findThenLock(String name) {
    Optional<KnownTable> table = schema.catalog().find(connection, name);
    try {
      if (table.isPresent() && !schema.catalog().lockAndCheck(connection, table.get())) {
        throw changed(name);
      }
    } catch (BadInputException dropped) {
      throw NOT_A_TABLE.contains(PostgresErrors.state(dropped)) ? changed(name) : dropped;
    }
    return table;
  }
}
