package dev.granary.files.internal.infer;

import dev.granary.error.GranaryException;
import dev.granary.files.internal.cell.Cell;
import dev.granary.schema.Column;
import dev.granary.schema.ColumnType;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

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

  private final @Nullable DateFormat format;
  private boolean empty = true;
  private boolean onlyText = true;

  StoredType(Column column, TypeOptions.ForColumn options) {
    this.column = column;
    this.spelled = new SpelledType(isDated(column.type()) ? options.dated() : options);
    this.format = options.format();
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
    onlyText &= cell.kind() == Cell.Kind.SQL_TEXT;
    if (cell.kind() == Cell.Kind.SQL_TEXT || format instanceof UnixTime) {
      spelled.see(cell, position);
    }
  }

  @Override
  public InferredType verdict(NumberConvention numberConvention) {
    InferredType read = spelled.verdict(numberConvention);
    if (isDatedByFormat(read.type())) {
      Set<ColumnType> certain = new HashSet<>(candidates);
      certain.add(read.type());
      ColumnType type = column.type() == ColumnType.TIMESTAMP ? column.type() : read.type();
      return new InferredType(type, certain, read.notation(), read.remark(), null);
    }
    return new InferredType(
        empty ? column.type() : candidates.iterator().next(),
        empty ? Set.of(ColumnType.values()) : Set.copyOf(candidates),
        read.notation(),
        format instanceof UnixTime unix && !unix.everyColumn() ? read.remark() : null,
        null);
  }

  /** Whether the user's format makes dates of values that don't fit such a type as they are. */
  private boolean isDatedByFormat(ColumnType read) {
    if (format == null || !isDated(read) || !candidates.contains(ColumnType.TEXT)) {
      return false;
    }
    return format instanceof UnixTime
        ? spelled.hasNumericDates()
        : onlyText && isDated(column.type()) && !isDated(candidates.iterator().next());
  }

  private static boolean isDated(ColumnType type) {
    return type == ColumnType.DATE || type == ColumnType.TIMESTAMP;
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
