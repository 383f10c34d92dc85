package dev.granary.files.internal.read;

import static dev.granary.internal.Names.quote;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonGenerator;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.core.StreamReadConstraints;
import com.fasterxml.jackson.core.StreamReadFeature;
import com.fasterxml.jackson.core.exc.StreamConstraintsException;
import com.fasterxml.jackson.core.json.JsonReadFeature;
import dev.granary.error.BadInputException;
import dev.granary.files.internal.cell.Cell;
import dev.granary.files.internal.cell.FileLimits;
import dev.granary.internal.Limits;
import dev.granary.internal.Names;
import java.io.IOException;
import java.io.StringWriter;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The members of one JSON object after another, as cells. Numbers keep their spelling. */
final class JsonRow {
  static final JsonFactory FACTORY =
      JsonFactory.builder()
          .enable(StreamReadFeature.STRICT_DUPLICATE_DETECTION)
          .enable(JsonReadFeature.ALLOW_JAVA_COMMENTS, JsonReadFeature.ALLOW_TRAILING_COMMA)
          .enable(JsonReadFeature.ALLOW_NON_NUMERIC_NUMBERS)
          .streamReadConstraints(
              StreamReadConstraints.builder()
                  .maxNestingDepth(Limits.JSON_DEPTH + 2)
                  .maxStringLength(FileLimits.ROW_LENGTH)
                  .maxNumberLength(2 * Limits.DECIMAL_DIGITS + 2)
                  .build())
          .build();

  static final String NO_OBJECT = "Expected an object, such as {\"id\": 1}, for a row.";

  private final ColumnNames names = new ColumnNames(List.of());
  private final Map<String, Integer> positions = new HashMap<>();
  private final Map<String, Integer> foldedPositions = new HashMap<>();
  private final List<@Nullable Cell> cells = new ArrayList<>();
  private final Set<String> nulls;
  private long length;
  private int parts;

  /** Of the words that Python writes for numbers, such as NaN, those in {@code nulls} are null. */
  JsonRow(Set<String> nulls) {
    this.nulls = nulls;
  }

  /** A row that is valid JSON, but that no table can take. */
  static final class Unfit extends JsonProcessingException {
    private static final long serialVersionUID = 1;

    Unfit(JsonParser parser, @Nullable String cause) {
      super(cause, parser.currentTokenLocation());
    }
  }

  /** Reads the object that starts at the parser's token. */
  void read(JsonParser parser) throws IOException {
    clear();
    if (parser.currentToken() != JsonToken.START_OBJECT) {
      throw new Unfit(parser, NO_OBJECT);
    }
    while (parser.nextToken() != JsonToken.END_OBJECT) {
      int column = column(parser);
      if (!Cell.ABSENT.equals(cells.get(column))) {
        throw new Unfit(
            parser,
            "The names %s and %s differ only by case. Rename one."
                .formatted(quote(columns().get(column)), quote(parser.currentName())));
      }
      Cell cell = value(parser);
      length += cell == null ? 0 : cell.text().length();
      if (length > FileLimits.ROW_LENGTH) {
        throw new Unfit(parser, FileLimits.TOO_LONG);
      }
      cells.set(column, cell);
    }
  }

  void clear() {
    Collections.fill(cells, Cell.ABSENT);
    length = 0;
    parts = 0;
  }

  /** Objects that spell a name in different cases mean the same column. */
  private int column(JsonParser parser) throws IOException {
    String name = parser.currentName();
    Integer position = positions.get(name);
    if (position != null) {
      return position;
    }
    try {
      int found = foldedPositions.computeIfAbsent(Names.fold(name), folded -> add(name));
      if (positions.size() < FileLimits.CELLS) {
        positions.put(name, found);
      }
      return found;
    } catch (BadInputException wrong) {
      throw new Unfit(parser, wrong.getMessage());
    }
  }

  private int add(String name) {
    int position = names.add(name);
    cells.add(Cell.ABSENT);
    return position;
  }

  private @Nullable Cell value(JsonParser parser) throws IOException {
    return switch (parser.nextToken()) {
      case VALUE_NULL -> null;
      case VALUE_STRING -> new Cell(Cell.Kind.JSON_STRING, parser.getText());
      case VALUE_TRUE, VALUE_FALSE -> new Cell(Cell.Kind.JSON_BOOLEAN, parser.getText());
      case START_OBJECT, START_ARRAY -> new Cell(Cell.Kind.JSON_NESTED, nested(parser));
      default -> isNullWord(parser) ? null : new Cell(Cell.Kind.JSON_NUMBER, parser.getText());
    };
  }

  /** Whether a number is a word that stands for null. Any other word is refused. */
  private boolean isNullWord(JsonParser parser) throws IOException {
    String text = parser.getText();
    boolean word = Character.isLetter(text.charAt(text.length() - 1));
    if (word && !nulls.contains(text)) {
      throw new Unfit(
          parser,
          "Not valid JSON. Non-standard token '%s'. Write null in its place, or import with --null%s%s."
              .formatted(text, text.startsWith("-") ? "=" : " ", text));
    }
    return word;
  }

  private String nested(JsonParser parser) throws IOException {
    StringWriter text = new StringWriter();
    try (JsonGenerator copy = FACTORY.createGenerator(text)) {
      int depth = 0;
      do {
        JsonToken token = depth == 0 ? parser.currentToken() : parser.nextToken();
        if (++parts > FileLimits.JSON_PARTS) {
          throw new Unfit(
              parser,
              "A row has more than %s nested parts. For many rows, give a bare array of objects."
                  .formatted(FileLimits.JSON_PARTS));
        }
        if (text.getBuffer().length() + parser.getTextLength() > FileLimits.ROW_LENGTH) {
          throw new Unfit(parser, FileLimits.TOO_LONG);
        }
        if (token.isNumeric() && isNullWord(parser)) {
          copy.writeNull();
        } else if (token.isNumeric()) {
          copy.writeNumber(parser.getText());
        } else {
          copy.copyCurrentEvent(parser);
        }
        depth += token.isStructStart() ? 1 : 0;
        depth -= token.isStructEnd() ? 1 : 0;
      } while (depth > 0);
    }
    return text.toString();
  }

  /** Whether the fault is one of size, which ends the pass however the rows are separated. */
  static boolean isLimit(JsonProcessingException fault) {
    return fault instanceof StreamConstraintsException
        || FileLimits.TOO_WIDE.equals(fault.getOriginalMessage());
  }

  static String cause(JsonProcessingException fault) {
    if (fault instanceof Unfit) {
      return fault.getOriginalMessage();
    }
    if (fault instanceof StreamConstraintsException) {
      return "A value nests deeper than %s levels, or is longer than %s characters or %s digits."
          .formatted(Limits.JSON_DEPTH, FileLimits.ROW_LENGTH, 2 * Limits.DECIMAL_DIGITS);
    }
    // The rest of Jackson's message speaks of its own features and settings.
    String message =
        fault.getOriginalMessage().split(": enable| \\(start marker| \\(for |: maybe|\n", 2)[0];
    return "Not valid JSON. " + message + ".";
  }

  List<String> columns() {
    return names.list();
  }

  @Nullable Cell cell(int column) {
    return column < cells.size() ? cells.get(column) : Cell.ABSENT;
  }

  List<String> notes() {
    return names.notes(column -> true);
  }
}
