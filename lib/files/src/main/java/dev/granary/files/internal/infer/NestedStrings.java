package dev.granary.files.internal.infer;

import dev.granary.error.BadInputException;
import dev.granary.error.GranaryException;
import dev.granary.files.internal.cell.Cell;
import dev.granary.files.internal.read.Records;
import dev.granary.files.internal.read.Source;
import dev.granary.schema.Column;
import dev.granary.schema.ColumnType;
import dev.granary.value.Json;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Reads the strings of nested JSON as numbers, dates and booleans. All the members of one name, at
 * any depth, count as a column, which is surveyed once one of them is spelled in an unusual way.
 */
public final class NestedStrings {
  private static final Pattern MAY_BE_THOUSANDS = Pattern.compile("-?[1-9]\\d{0,2}\\.\\d{3}");

  private final Source source;
  private final TypeOptions options;
  private final Map<String, Notation> notations = new HashMap<>();

  public NestedStrings(Source source, TypeOptions options) {
    this.source = source;
    this.options = options;
  }

  public @Nullable Object value(Column column, String text) {
    TypeOptions.ForColumn given = options.forColumn(column.name());
    boolean usual =
        given.format() == null && given.mark() == null && !MAY_BE_THOUSANDS.matcher(text).matches();
    Object standard = usual ? standard(column.type(), text) : null;
    if (standard != null) {
      return standard;
    }
    return notations
        .computeIfAbsent(column.name(), this::survey)
        .value(new Cell(Cell.Kind.JSON_STRING, text), column.type());
  }

  private static @Nullable Object standard(ColumnType type, String text) {
    try {
      return type.parse(text);
    } catch (BadInputException unusual) {
      return null;
    }
  }

  private Notation survey(String name) {
    TypeChoice choice = TypeChoice.inferred(name, options);
    try (Records records = source.open()) {
      while (records.next()) {
        for (int column = 0; column < records.columns().size(); column++) {
          see(choice, name, records.columns().get(column), plain(records.cell(column)));
        }
      }
    }
    return choice.verdict(NumberConvention.ofFile(List.of(), false)).notation();
  }

  /** What cannot be read has no say here, and is reported with its own graph. */
  private static @Nullable Object plain(@Nullable Cell cell) {
    try {
      return Conversion.toValue(cell, ColumnType.JSON) instanceof Json json ? json.value() : null;
    } catch (GranaryException unreadable) {
      return null;
    }
  }

  private static void see(TypeChoice choice, String wanted, Object name, @Nullable Object value) {
    if (value instanceof Map<?, ?> members) {
      members.forEach((inner, member) -> see(choice, wanted, inner, member));
    } else if (value instanceof List<?> items) {
      items.forEach(item -> see(choice, wanted, "", item));
    } else if (value instanceof String text && wanted.equals(name)) {
      choice.see(new Cell(Cell.Kind.JSON_STRING, text), 0);
    }
  }
}
