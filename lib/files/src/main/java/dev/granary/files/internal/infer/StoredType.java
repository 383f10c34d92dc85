package dev.granary.files.internal.infer;

import dev.granary.error.GranaryException;
import dev.granary.files.internal.cell.Cell;
import dev.granary.schema.Column;
import dev.granary.schema.ColumnType;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;

/** Keeps a SQLite column's declared type if all its values fit, or else the narrowest that does. */
final class StoredType implements TypeChoice {
  private static final List<ColumnType> FALLBACKS =
      List.of(
          ColumnType.LONG,
          ColumnType.DOUBLE,
          ColumnType.DECIMAL,
          ColumnType.TEXT,
          ColumnType.BYTES);

  private final Column column;

  /** How the column's text reads, should it go into a column of another type. */
  private final SpelledType spelled;

  /** In order of preference. Bytes hold anything, so one is always left. */
  private final Set<ColumnType> candidates = new LinkedHashSet<>();

  private boolean empty = true;

  StoredType(Column column, SpelledType spelled) {
    this.column = column;
    this.spelled = spelled;
    if (column.nativeType().isEmpty()) {
      candidates.add(column.type());
    }
    if (column.type() == ColumnType.DATE) {
      candidates.add(ColumnType.TIMESTAMP);
    }
    candidates.addAll(FALLBACKS);
  }

  @Override
  public void see(Cell cell, long position) {
    empty = false;
    candidates.removeIf(type -> !holds(type, cell));
    if (cell.kind() == Cell.Kind.SQL_TEXT) {
      spelled.see(cell, position);
    }
  }

  @Override
  public InferredType verdict(NumberConvention numberConvention) {
    return new InferredType(
        empty ? column.type() : candidates.iterator().next(),
        empty ? Set.of(ColumnType.values()) : Set.copyOf(candidates),
        spelled.verdict(numberConvention).notation(),
        null,
        null);
  }

  private boolean holds(ColumnType type, Cell cell) {
    if (type == ColumnType.BYTES || cell.kind() == Cell.Kind.SQL_BLOB) {
      return type == ColumnType.BYTES;
    }
    if (type == ColumnType.TEXT) {
      return true;
    }
    String text = cell.text();
    boolean number = cell.kind() != Cell.Kind.SQL_TEXT && !text.endsWith("Infinity");
    return switch (type) {
      case LONG ->
          cell.kind() != Cell.Kind.SQL_REAL
              && (number || column.nativeType().isEmpty())
              && Spelling.of(text) == Spelling.INTEGER;
      case DOUBLE ->
          number && (cell.kind() == Cell.Kind.SQL_REAL || Spelling.survivesAsDouble(text));
      case DECIMAL -> number || (column.type() == type && isExactNumber(text));
      case UUID -> Spelling.of(text) == Spelling.UUID;
      default -> !text.startsWith("0000") && converts(cell, type);
    };
  }

  private static boolean isExactNumber(String text) {
    return switch (Spelling.of(text)) {
      case INTEGER, HUGE_INTEGER, FRACTION -> true;
      default -> false;
    };
  }

  private static boolean converts(Cell cell, ColumnType type) {
    try {
      return Conversion.toValue(cell, type) != null;
    } catch (GranaryException misfit) {
      return false;
    }
  }
}
