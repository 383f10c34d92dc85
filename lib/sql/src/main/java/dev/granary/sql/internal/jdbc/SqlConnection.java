package dev.granary.sql.internal.jdbc;

import com.google.common.collect.AbstractIterator;
import dev.granary.error.GranaryException;
import dev.granary.error.UnavailableException;
import dev.granary.internal.Resources;
import dev.granary.sql.internal.statement.Dialect;
import dev.granary.sql.internal.statement.Sql;
import dev.granary.value.Row;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.apache.ibatis.exceptions.PersistenceException;
import org.jspecify.annotations.Nullable;

/**
 * A physical connection with its cached statements, for one thread at a time. Failures come out as
 * {@link GranaryException}s.
 */
public final class SqlConnection implements AutoCloseable {
  /** Work on a statement, which must close any result that it opens. */
  @FunctionalInterface
  public interface Work<T> {
    T apply(PreparedStatement statement) throws SQLException;
  }

  /** One wait for the engine. It is equal only to itself. */
  public static final class Call {
    private final Thread thread = Thread.currentThread();

    public Thread thread() {
      return thread;
    }
  }

  private static final int FIRST_FETCH_ROWS = 16;
  private static final int FETCH_ROWS = 2_000;
  private static final int FETCH_LENGTH = 2 << 20;

  /** Long rows may follow short ones. So many of them, at a megabyte each, take half the heap. */
  private static final long FETCH_ROWS_OF_ANY_LENGTH =
      Math.min(FETCH_ROWS, Runtime.getRuntime().maxMemory() / (2 << 20));

  private final Connection connection;
  private final Dialect dialect;
  private final StatementCache statements;
  private @Nullable SQLException brokenBy;
  private List<Sql> deferred = List.of();
  private boolean showsCalls;
  private volatile @Nullable Call running;
  private volatile @Nullable String stopped;

  public SqlConnection(Connection connection, Dialect dialect) {
    this.connection = connection;
    this.dialect = dialect;
    this.statements = new StatementCache(connection);
  }

  public Dialect dialect() {
    return dialect;
  }

  public Connection jdbc() {
    sendDeferred();
    return connection;
  }

  /** Whether a failure may have ended the transaction. If so it runs nothing more. */
  public boolean isBroken() {
    return brokenBy != null || stopped != null;
  }

  /** Refuses all further statements, for a reason that callers are told. Any thread may call it. */
  public void stop(String reason) {
    stopped = reason;
  }

  public Optional<String> stoppedBecause() {
    return Optional.ofNullable(stopped);
  }

  /** Says whether {@link #runningCall} is to be kept. */
  public void showCalls(boolean shown) {
    showsCalls = shown;
  }

  /** For any thread. */
  public @Nullable Call runningCall() {
    return running;
  }

  /** Marks the start of a wait for the engine. {@link #leave} must follow. */
  public void enter() {
    if (showsCalls) {
      running = new Call();
    }
  }

  public void leave() {
    if (showsCalls) {
      running = null;
    }
  }

  public <T> T run(String sql, Work<T> work) {
    PreparedStatement statement = take(sql);
    enter();
    try {
      T result = work.apply(statement);
      statements.giveBack(sql, statement);
      return result;
    } catch (SQLException failure) {
      throw discard(statement, translate(failure));
    } catch (RuntimeException failure) {
      throw discard(statement, failure);
    } finally {
      leave();
    }
  }

  public <T> T run(Pipeline<T> pipeline) {
    Pipeline<T> whole = deferred.isEmpty() ? pipeline : pipeline.after(takeDeferred());
    return run(whole.text(), statement -> whole.run(statement, dialect.codec()));
  }

  /**
   * Has statements run before the next one: in the same round trip, if that is a pipeline, an
   * update or a number. They replace any that still wait.
   */
  public void defer(List<Sql> statements) {
    deferred = statements;
  }

  /** Whether statements still wait to be run. */
  public boolean hasDeferred() {
    return !deferred.isEmpty();
  }

  /** Runs a statement that will be run again, such as COMMIT. */
  public void execute(String sql) {
    run(sql, PreparedStatement::executeLargeUpdate);
  }

  /** Runs a statement without caching it, such as a definition or a setting. */
  public void executeOnce(String sql) {
    prepareForUse();
    enter();
    try (Statement statement = Scripts.start(connection, dialect, sql)) {
      Scripts.finish(dialect, statement);
    } catch (SQLException failure) {
      throw translate(failure);
    } finally {
      leave();
    }
  }

  /** Returns how many rows changed. */
  public long update(Sql sql) {
    if (!deferred.isEmpty()) {
      return run(Pipeline.update(sql));
    }
    return run(
        sql.text(),
        statement -> {
          sql.bind(statement, dialect.codec());
          long changed = statement.executeLargeUpdate();
          statement.clearParameters();
          return changed;
        });
  }

  /** Runs a query whose result is one number. */
  public long number(Sql sql) {
    if (!deferred.isEmpty()) {
      return run(Pipeline.number(sql));
    }
    return run(
        sql.text(),
        statement -> {
          sql.bind(statement, dialect.codec());
          try (ResultSet result = statement.executeQuery()) {
            result.next();
            return result.getLong(1);
          }
        });
  }

