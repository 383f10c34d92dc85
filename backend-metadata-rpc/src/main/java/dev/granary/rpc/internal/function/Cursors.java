package dev.granary.rpc.internal.function;

import com.google.common.collect.AbstractIterator;
import dev.granary.error.GranaryException;
import dev.granary.internal.Resources;
import dev.granary.sql.internal.jdbc.Batches;
import dev.granary.sql.internal.jdbc.RowReader;
import dev.granary.sql.internal.jdbc.SqlConnection;
import dev.granary.sql.internal.statement.Sql;
import dev.granary.value.Row;
import java.util.Collections;
import java.util.Iterator;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Reads the cursors that functions open. */
public final class Cursors {
  private static final int FIRST_ROWS = 32;
  private static final int MOST_ROWS = 2_000;
  private static final int LENGTH = 2 << 20;

  private Cursors() {}

  /** Fetches the first rows at once, so that most failures come from this call. */
  public static Stream<Row> read(SqlConnection connection, String portal, RowReader reader) {
    Fetcher fetcher = new Fetcher(connection, Sql.quote(portal), reader);
    try {
      fetcher.fetch();
    } catch (RuntimeException failure) {
      fetcher.close();
      throw failure;
    }
    return Resources.stream(fetcher, fetcher::close);
  }

  private static final class Fetcher extends AbstractIterator<Row> {
    private final SqlConnection connection;
    private final String portal;
    private final RowReader reader;
    private Iterator<Row> fetched = Collections.emptyIterator();
    private long size = FIRST_ROWS;
    private long longest = 1;
    private boolean more = true;

    Fetcher(SqlConnection connection, String portal, RowReader reader) {
      this.connection = connection;
      this.portal = portal;
      this.reader = reader;
    }

    @Override
    protected @Nullable Row computeNext() {
      if (!fetched.hasNext() && more) {
        fetch();
      }
      return fetched.hasNext() ? fetched.next() : endOfData();
    }

    void fetch() {
      List<Row> rows = connection.rowsOnce("FETCH " + size + " FROM " + portal, reader);
      more = rows.size() == size;
      rows.forEach(row -> longest = Math.max(longest, Batches.length(row)));
      size = Math.max(1, Math.min(MOST_ROWS, LENGTH / longest));
      fetched = rows.iterator();
    }

    /** An open cursor would keep its transaction from altering the table. */
    void close() {
      try {
        connection.executeOnce("CLOSE " + portal);
      } catch (GranaryException failed) {
        // The transaction has failed or ended, and takes the cursor with it.
      }
    }
  }
}
