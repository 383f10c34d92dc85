package dev.granary.files.internal.infer;

import dev.granary.files.internal.cell.Cell;
import dev.granary.schema.Column;

/** Watches all the cells of a column, and then names a type that holds them without loss. */
public sealed interface TypeChoice permits SpelledType, StoredType {
  /** Chooses the type of a column whose file declares none. */
  static TypeChoice inferred(String column, TypeOptions options) {
    return new SpelledType(options.forColumn(column));
  }

  /** For a column of a database, which may hold values of other types than it declares. */
  static TypeChoice declared(Column column, TypeOptions options) {
    return new StoredType(column, options.forColumn(column.name()).stored());
  }

  void see(Cell cell, long position);

  /** What the column's numbers prove. */
  default NumberConvention numberConvention() {
    return NumberConvention.UNKNOWN;
  }

  /** {@code numberConvention} is that of the file as a whole. */
  InferredType verdict(NumberConvention numberConvention);
}
