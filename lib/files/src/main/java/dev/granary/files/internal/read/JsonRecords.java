package dev.granary.files.internal.read;

import com.fasterxml.jackson.core.JsonLocation;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.JsonToken;
import dev.granary.error.BadInputException;
import dev.granary.error.GranaryException;
import dev.granary.files.internal.cell.Cell;
import dev.granary.internal.DurableFiles;
import java.io.IOException;
import java.io.Reader;
import java.io.StringReader;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Streams JSON objects as records, wherever their lines end. Any fault ends the pass. */
public final class JsonRecords implements Records {
  private final String origin;
  private final Function<IOException, GranaryException> readFailure;
  private final Supplier<List<String>> fileNotes;
  private final JsonParser parser;
  private final JsonRow row;
  private long line;
  private long previousLine;
  private long count;

  JsonRecords(
      Reader text,
      String origin,
      Function<IOException, GranaryException> readFailure,
      Supplier<List<String>> fileNotes,
      Set<String> nulls)
      throws IOException {
    this.row = new JsonRow(nulls);
    this.origin = origin;
    this.readFailure = readFailure;
    this.fileNotes = fileNotes;
    this.parser = JsonRow.FACTORY.createParser(text);
  }

  /** Reads JSON that is at hand; notices call it {@code origin}. */
  public static Records of(String json, String origin) {
    try {
      return new JsonRecords(
          new StringReader(json),
          origin,
          failure -> DurableFiles.translate("read JSON", failure),
          List::of,
          Set.of());
    } catch (IOException failure) {
      throw new UncheckedIOException(failure);
    }
  }

  @Override
  public boolean next() {
    try {
      if (nextRecordToken() == null) {
        return false;
      }
      previousLine = line;
      line = parser.currentTokenLocation().getLineNr();
      count++;
      row.read(parser);
      return true;
    } catch (JsonProcessingException fault) {
      JsonLocation at = Objects.requireNonNullElseGet(fault.getLocation(), parser::currentLocation);
      throw new BadInputException(
          "%s, line %s, column %s: %s"
              .formatted(origin, at.getLineNr(), at.getColumnNr(), JsonRow.cause(fault)));
    } catch (IOException failure) {
      throw readFailure.apply(failure);
    }
  }

  /** Steps into and out of an array at the top level. */
  private @Nullable JsonToken nextRecordToken() throws IOException {
    while (true) {
      boolean atTop = parser.getParsingContext().inRoot();
      JsonToken token = parser.nextToken();
      if (token != JsonToken.END_ARRAY && !(atTop && token == JsonToken.START_ARRAY)) {
        return token;
      }
    }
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
    return JsonFile.position(line, line == previousLine ? count : 0);
  }

  @Override
  public List<String> notes() {
    List<String> notes = new ArrayList<>(fileNotes.get());
    notes.addAll(row.notes());
    return notes;
  }

  @Override
  public void close() {
    try {
      parser.close();
    } catch (IOException failure) {
      throw readFailure.apply(failure);
    }
  }
}
