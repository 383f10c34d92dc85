package dev.granary.files.internal.infer;

import dev.granary.files.internal.read.Cell;
import dev.granary.schema.Column;
import dev.granary.schema.ColumnType;

/** Watches all the cells of a column, and then names a type that holds them without loss. */
public sealed interface TypeChoice permits SpelledType, StoredType {
  /** For a column of a file that declares no types. */
  static TypeChoice inferred() {
    return new SpelledType();
  }

  /** For a column of a database, which may hold values of other types than it declares. */
  static TypeChoice declared(Column column) {
    return new StoredType(column);
  }

  void see(Cell cell);

  ColumnType type();

  /** Whether another type would also hold all that was seen. */
  default boolean allows(ColumnType other) {
    return other == type();
  }
}
