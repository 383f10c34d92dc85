package dev.granary.files.internal.read;

import com.fasterxml.jackson.core.JsonLocation;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import dev.granary.error.BadInputException;
import dev.granary.files.internal.cell.Cell;
import dev.granary.files.internal.cell.FileLimits;
import dev.granary.files.internal.cell.RecordError;
import dev.granary.internal.text.TextFile;
import java.io.IOException;
import java.io.Reader;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** An object on each line. A line that is broken is a flawed record, and the pass goes on. */
final class JsonLines implements Records {
  private static final int BUFFER = 1 << 16;

  private final TextFile file;
  private final Reader text;
  private final JsonRow row;
  private char[] buffer = new char[BUFFER];
  private int start;
  private int end;
  private int unread;
  private int filled;
  private boolean afterReturn;
  private long line;
  private @Nullable RecordError flaw;

  JsonLines(TextFile file, Set<String> nulls) throws IOException {
    this.row = new JsonRow(nulls);
    this.file = file;
    this.text = file.open();
  }

  /** Whether one of the first two lines that hold anything is one whole object. */
  static boolean suits(TextFile file, Set<String> nulls) {
    try (JsonLines lines = new JsonLines(file, nulls)) {
      if (!lines.next() || lines.flaw == null) {
        return true;
      }
      // A first line that is cut short, or the start of an object that takes several lines?
      boolean opensObject = lines.buffer[lines.start] == '{' && lines.buffer[lines.end - 1] != '}';
      return opensObject && lines.next() && lines.flaw == null && lines.buffer[lines.start] == '{';
    } catch (BadInputException longLine) {
      return false;
    } catch (IOException failure) {
      throw file.translate(failure);
    }
  }

  @Override
  public boolean next() {
    try {
      while (nextLine()) {
        if (end > start && parseLine()) {
          return true;
        }
      }
      return false;
    } catch (IOException failure) {
      throw file.translate(failure);
    }
  }

  /** Says whether the line holds anything. */
  private boolean parseLine() throws IOException {
    flaw = null;
    // Files that were joined end to end bring their byte-order marks along.
    start += buffer[start] == '\ufeff' ? 1 : 0;
    try (JsonParser parser = JsonRow.FACTORY.createParser(buffer, start, end - start)) {
      if (parser.nextToken() == null) {
        return false;
      }
      row.read(parser);
      if (parser.nextToken() != null) {
        throw new JsonRow.Unfit(parser, "More follows the object. Put each on a line of its own.");
      }
    } catch (JsonProcessingException fault) {
      JsonLocation at = fault.getLocation();
      int column = at == null ? 1 : Math.max(1, at.getColumnNr());
      if (JsonRow.isLimit(fault)) {
        throw refusal(column, JsonRow.cause(fault));
      }
      row.clear();
      flaw = RecordError.at(column, JsonRow.cause(fault));
    }
    return true;
  }

  private boolean nextLine() throws IOException {
    if (unread == filled && !fill()) {
      return false;
    }
    if (afterReturn && buffer[unread] == '\n' && ++unread == filled && !fill()) {
      return false;
    }
    line++;
    int length = 0;
    while ((unread + length < filled || fill())
        && buffer[unread + length] != '\n'
        && buffer[unread + length] != '\r') {
      length++;
    }
    start = unread;
    end = start + length;
    afterReturn = end < filled && buffer[end] == '\r';
    unread = Math.min(end + 1, filled);
    return true;
  }

  /** Reads more, and keeps what is unread. */
  private boolean fill() throws IOException {
    if (unread > 0) {
      System.arraycopy(buffer, unread, buffer, 0, filled - unread);
      filled -= unread;
      unread = 0;
    }
    if (filled > FileLimits.ROW_LENGTH) {
      throw refusal(1, FileLimits.TOO_LONG);
    }
    if (filled == buffer.length) {
      buffer = Arrays.copyOf(buffer, 2 * filled);
    }
    int read = text.read(buffer, filled, buffer.length - filled);
    filled += Math.max(read, 0);
    return read > 0;
  }

  private BadInputException refusal(int column, String cause) {
    return new BadInputException(
        "%s, line %s, column %s: %s".formatted(file.origin(), line, column, cause));
  }

  @Override
  public List<String> columns() {
    return row.columns();
  }

  @Override
  public @Nullable Cell cell(int column) {
    return row.cell(column);
  }

  @Override
  public long position() {
    return line;
  }

  @Override
  public @Nullable RecordError flaw() {
    return flaw;
  }

  @Override
  public List<@Nullable String> written() {
    return flaw == null
        ? Records.super.written()
        : Collections.singletonList(new String(buffer, start, end - start));
  }

  @Override
  public List<String> notes() {
    List<String> notes = new ArrayList<>(file.notes());
    notes.addAll(row.notes());
    return notes;
  }

  @Override
  public void close() {
    try {
      text.close();
    } catch (IOException failure) {
      throw file.translate(failure);
    }
  }
}
