package dev.granary.temporal.internal.graph;

import dev.granary.schema.Column;
import org.jspecify.annotations.Nullable;

/** Reads a JSON string as a value of a column that holds no text, or refuses it as bad input. */
@FunctionalInterface
public interface StringReading {
  StringReading STANDARD = (column, text) -> column.type().parse(text);

  @Nullable Object value(Column column, String text);
}
