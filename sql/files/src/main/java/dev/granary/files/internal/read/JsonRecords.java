package dev.granary.files.internal.read;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonGenerator;
import com.fasterxml.jackson.core.JsonLocation;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.core.StreamReadConstraints;
import com.fasterxml.jackson.core.StreamReadFeature;
import com.fasterxml.jackson.core.exc.StreamConstraintsException;
import dev.granary.error.BadInputException;
import dev.granary.error.GranaryException;
import dev.granary.internal.DurableFiles;
import dev.granary.internal.Limits;
import java.io.IOException;
import java.io.Reader;
import java.io.StringReader;
import java.io.StringWriter;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Objects;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Reads JSON objects as records with Jackson's streaming parser. Numbers keep their spelling. */
public final class JsonRecords implements Records {
  private static final int LONGEST_STRING = 16 * 1024 * 1024;
  private static final JsonFactory FACTORY =
      JsonFactory.builder()
          .enable(StreamReadFeature.STRICT_DUPLICATE_DETECTION)
          .streamReadConstraints(
              StreamReadConstraints.builder()
                  .maxNestingDepth(Limits.JSON_DEPTH + 2)
                  .maxStringLength(LONGEST_STRING)
                  .maxNumberLength(2 * Limits.DECIMAL_DIGITS + 2)
                  .build())
          .build();

  private final String origin;
  private final Function<IOException, GranaryException> readFailure;
  private final JsonParser parser;
  private final ColumnNames names = new ColumnNames();
  private final List<@Nullable Cell> cells = new ArrayList<>();
  private long line;
  private long previousLine;
  private long count;

  JsonRecords(Reader text, String origin, Function<IOException, GranaryException> readFailure)
      throws IOException {
    this.origin = origin;
    this.readFailure = readFailure;
    this.parser = FACTORY.createParser(text);
  }

  /** Reads JSON that is at hand; notices call it {@code origin}. */
  public static Records of(String json, String origin) {
    try {
      return new JsonRecords(
          new StringReader(json), origin, failure -> DurableFiles.translate("read JSON", failure));
    } catch (IOException failure) {
      throw new UncheckedIOException(failure);
    }
  }

  @Override
  public boolean next() {
    try {
      JsonToken token = nextRecordToken();
      if (token == null) {
        return false;
      }
      if (token != JsonToken.START_OBJECT) {
        throw fault(
            parser.currentTokenLocation(), "Expected an object, such as {\"id\": 1}, for a row.");
      }
      previousLine = line;
      line = parser.currentTokenLocation().getLineNr();
      count++;
      readMembers();
      return true;
    } catch (JsonProcessingException syntax) {
      throw fault(
          Objects.requireNonNullElseGet(syntax.getLocation(), parser::currentLocation),
          cause(syntax));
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

  private void readMembers() throws IOException {
    Collections.fill(cells, Cell.ABSENT);
    while (parser.nextToken() != JsonToken.END_OBJECT) {
      int column;
      try {
        column = names.positionOrAdd(parser.currentName());
      } catch (BadInputException wrong) {
        throw fault(parser.currentTokenLocation(), String.valueOf(wrong.getMessage()));
      }
      if (column == cells.size()) {
        cells.add(null);
      }
      cells.set(column, readValue());
    }
  }

  private @Nullable Cell readValue() throws IOException {
    return switch (parser.nextToken()) {
      case VALUE_NULL -> null;
      case VALUE_STRING -> new Cell(Cell.Kind.JSON_STRING, parser.getText());
      case VALUE_TRUE, VALUE_FALSE -> new Cell(Cell.Kind.JSON_BOOLEAN, parser.getText());
      case START_OBJECT, START_ARRAY -> new Cell(Cell.Kind.JSON_NESTED, readNested());
      default -> new Cell(Cell.Kind.JSON_NUMBER, parser.getText());
    };
  }

  private String readNested() throws IOException {
    StringWriter text = new StringWriter();
    try (JsonGenerator copy = FACTORY.createGenerator(text)) {
      int depth = 0;
      do {
        JsonToken token = depth == 0 ? parser.currentToken() : parser.nextToken();
        if (token.isNumeric()) {
          copy.writeNumber(parser.getText());
        } else {
          copy.copyCurrentEvent(parser);
        }
        depth += token.isStructStart() ? 1 : 0;
        depth -= token.isStructEnd() ? 1 : 0;
        if (text.getBuffer().length() > LONGEST_STRING) {
          throw new StreamConstraintsException("Too long");
        }
      } while (depth > 0);
    }
    return text.toString();
  }

  private static String cause(JsonProcessingException syntax) {
    if (syntax instanceof StreamConstraintsException) {
      return "A value nests deeper than %s levels, or is longer than %s characters or %s digits."
          .formatted(Limits.JSON_DEPTH, LONGEST_STRING, 2 * Limits.DECIMAL_DIGITS);
    }
    // The rest of Jackson's message speaks of its own features and settings.
    String message =
        syntax.getOriginalMessage().split(": enable| \\(start marker| \\(for |: maybe|\n", 2)[0];
    return "Not valid JSON. " + message + ".";
  }

  private BadInputException fault(JsonLocation location, String cause) {
    return new BadInputException(
        "%s, line %s, column %s: %s"
            .formatted(origin, location.getLineNr(), location.getColumnNr(), cause));
  }

  @Override
  public List<String> columns() {
    return names.list();
  }

  @Override
  public @Nullable Cell cell(int column) {
    return column < cells.size() ? cells.get(column) : Cell.ABSENT;
  }

  @Override
  public String place() {
    return "line " + line + (line == previousLine ? " (object " + count + ")" : "");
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
