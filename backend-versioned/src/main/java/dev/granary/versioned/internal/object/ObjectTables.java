package dev.granary.versioned.internal.object;

import com.google.common.hash.Hasher;
import com.google.common.hash.Hashing;
import com.google.common.hash.HashingInputStream;
import dev.granary.error.BadInputException;
import dev.granary.error.ConstraintViolationException;
import dev.granary.error.CorruptException;
import dev.granary.sql.internal.jdbc.SqlConnection;
import dev.granary.sql.internal.postgres.CopyText;
import dev.granary.versioned.internal.meta.Hashes;
import dev.granary.versioned.internal.meta.MetaTables;
import dev.granary.versioned.internal.meta.ObjectDialect;
import dev.granary.versioned.internal.meta.ObjectIndex.ObjectRow;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.SequenceInputStream;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.Iterator;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The tables that hold objects' rows. An object's content is its rows in key order, in the text
 * format of COPY; a DIFF's have one more cell first, which says whether the row is gone. Its id is
 * the SHA-256 of a line with its layout and parent, and of that content.
 */
public final class ObjectTables {

  private final MetaTables meta;
  private final SqlConnection connection;

  public ObjectTables(MetaTables meta) {
    this.meta = meta;
    this.connection = meta.connection();
  }

  /**
   * The content of an object that is present. The connection serves nothing else until it is
   * closed.
   */
  public InputStream open(ObjectRow object) {
    return new Lines(
        lines(Layout.parse(object.layout()), object.number(), object.parent() != null));
  }

  /**
   * Fills in an object that is absent. Content that is not the object's is corruption, and spoils
   * the transaction.
   */
  public void load(ObjectRow object, InputStream content) throws IOException {
    Layout layout = Layout.parse(object.layout());
    byte[] header = header(layout, object.parent());
    HashingInputStream hashed =
        new HashingInputStream(
            Hashing.sha256(), new SequenceInputStream(new ByteArrayInputStream(header), content));
    hashed.readNBytes(header.length);
    try {
      long rows;
      if (object.parent() == null) {
        createSnap(layout, object.number());
        rows = CopyText.load(connection, Layout.snapTable(object.number()), hashed);
        indexSnap(layout, object.number());
      } else {
        createDiffTable(layout);
        connection.executeOnce("SET LOCAL granary.object = " + object.number());
        rows =
            CopyText.load(
                connection,
                layout.diffTable() + " (gone, " + Layout.list("", layout.columns()) + ")",
                hashed);
      }
      if (rows != object.ownRows() || !hashed.hash().toString().equals(object.id())) {
        throw damaged(object, null);
      }
    } catch (BadInputException | ConstraintViolationException unreadable) {
      throw damaged(object, unreadable);
    }
    meta.objects().markPresent(object.id());
  }

  /** Reads an object that is present, and reports it as corrupt unless it matches its id. */
  public void verify(ObjectRow object) {
    if (!matchesId(object)) {
      throw new CorruptException(
          "The content of object "
              + Hashes.brief(object.id())
              + " does not match its id. "
              + ObjectDialect.REMEDY);
    }
  }

  boolean matchesId(ObjectRow object) {
    Layout layout = Layout.parse(object.layout());
    Hasher id = startId(layout, object.parent());
    try (Stream<byte[]> lines = lines(layout, object.number(), object.parent() != null)) {
      lines.forEach(id::putBytes);
    }
    return id.hash().toString().equals(object.id());
  }

  /** Deletes an object with its rows. */
  public void remove(ObjectRow object) {
    meta.objects().remove(object.id());
    String diffTable = Layout.parse(object.layout()).diffTable();
    if (object.parent() == null) {
      connection.executeOnce("DROP TABLE IF EXISTS " + Layout.snapTable(object.number()));
    } else if (!meta.objects().hasDiffs(object.layout())) {
      connection.executeOnce("DROP TABLE IF EXISTS " + diffTable);
    } else if (object.present()) {
      connection.executeOnce("DELETE FROM " + diffTable + " WHERE object = " + object.number());
    }
  }

  Stream<byte[]> lines(Layout layout, long number, boolean diff) {
    String columns = Layout.list("", layout.columns());
    return CopyText.unload(
        connection,
        (diff
                ? "SELECT gone, "
                    + columns
                    + " FROM "
                    + layout.diffTable()
                    + " WHERE object = "
                    + number
                : "SELECT " + columns + " FROM " + Layout.snapTable(number))
            + " ORDER BY "
            + Layout.list("", layout.keyColumns()));
  }

  static Hasher startId(Layout layout, @Nullable String parent) {
    return Hashing.sha256().newHasher().putBytes(header(layout, parent));
  }

  void createSnap(Layout layout, long number) {
    connection.executeOnce(
        "CREATE TABLE " + Layout.snapTable(number) + " (" + layout.columnDefinitions() + ")");
  }

  void indexSnap(Layout layout, long number) {
    connection.executeOnce(
        "CREATE UNIQUE INDEX ON "
            + Layout.snapTable(number)
            + " ("
            + Layout.list("", layout.keyColumns())
            + ");"
            + guard(Layout.snapTable(number)));
  }

  void createDiffTable(Layout layout) {
    if (meta.texts("SELECT 1 WHERE to_regclass(?) IS NOT NULL", layout.diffTable()).isEmpty()) {
      // The default is how COPY, which cannot compute a cell, learns the object's number.
      connection.executeOnce(
          "CREATE TABLE IF NOT EXISTS %s (object bigint NOT NULL DEFAULT current_setting('granary.object')::bigint, gone boolean NOT NULL, %s, UNIQUE (object, %s)); %s"
              .formatted(
                  layout.diffTable(),
                  layout.columnDefinitions(),
                  Layout.list("", layout.keyColumns()),
                  guard(layout.diffTable())));
    }
  }

  private static String guard(String table) {
    return "CREATE OR REPLACE TRIGGER guard BEFORE INSERT OR UPDATE OR DELETE OR TRUNCATE ON "
        + table
        + " EXECUTE FUNCTION _granary.guard_object()";
  }

  private static byte[] header(Layout layout, @Nullable String parent) {
    return ((parent == null ? "SNAP " : "DIFF " + parent + " ") + layout.text() + "\n")
        .getBytes(StandardCharsets.UTF_8);
  }

  private static CorruptException damaged(ObjectRow object, @Nullable Throwable cause) {
    return new CorruptException(
        "The content of object " + Hashes.brief(object.id()) + " does not match its id.", cause);
  }

  /** Lines as one stream of bytes. */
  private static final class Lines extends InputStream {
    private final Stream<byte[]> stream;
    private final Iterator<byte[]> lines;
    private ByteBuffer line = ByteBuffer.allocate(0);

    Lines(Stream<byte[]> stream) {
      this.stream = stream;
      this.lines = stream.iterator();
    }

    @Override
    public int read() {
      return advance() ? line.get() & 0xff : -1;
    }

    @Override
    public int read(byte[] target, int offset, int length) {
      int filled = 0;
      while (filled < length && advance()) {
        int count = Math.min(length - filled, line.remaining());
        line.get(target, offset + filled, count);
        filled += count;
      }
      return filled == 0 && length > 0 ? -1 : filled;
    }

    @Override
    public void close() {
      stream.close();
    }

    private boolean advance() {
      if (!line.hasRemaining() && lines.hasNext()) {
        line = ByteBuffer.wrap(lines.next());
      }
      return line.hasRemaining();
    }
  }
}
