package dev.granary.versioned.internal.object;

import com.google.common.hash.Hasher;
import com.google.common.hash.Hashing;
import dev.granary.sql.internal.jdbc.Savepoints;
import dev.granary.sql.internal.jdbc.SqlConnection;
import dev.granary.sql.internal.postgres.CopyText;
import dev.granary.versioned.internal.meta.MetaTables;
import dev.granary.versioned.internal.meta.ObjectIndex.ObjectRow;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.LongFunction;
import java.util.stream.Stream;

/**
 * Stores a table's rows as an object, inside the caller's transaction. Equal rows are stored once.
 */
public final class ObjectWriter {
  /** Reading a row costs an index probe for each DIFF of its chain. */
  public static final int MAX_DIFFS = 16;

  /** A small table is not worth a new SNAP until this many rows have changed. */
  private static final long FEW_ROWS = 1_000;

  private final MetaTables meta;
  private final SqlConnection connection;
  private final ObjectTables tables;

  public ObjectWriter(MetaTables meta) {
    this.meta = meta;
    this.connection = meta.connection();
    this.tables = new ObjectTables(meta);
  }

  /** Returns the id of the object. It is a DIFF if {@code earlier} has most of the rows. */
  public String write(RowSet rows, Optional<Chain> earlier) {
    Optional<Chain> base =
        earlier.filter(chain -> chain.isPresent() && chain.layout().equals(rows.layout()));
    return base.flatMap(chain -> tentatively(number -> diff(rows, chain, number)))
        .or(() -> tentatively(number -> snap(rows, number)))
        .orElseThrow();
  }

  /** An object's id, and whether its rows were just written. */
  private record Outcome(Optional<String> id, boolean written) {}

  private Optional<String> tentatively(LongFunction<Outcome> writing) {
    long number = meta.objects().nextNumber();
    Savepoints.begin(connection);
    Outcome outcome = writing.apply(number);
    Savepoints.end(connection, outcome.written());
    return outcome.id();
  }

  private Outcome snap(RowSet rows, long number) {
    Layout layout = rows.layout();
    connection.executeOnce("CREATE TABLE " + Layout.snapTable(number) + " AS " + rows.all());
    tables.indexSnap(layout, number);
    Hasher id = ObjectTables.startId(layout, null);
    Tally tally = Tally.of(tables.lines(layout, number, false), id::putBytes);
    ObjectRow object =
        new ObjectRow(
            number,
            id.hash().toString(),
            layout.text(),
            null,
            tally.rows(),
            tally.rows(),
            tally.digest(),
            true);
    return register(new Chain(layout, List.of(object)));
  }

  private Outcome diff(RowSet rows, Chain base, long number) {
    Layout layout = rows.layout();
    String key = Layout.list("", layout.keyColumns());
    String columns = Layout.list("", layout.columns());
    long room =
        Math.max(
            0,
            Math.max(FEW_ROWS, base.last().tableRows() / 2)
                - base.diffs().stream().mapToLong(ObjectRow::ownRows).sum());
    tables.createDiffTable(layout);
    long changed =
        connection.numberOnce(
            """
            WITH changed AS MATERIALIZED (%1$s LIMIT %2$s),
              fitting AS MATERIALIZED (SELECT * FROM changed WHERE (SELECT count(*) FROM changed) < %2$s),
              here AS MATERIALIZED (%3$s),
              written AS (INSERT INTO %4$s (object, gone, %5$s) SELECT %6$s, false, * FROM here),
              deleted AS (INSERT INTO %4$s (object, gone, %7$s) SELECT %6$s, true, * FROM (TABLE fitting EXCEPT SELECT %7$s FROM here) AS gone)
            SELECT count(*) FROM changed\
            """
                .formatted(
                    Delta.keys(base, rows),
                    room + 1,
                    rows.among("TABLE fitting"),
                    layout.diffTable(),
                    columns,
                    number,
                    key));
    if (changed == 0 || changed > room) {
      return new Outcome(changed == 0 ? Optional.of(base.last().id()) : Optional.empty(), false);
    }
    String own = " FROM " + layout.diffTable() + " WHERE object = " + number;
    Tally before = Tally.of(CopyText.unload(connection, base.among("SELECT " + key + own)));
    Tally after =
        Tally.of(CopyText.unload(connection, "SELECT " + columns + own + " AND NOT gone"));
    List<ObjectRow> chain = new ArrayList<>(fold(base, number, changed));
    String parent = chain.get(chain.size() - 1).id();
    Hasher id = ObjectTables.startId(layout, parent);
    Tally content = Tally.of(tables.lines(layout, number, true), id::putBytes);
    chain.add(
        new ObjectRow(
            number,
            id.hash().toString(),
            layout.text(),
            parent,
            content.rows(),
            base.last().tableRows() - before.rows() + after.rows(),
            base.last().digest() - before.digest() + after.digest(),
            true));
    return register(new Chain(layout, chain));
  }