  /**
   * As {@link #number}, for a statement that is run once, and whose text may hold question marks.
   */
  public long numberOnce(String sql) {
    prepareForUse();
    enter();
    try (Statement statement = Scripts.start(connection, dialect, sql);
        ResultSet result = statement.getResultSet()) {
      result.next();
      return result.getLong(1);
    } catch (SQLException failure) {
      throw translate(failure);
    } finally {
      leave();
    }
  }

  /** Runs a query; the stream holds a statement until it ends or is closed. */
  public Stream<Row> query(Sql sql, RowReader reader) {
    String text = sql.text();
    PreparedStatement statement = take(text);
    enter();
    try {
      sql.bind(statement, dialect.codec());
      if (dialect.isServer()) {
        statement.setFetchSize(FIRST_FETCH_ROWS);
      }
      Cursor cursor = new Cursor(text, statement, statement.executeQuery(), reader);
      return Resources.stream(cursor, cursor::close);
    } catch (SQLException failure) {
      throw discard(statement, translate(failure));
    } finally {
      leave();
    }
  }

  /** The whole result of a query with a number of columns, each as text. */
  public List<Row> texts(Sql sql, int columns) {
    try (Stream<Row> rows = query(sql, RowReader.ofTexts(columns))) {
      return rows.toList();
    }
  }

  /** Turns a failure of JDBC, or of a mapper on this connection, into Granary's. */
  public GranaryException translate(SQLException failure) {
    if (dialect.endsTransaction(failure)) {
      brokenBy = failure;
    }
    String reason = stopped;
    return reason == null ? dialect.translate(failure) : new UnavailableException(reason, failure);
  }

  RuntimeException translate(PersistenceException failure) {
    for (Throwable cause = failure; cause != null; cause = cause.getCause()) {
      if (cause instanceof SQLException sqlFailure) {
        return translate(sqlFailure);
      }
    }
    return failure;
  }

  /** Called before each statement. */
  public void prepareForUse() {
    String reason = stopped;
    if (reason != null) {
      throw new UnavailableException(reason);
    }
    if (brokenBy != null) {
      throw new UnavailableException(
          "The database rolled this transaction back after an earlier failure. Start again.",
          brokenBy);
    }
    sendDeferred();
  }

  private void sendDeferred() {
    if (!deferred.isEmpty()) {
      List<Sql> waiting = takeDeferred();
      run(Pipeline.update(waiting.get(0)).then(waiting.subList(1, waiting.size())));
    }
  }

  private List<Sql> takeDeferred() {
    List<Sql> waiting = deferred;
    deferred = List.of();
    return waiting;
  }

  /** Closes the cached statements, before the connection goes back to its owner. */
  public void closeStatements() throws SQLException {
    statements.clear();
  }

  /** Closes the physical connection. A pooled one goes back through its lease instead. */
  @Override
  public void close() {
    try {
      connection.close();
    } catch (SQLException failure) {
      throw translate(failure);
    }
  }

  private PreparedStatement take(String sql) {
    prepareForUse();
    try {
      return statements.take(sql);
    } catch (SQLException failure) {
      throw translate(failure);
    }
  }

  private static RuntimeException discard(PreparedStatement statement, RuntimeException failure) {
    try {
      statement.close();
    } catch (SQLException second) {
      failure.addSuppressed(second);
    }
    return failure;
  }

  private final class Cursor extends AbstractIterator<Row> {
    private final String sql;
    private final PreparedStatement statement;
    private final ResultSet result;
    private final RowReader reader;
    private boolean failed;
    private long longest;

    Cursor(String sql, PreparedStatement statement, ResultSet result, RowReader reader) {
      this.sql = sql;
      this.statement = statement;
      this.result = result;
      this.reader = reader;
    }

    @Override
    protected @Nullable Row computeNext() {
      try {
        if (result.next()) {
          Row row = reader.read(result, dialect.codec());
          if (dialect.isServer()) {
            fitFetchSize(row);
          }
          return row;
        }
        if (connection.isClosed()) {
          // The driver ends a result quietly when its connection is closed under it.
          throw new UnavailableException("The storage was closed before the stream ended.");
        }
        return endOfData();
      } catch (SQLException failure) {
        failed = true;
        throw discard(statement, translate(failure));
      }
    }

    /** Later parts of a result are as large as the longest row so far allows. */
    private void fitFetchSize(Row row) throws SQLException {
      long length = Batches.length(row) + 1;
      if (length > longest) {
        longest = length;
        result.setFetchSize(
            (int)
                Math.max(
                    1,
                    Math.min(
                        reader.hasBoundedRows() ? FETCH_ROWS : FETCH_ROWS_OF_ANY_LENGTH,
                        FETCH_LENGTH / length)));
      }
    }

    void close() {
      try {
        if (!failed && !connection.isClosed()) {
          result.close();
          statements.giveBack(sql, statement);
        }
      } catch (SQLException failure) {
        throw discard(statement, translate(failure));
      }
    }
  }

  /** Reads all the rows of a statement that must not be prepared, as its columns may vary. */
  public List<Row> rowsOnce(String sql, RowReader reader) {
    prepareForUse();
    try (Statement statement = connection.createStatement();
        ResultSet result = statement.executeQuery(sql)) {
      List<Row> rows = new ArrayList<>();
      while (result.next()) {
        rows.add(reader.read(result, dialect.codec()));
      }
      return rows;
    } catch (SQLException failure) {
      throw translate(failure);
    }
  }
}
