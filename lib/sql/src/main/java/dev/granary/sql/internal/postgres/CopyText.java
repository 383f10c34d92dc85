package dev.granary.sql.internal.postgres;

import com.google.common.collect.AbstractIterator;
import dev.granary.internal.Resources;
import dev.granary.schema.ColumnType;
import dev.granary.sql.internal.jdbc.SqlConnection;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.HexFormat;
import java.util.Iterator;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.postgresql.PGConnection;
import org.postgresql.copy.CopyIn;
import org.postgresql.copy.CopyOut;

/** Rows in the text format of COPY, where each is one line. */
public final class CopyText {
  private static final int CHUNK_BYTES = 1 << 16;

  private final StringBuilder lines = new StringBuilder();
  private boolean lineStarted;

  /** Adds a cell to the current line. */
  public void add(ColumnType type, @Nullable Object value) {
    if (lineStarted) {
      lines.append('\t');
    }
    lineStarted = true;
    if (value == null) {
      lines.append("\\N");
    } else if (value instanceof byte[] bytes) {
      lines.append("\\\\x").append(HexFormat.of().formatHex(bytes));
    } else {
      escape(type.format(value));
    }
  }

  public void endLine() {
    lines.append('\n');
    lineStarted = false;
  }

  public int length() {
    return lines.length();
  }

  /** Sends the lines to a table with its column list, and forgets them. */
  public void send(SqlConnection connection, String target) {
    byte[] bytes = lines.toString().getBytes(StandardCharsets.UTF_8);
    lines.setLength(0);
    try {
      load(connection, target, new ByteArrayInputStream(bytes));
    } catch (IOException impossible) {
      throw new UncheckedIOException(impossible);
    }
  }

  /** Loads a stream of lines into a table with its column list. Returns how many rows it had. */
  public static long load(SqlConnection connection, String target, InputStream source)
      throws IOException {
    Connection jdbc = connection.jdbc();
    connection.enter();
    try {
      CopyIn copy =
          jdbc.unwrap(PGConnection.class).getCopyAPI().copyIn("COPY " + target + " FROM STDIN");
      try {
        byte[] chunk = new byte[CHUNK_BYTES];
        int length;
        while ((length = source.readNBytes(chunk, 0, chunk.length)) > 0) {
          copy.writeToCopy(chunk, 0, length);
        }
        return copy.endCopy();
      } catch (IOException | RuntimeException failure) {
        if (copy.isActive()) {
          copy.cancelCopy();
        }
        throw failure;
      }
    } catch (SQLException failure) {
      throw connection.translate(failure);
    } finally {
      connection.leave();
    }
  }

  /**
   * The lines of a query, each with its line feed. The connection serves nothing else meanwhile.
   */
  public static Stream<byte[]> unload(SqlConnection connection, String query) {
    CopyOut copy;
    try {
      copy =
          connection
              .jdbc()
              .unwrap(PGConnection.class)
              .getCopyAPI()
              .copyOut("COPY (" + query + ") TO STDOUT");
    } catch (SQLException failure) {
      throw connection.translate(failure);
    }
    Iterator<byte[]> lines =
        new AbstractIterator<>() {
          @Override
          protected byte @Nullable [] computeNext() {
            try {
              byte[] line = copy.readFromCopy();
              return line == null ? endOfData() : line;
            } catch (SQLException failure) {
              throw connection.translate(failure);
            }
          }
        };
    // The driver cannot stop a COPY early and go on with the connection.
    return Resources.stream(
        lines,
        () -> {
          while (copy.isActive() && !connection.isBroken() && lines.hasNext()) {
            lines.next();
          }
        });
  }

  private void escape(String text) {
    for (int index = 0; index < text.length(); index++) {
      char next = text.charAt(index);
      switch (next) {
        case '\\' -> lines.append("\\\\");
        case '\t' -> lines.append("\\t");
        case '\n' -> lines.append("\\n");
        case '\r' -> lines.append("\\r");
        default -> lines.append(next);
      }
    }
  }
}
