package dev.granary.sql.internal.session;

import static dev.granary.internal.Names.quote;

import com.google.common.base.Suppliers;
import dev.granary.error.BadInputException;
import dev.granary.error.LimitExceededException;
import dev.granary.internal.check.Keys;
import dev.granary.internal.query.DerivedRead;
import dev.granary.internal.query.Term;
import dev.granary.schema.Table;
import dev.granary.spi.Grouping;
import dev.granary.spi.Selection;
import dev.granary.sql.internal.jdbc.KeyLookup;
import dev.granary.sql.internal.jdbc.Pipeline;
import dev.granary.sql.internal.jdbc.RowReader;
import dev.granary.sql.internal.jdbc.SqlConnection;
import dev.granary.sql.internal.statement.Dialect;
import dev.granary.sql.internal.statement.Sql;
import dev.granary.sql.internal.statement.Statements;
import dev.granary.value.Key;
import dev.granary.value.Row;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Stream;

/**
 * Where the rows of one table are: in a live table, a union of files, an image, a history as of
 * some time, or sheets of JSON. It compiles each checked read to one statement. Thread-safe.
 */
public class TableSource {
  /** A compiled read. */
  public record Read(Sql sql, RowReader reader) {
    public Pipeline<List<Row>> whole() {
      return Pipeline.rows(sql.typed(), reader);
    }
  }

  private final Table table;
  private final Statements statements;
  private final Supplier<KeyLookup> lookup;

  /** {@code from} is a qualified name or a subquery. */
  public TableSource(Dialect dialect, Table table, String from) {
    Statements compiler = new Statements(dialect, table, from);
    this.table = table;
    this.statements = compiler;
    this.lookup = Suppliers.memoize(() -> new KeyLookup(table, compiler));
  }

  public final Table table() {
    return table;
  }

  public final Statements statements() {
    return statements;
  }

  public final KeyLookup lookup() {
    return lookup.get();
  }

  public Optional<Row> get(SqlConnection connection, Key key) {
    return lookup().get(connection, key);
  }

  /** A get as a selection. */
  public final Read get(Key key) {
    return select(
        new Selection(
            table,
            table.shape(),
            Keys.matching(table.keyColumns(), key),
            List.of(),
            0,
            OptionalLong.empty()));
  }

  public Read select(Selection selection) {
    return new Read(statements.select(selection), RowReader.of(table, selection.columns()));
  }

  /** {@code lenient} reads a value that its column's type cannot hold, such as NaN, as text. */
  public final Stream<Row> select(SqlConnection connection, Selection selection, boolean lenient) {
    Read read = select(selection);
    return connection.query(read.sql(), lenient ? read.reader().lenient() : read.reader());
  }

  /** {@code sources} gives the source of each other table that the read needs. */
  public final Read compile(DerivedRead read, Function<Term.Step, TableSource> sources) {
    Statements derived =
        statements.deriving(read.table(), step -> sources.apply(step).statements());
    return read.match(
        rows -> {
          Selection selection = rows.selection();
          return rows.isPlain()
              ? select(selection)
              : new Read(
                  rows.distinct()
                      ? derived.selectDistinct(selection)
                      : rows.partition().isEmpty()
                          ? derived.select(selection)
                          : derived.selectFirsts(selection, rows.partition()),
                  RowReader.of(selection.table(), selection.columns()));
        },
        groups -> new Read(derived.group(groups.grouping()), RowReader.of(groups.grouping())));
  }

  public final Read group(Grouping grouping) {
    return new Read(statements.group(grouping), RowReader.of(grouping));
  }

  public final Stream<Row> group(SqlConnection connection, Grouping grouping) {
    return sum(connection, group(grouping));
  }

  /** Runs a read that may add numbers up. */
  final Stream<Row> sum(SqlConnection connection, Read read) {
    try {
      return connection.query(read.sql(), read.reader());
    } catch (BadInputException failure) {
      throw connection.dialect().isOverflow(failure)
          ? new LimitExceededException(
              "A sum over table " + quote(table.name()) + " is too large for its type.", failure)
          : failure;
    }
  }
}
