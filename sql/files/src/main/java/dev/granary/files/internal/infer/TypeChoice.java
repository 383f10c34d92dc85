package dev.granary.files.internal.infer;

import dev.granary.files.internal.read.Cell;
import dev.granary.schema.Column;
import org.jspecify.annotations.Nullable;

/** Watches all the cells of a column, and then names a type that holds them without loss. */
public sealed interface TypeChoice permits SpelledType, StoredType {
  /** For a column of a file that declares no types. */
  static TypeChoice inferred(String column, TypeOptions options) {
    return new SpelledType(options.forColumn(column));
  }

  /** For a column of a database, which may hold values of other types than it declares. */
  static TypeChoice declared(Column column, TypeOptions options) {
    return new StoredType(column, new SpelledType(options.forColumn(column.name())));
  }

  void see(Cell cell, long position);

  /** The decimal mark that the column's numbers prove, if they do. */
  default @Nullable DecimalMark provenMark() {
    return null;
  }

  /** {@code habit} is the decimal mark of the file as a whole, if it has one. */
  Verdict verdict(@Nullable DecimalMark habit);
}
