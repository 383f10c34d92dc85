package dev.granary.temporal.graph;

import dev.granary.schema.Column;
import org.jspecify.annotations.Nullable;

/**
 * Reads a string in a graph as a value of a column that holds no text; see {@link
 * Graphs#readingStrings}.
 */
@FunctionalInterface
public interface StringReading {
  /** Takes the text form of the column's type, such as ISO 8601 for a date. */
  StringReading STANDARD = (column, text) -> column.type().parse(text);

  /** Throws {@link dev.granary.error.BadInputException} to make the graph a bad one. */
  @Nullable Object value(Column column, String text);
}
