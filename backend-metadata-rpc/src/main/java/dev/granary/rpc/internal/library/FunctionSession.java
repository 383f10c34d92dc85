package dev.granary.rpc.internal.library;

import static dev.granary.internal.Names.quote;
import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.node.ArrayNode;
import dev.granary.Route;
import dev.granary.error.BadInputException;
import dev.granary.error.ConflictException;
import dev.granary.error.ConstraintViolationException;
import dev.granary.error.LimitExceededException;
import dev.granary.internal.Names;
import dev.granary.internal.Races;
import dev.granary.internal.check.Keys;
import dev.granary.query.Aggregate;
import dev.granary.query.Sort;
import dev.granary.rpc.internal.function.Cells;
import dev.granary.rpc.internal.function.FunctionDialect;
import dev.granary.rpc.internal.function.LibraryFunctions;
import dev.granary.rpc.internal.function.LibraryFunctions.Definition;
import dev.granary.rpc.internal.function.Loan;
import dev.granary.rpc.internal.function.Nodes;
import dev.granary.rpc.internal.function.Portals;
import dev.granary.rpc.internal.function.SqlState;
import dev.granary.rpc.internal.function.UserDatabase;
import dev.granary.rpc.internal.library.HeldTables.Held;
import dev.granary.schema.Table;
import dev.granary.spi.Grouping;
import dev.granary.spi.ReadSession;
import dev.granary.spi.Selection;
import dev.granary.spi.SnapshotKeeper;
import dev.granary.sql.internal.jdbc.RowReader;
import dev.granary.sql.internal.jdbc.SqlConnection;
import dev.granary.sql.internal.postgres.PostgresErrors;
import dev.granary.sql.internal.postgres.PostgresTypes;
import dev.granary.sql.internal.postgres.table.TableSession;
import dev.granary.value.Key;
import dev.granary.value.Row;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Reads a schema, or a snapshot of it, from one moment. Each table is locked against schema changes
 * when it is first named.
 */
class FunctionSession implements ReadSession {
  final String schema;
  final Loan loan;
  final LibraryFunctions functions;
  final Map<String, Held> held = new HashMap<>();

  private final HeldTables parsed;
  private final String isolation;
  private final SnapshotKeeper.@Nullable Entry snapshot;
  private boolean momentFixed;

  FunctionSession(
      UserDatabase database,
      String schema,
      HeldTables parsed,
      String isolation,
      SnapshotKeeper.@Nullable Entry snapshot) {
    this.schema = schema;
    this.parsed = parsed;
    this.isolation = isolation;
    this.snapshot = snapshot;
    this.loan = database.borrow(new FunctionDialect(this::explain));
    this.functions = LibraryFunctions.MAPPERS.on(loan.sql());
    try {
      loan.lease().begin(isolation);
    } catch (RuntimeException failure) {
      loan.close();
      throw failure;
    }
  }

  @Override
  public List<Table> tables() {
    momentFixed = true;
    return (snapshot == null ? functions.listDefinitions(schema) : copies(snapshot, null))
        .stream().map(found -> parsed.parse(found).definition()).toList();
  }

  @Override
  public Optional<Table> table(String name) {
    if (!held.containsKey(name) && Names.isValid(name)) {
      (momentFixed ? find(name) : Races.retry(() -> findFirst(name)))
          .forEach(found -> held.put(name, parsed.parse(found)));
      momentFixed = true;
    }
    return Optional.ofNullable(held.get(name)).map(Held::definition);
  }

  @Override
  public Optional<Row> get(Route route, Table table, Key key) {
    Selection selection =
        new Selection(
            table,
            table.shape(),
            Keys.matching(table.keyColumns(), key),
            List.of(),
            0,
            OptionalLong.empty());
    try (Stream<Row> rows = select(route, selection)) {
      return rows.findFirst();
    }
  }

  @Override
  public Stream<Row> select(Route route, Selection selection) {
    Table table = selection.table();
    ArrayNode sort = Nodes.array();
    for (Sort term : selection.order()) {
      String column = PostgresTypes.physical(term.column());
      sort.add(
          term.descending()
              ? Nodes.object().put("column", column).put("descending", true)
              : Nodes.of(column));
    }
    String portal =
        functions.openRows(
            oid(route, table),
            Cells.names(selection.columns().columns()).toString(),
            Cells.filter(table, selection.filter()).toString(),
            sort.toString(),
            selection.limit().isPresent() ? selection.limit().getAsLong() : null,
            selection.skip());
    return Portals.read(loan.sql(), portal, RowReader.of(table, selection.columns()));
  }

  @Override
  public Stream<Row> group(Route route, Grouping grouping) {
    Table table = grouping.table();
    ArrayNode summaries = Nodes.array();
    for (Aggregate aggregate : grouping.aggregates()) {
      String column = aggregate.column();
      summaries
          .addObject()
          .put("as", "figure")
          .put("function", aggregate.function().name())
          .put("column", column == null ? null : PostgresTypes.physical(column));
    }
    String portal =
        functions.openGroups(
            oid(route, table),
            Cells.filter(table, grouping.filter()).toString(),
            Cells.names(grouping.groups()).toString(),
            summaries.toString());
    try {
      return Portals.read(loan.sql(), portal, RowReader.of(grouping));
    } catch (BadInputException failure) {
      throw SqlState.is(failure, "22003")
          ? new LimitExceededException(
              "A sum over table " + quote(table.name()) + " is too large for its type.", failure)
          : failure;
    }
  }

  @Override
  public long highestKey(Table table) {
    return functions.keysGiven(hold(table.name()).oid());
  }

  @Override
  public void close() {
    loan.close();
  }

  final long oid(Route route, Table table) {
    Routes.checkTables(route);
    return hold(table.name()).oid();
  }

  final Held hold(String table) {
    if (table(table).isEmpty()) {
      throw TableSession.changed(table);
    }
    return requireNonNull(held.get(table));
  }

  /** For work that a new start would undo. */
  final SqlConnection connection() {
    momentFixed = true;
    return loan.sql();
  }

  private List<Definition> find(String name) {
    return snapshot == null ? functions.holdTable(schema, name) : copies(snapshot, name);
  }

  /**
   * A function's moment is fixed before it waits for its lock. While nothing has been read, a later
   * moment will do.
   */
  private List<Definition> findFirst(String name) {
    try {
      return find(name);
    } catch (ConflictException changed) {
      loan.lease().rollBack();
      loan.lease().begin(isolation);
      throw changed;
    }
  }

  private List<Definition> copies(SnapshotKeeper.Entry entry, @Nullable String table) {
    return functions.snapshotDefinitions(
        Nodes.of(schema).toString(), entry.name(), entry.id(), table);
  }

  private Optional<ConstraintViolationException> explain(PostgresErrors.Refusal refusal) {
    Held table = refusal.schema().equals(schema) ? held.get(refusal.table()) : null;
    return table == null
        ? parsed.explain(loan.database(), refusal)
        : table.relation().explain(refusal);
  }
}
