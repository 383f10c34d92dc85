package dev.granary.files.internal.infer;

import static dev.granary.internal.Names.quote;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.granary.error.BadInputException;
import dev.granary.error.GranaryException;
import dev.granary.files.internal.cell.Cell;
import dev.granary.internal.Text;
import dev.granary.schema.ColumnType;
import dev.granary.value.Json;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Turns a cell that is spelled as Granary writes values into one of a type, or refuses it. */
public final class Conversion {
  private static final Pattern SHORT_OFFSET = Pattern.compile("(.*:\\d[\\d.]*[-+]\\d\\d)(\\d\\d)?");

  private Conversion() {}

  /** Null for no cell, and for an empty one where the type has no empty value. */
  public static @Nullable Object toValue(@Nullable Cell cell, ColumnType type) {
    if (cell == null || cell.kind() == Cell.Kind.ABSENT) {
      return null;
    }
    String text = cell.text();
    if (cell.kind() == Cell.Kind.SQL_BLOB && type != ColumnType.BYTES) {
      throw new BadInputException("Expected " + type + ", not bytes.");
    }
    return switch (type) {
      case TEXT -> storable(text);
      case BYTES -> bytes(cell);
      case JSON -> json(cell);
      default -> text.isBlank() ? null : scalar(text.strip(), type);
    };
  }

  /** The message for a cell that {@link #toValue} refused. */
  public static String refusal(@Nullable Cell cell, GranaryException cause) {
    return (cell == null ? "" : "Cannot read " + quote(cell.text()) + ". ") + cause.getMessage();
  }

  private static String storable(String text) {
    if (!Text.isStorable(text)) {
      throw new BadInputException("Text cannot hold a NUL or half a surrogate pair.");
    }
    return text;
  }

  private static Object bytes(Cell cell) {
    return switch (cell.kind()) {
      case SQL_TEXT, SQL_INTEGER, SQL_REAL -> cell.text().getBytes(UTF_8);
      default -> ColumnType.BYTES.parse(cell.text());
    };
  }

  private static @Nullable Object json(Cell cell) {
    if (cell.kind() == Cell.Kind.JSON_STRING) {
      return Json.of(cell.text());
    }
    return cell.text().isEmpty() ? null : Json.parse(cell.text());
  }

  private static Object scalar(String text, ColumnType type) {
    if (type == ColumnType.BOOLEAN && (text.equals("0") || text.equals("1"))) {
      return text.equals("1");
    }
    Object value =
        type.parse(
            switch (type) {
              // Programs that keep all numbers as doubles write 7 as 7.0.
              case LONG -> text.endsWith(".0") ? text.substring(0, text.length() - 2) : text;
              case TIMESTAMP -> withFullOffset(text);
              default -> text;
            });
    if (value instanceof Instant time && !time.equals(time.truncatedTo(ChronoUnit.MICROS))) {
      throw new BadInputException("A timestamp is kept to the microsecond, and this is finer.");
    }
    return value;
  }

  /** Writes the offsets +01, as PostgreSQL has them, and +0100, as strftime does, as +01:00. */
  private static String withFullOffset(String text) {
    Matcher time = SHORT_OFFSET.matcher(text);
    return text.length() <= ParsedDate.LONGEST && time.matches()
        ? time.group(1) + ":" + Objects.requireNonNullElse(time.group(2), "00")
        : text;
  }
}
