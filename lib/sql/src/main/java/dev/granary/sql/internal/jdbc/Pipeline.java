package dev.granary.sql.internal.jdbc;

import dev.granary.sql.internal.statement.Sql;
import dev.granary.sql.internal.statement.ValueCodec;
import dev.granary.value.Row;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.StringJoiner;
import java.util.function.Function;

/**
 * Statements that go to a server together, in one round trip. One of them has the result, and the
 * first that fails ends the rest. Immutable.
 *
 * <p>The PostgreSQL driver awaits an answer around a statement that has both a parameter without a
 * type and a result of unbounded length. Make such a statement {@link Sql#typed}.
 */
public final class Pipeline<T> {
  /** Changes settings of the driver's statement. */
  @FunctionalInterface
  public interface Setup {
    void apply(PreparedStatement statement) throws SQLException;
  }

  @FunctionalInterface
  private interface Result<T> {
    T read(PreparedStatement statement, ValueCodec codec) throws SQLException;
  }

  private final List<Sql> statements;
  private final int main;
  private final Result<T> result;
  private final Setup setup;

  private Pipeline(List<Sql> statements, Result<T> result) {
    this(statements, 0, result, statement -> {});
  }

  private Pipeline(List<Sql> statements, int main, Result<T> result, Setup setup) {
    this.setup = setup;
    this.statements = statements;
    this.main = main;
    this.result = result;
  }

  /** Gives the number of rows that a statement changes. */
  public static Pipeline<Long> update(Sql sql) {
    return new Pipeline<>(List.of(sql), (statement, codec) -> statement.getLargeUpdateCount());
  }

  /** Gives the one number that a query selects. */
  public static Pipeline<Long> number(Sql sql) {
    return new Pipeline<>(
        List.of(sql),
        (statement, codec) -> {
          try (ResultSet result = statement.getResultSet()) {
            result.next();
            return result.getLong(1);
          }
        });
  }

  public static Pipeline<List<Row>> rows(Sql sql, RowReader reader) {
    return new Pipeline<>(
        List.of(sql),
        (statement, codec) -> {
          List<Row> rows = new ArrayList<>();
          try (ResultSet result = statement.getResultSet()) {
            while (result.next()) {
              rows.add(reader.read(result, codec));
            }
          }
          return rows;
        });
  }

  /**
   * Returns a pipeline with more statements in front. Each {@link Sql} is exactly one statement.
   */
  public Pipeline<T> after(List<Sql> earlier) {
    return new Pipeline<>(concat(earlier, statements), main + earlier.size(), result, setup);
  }

  /** Returns a pipeline with more statements at its end. */
  public Pipeline<T> then(List<Sql> later) {
    return new Pipeline<>(concat(statements, later), main, result, setup);
  }

  /** Returns a pipeline that changes settings of the driver's statement before each run. */
  public Pipeline<T> with(Setup settings) {
    return new Pipeline<>(statements, main, result, settings);
  }

  public <R> Pipeline<R> map(Function<T, R> mapping) {
    return new Pipeline<>(
        statements,
        main,
        (statement, codec) -> mapping.apply(result.read(statement, codec)),
        setup);
  }

  String text() {
    StringJoiner text = new StringJoiner(";\n");
    statements.forEach(sql -> text.add(sql.text()));
    return text.toString();
  }

  T run(PreparedStatement statement, ValueCodec codec) throws SQLException {
    int bound = 0;
    for (Sql sql : statements) {
      bound = sql.bind(statement, codec, bound);
    }
    setup.apply(statement);
    statement.execute();
    statement.clearParameters();
    for (int passed = 0; passed < main; passed++) {
      statement.getMoreResults();
    }
    return result.read(statement, codec);
  }

  private static List<Sql> concat(List<Sql> first, List<Sql> second) {
    List<Sql> all = new ArrayList<>(first.size() + second.size());
    all.addAll(first);
    all.addAll(second);
    return all;
  }
}