  /**
   * Bounds the chain, and returns the objects that stay before the new DIFF. At the bound, that
   * DIFF takes in the last ones, as far back as they are not much larger. So a row is copied a
   * logarithmic number of times, where a new SNAP would copy the table.
   */
  private List<ObjectRow> fold(Chain base, long number, long changed) {
    List<ObjectRow> objects = base.objects();
    if (base.diffs().size() < MAX_DIFFS) {
      return objects;
    }
    int kept = objects.size();
    long taken = changed;
    while (kept > 1 && (kept > MAX_DIFFS / 2 || objects.get(kept - 1).ownRows() <= 2 * taken)) {
      taken += objects.get(--kept).ownRows();
    }
    Layout layout = base.layout();
    connection.executeOnce(
        "INSERT INTO %1$s SELECT DISTINCT ON (%2$s) %3$s, gone, %4$s FROM %1$s WHERE %5$s ORDER BY %2$s, object DESC ON CONFLICT DO NOTHING"
            .formatted(
                layout.diffTable(),
                Layout.list("", layout.keyColumns()),
                number,
                Layout.list("", layout.columns()),
                Chain.anyOf(objects.subList(kept, objects.size()))));
    return objects.subList(0, kept);
  }

  private Outcome register(Chain chain) {
    ObjectRow object = chain.last();
    ObjectRow known = meta.objects().find(object.id());
    if (known != null && known.present()) {
      return new Outcome(Optional.of(known.id()), false);
    }
    if (known != null) {
      adopt(chain, known);
      return new Outcome(Optional.of(known.id()), true);
    }
    for (String alike :
        meta.objects().alike(object.layout(), object.tableRows(), object.digest())) {
      Chain other = Chain.of(meta, alike);
      if (other.isPresent() && !Delta.exists(meta, other, chain)) {
        return new Outcome(Optional.of(alike), false);
      }
    }
    meta.objects().add(object);
    return new Outcome(Optional.of(object.id()), true);
  }

  /** The rows turn out to be those of an object that a pull has only told of. */
  private void adopt(Chain chain, ObjectRow absent) {
    long number = chain.last().number();
    meta.objects().markPresent(absent.id());
    connection.executeOnce(
        absent.parent() == null
            ? "ALTER TABLE " + Layout.snapTable(number) + " RENAME TO snap_" + absent.number()
            : "UPDATE "
                + chain.layout().diffTable()
                + " SET object = "
                + absent.number()
                + " WHERE object = "
                + number);
  }

  /** How many rows there are, and the sum of their hashes, which does not depend on their order. */
  private record Tally(long rows, long digest) {
    static Tally of(Stream<byte[]> lines) {
      return of(lines, line -> {});
    }

    static Tally of(Stream<byte[]> lines, Consumer<byte[]> alsoTo) {
      long[] sums = new long[2];
      try (lines) {
        lines.forEach(
            line -> {
              alsoTo.accept(line);
              sums[0]++;
              sums[1] += Hashing.farmHashFingerprint64().hashBytes(line).asLong();
            });
      }
      return new Tally(sums[0], sums[1]);
    }
  }
}
