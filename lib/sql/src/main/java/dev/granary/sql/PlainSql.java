package dev.granary.sql;

import dev.granary.Capability;
import dev.granary.schema.Migration;
import dev.granary.value.Row;
import java.util.List;
import java.util.stream.Stream;
import javax.sql.DataSource;
import org.apache.ibatis.session.SqlSessionFactory;

/**
 * Runs SQL in the engine's own dialect. The store's rules hold for it as they do for the API, and
 * the API sees its changes, to tables too, at once. From the storage it takes no part in a
 * transaction; from {@link dev.granary.Transaction#extension} it is part of that one.
 */
public interface PlainSql {
  /**
   * Offers this interface, a {@link DataSource}, and a MyBatis {@link SqlSessionFactory} over it
   * that has type handlers for every column type. Add mappers to the factory's configuration.
   */
  Capability CAPABILITY =
      Capability.of("plain-sql", PlainSql.class, DataSource.class, SqlSessionFactory.class);

  /**
   * A step of {@link dev.granary.Metadata#migrate} that runs a script. Its line endings do not
   * count as an edit.
   */
  static Migration migration(String name, String script) {
    return new Migration(
        name,
        script.replace("\r\n", "\n"),
        transaction -> transaction.extension(PlainSql.class).run(script));
  }

  /**
   * Runs statements, separated by semicolons, as one transaction. The script's own BEGIN, COMMIT
   * and ROLLBACK act inside it. A failure is a {@link dev.granary.error.GranaryException}, bad
   * input for wrong SQL, and rolls back all.
   */
  void run(String script, Listener listener);

  /** Runs statements and ignores their results. */
  default void run(String script) {
    run(script, (columns, rows) -> {});
  }

  /** Receives each statement's result before the next one runs. */
  @FunctionalInterface
  interface Listener {
    /**
     * A result, readable until this returns. A value that comes straight from a table's column has
     * that column's Java class; a computed one has the class nearest to the engine's. A repeated
     * column name gets a suffix: {@code name}, {@code name_2}.
     */
    void rows(List<String> columns, Stream<Row> rows);

    /** An insert, update or delete without a result changed this many rows. */
    default void changed(long rows) {}
  }
}
