package dev.granary.files.internal.infer;

import dev.granary.files.internal.read.Cell;
import dev.granary.schema.ColumnType;
import java.util.EnumSet;
import java.util.Set;
import java.util.UUID;

/** Infers a type from how CSV or JSON spells a column's values. */
final class SpelledType implements TypeChoice {
  private static final long LARGEST_JSON_NUMBER = 1L << 53;
  private static final Set<Spelling> WHOLE = EnumSet.of(Spelling.INTEGER, Spelling.HUGE_INTEGER);
  private static final Set<Spelling> NUMBERS = EnumSet.range(Spelling.INTEGER, Spelling.FLOATING);

  private final Set<Cell.Kind> kinds = EnumSet.noneOf(Cell.Kind.class);
  private final Set<Spelling> spellings = EnumSet.noneOf(Spelling.class);
  private boolean doubleHoldsAll = true;

  /** Whether a JSON string spells a number that JSON could have held as one. */
  private boolean quotedSmallInteger;

  @Override
  public void see(Cell cell) {
    if (cell.kind() == Cell.Kind.ABSENT || cell.kind() == Cell.Kind.BLANK) {
      return;
    }
    kinds.add(cell.kind());
    if (cell.kind() == Cell.Kind.JSON_NESTED || spellings.contains(Spelling.TEXT)) {
      return;
    }
    Spelling spelling = spelling(cell);
    spellings.add(spelling);
    if (NUMBERS.contains(spelling)) {
      doubleHoldsAll = doubleHoldsAll && Spelling.survivesAsDouble(cell.text());
    }
    if (spelling == Spelling.INTEGER && cell.kind() == Cell.Kind.JSON_STRING) {
      long value = Long.parseLong(cell.text());
      quotedSmallInteger |= value >= -LARGEST_JSON_NUMBER && value <= LARGEST_JSON_NUMBER;
    }
  }

  private static Spelling spelling(Cell cell) {
    Spelling spelling = Spelling.of(cell.text());
    if (cell.kind() == Cell.Kind.JSON_NUMBER && spelling == Spelling.TEXT) {
      return Spelling.FLOATING;
    }
    boolean onlyLooksTyped = spelling == Spelling.BOOLEAN || spelling == Spelling.FLOATING;
    return cell.kind() == Cell.Kind.JSON_STRING && onlyLooksTyped ? Spelling.TEXT : spelling;
  }

  @Override
  public ColumnType type() {
    if (kinds.contains(Cell.Kind.JSON_NESTED)) {
      return ColumnType.JSON;
    }
    if (spellings.isEmpty()) {
      return ColumnType.TEXT;
    }
    if (NUMBERS.containsAll(spellings)) {
      return numberType();
    }
    if (kinds.size() > 1) {
      return ColumnType.JSON;
    }
    return switch (spellings.size() == 1 ? spellings.iterator().next() : Spelling.TEXT) {
      case BOOLEAN -> ColumnType.BOOLEAN;
      case DATE -> ColumnType.DATE;
      case LOCAL_TIME, ZONED_TIME -> ColumnType.TIMESTAMP;
      case UUID -> ColumnType.UUID;
      default -> ColumnType.TEXT;
    };
  }

  private ColumnType numberType() {
    if (!WHOLE.containsAll(spellings)) {
      return spellings.contains(Spelling.FLOATING) && doubleHoldsAll
          ? ColumnType.DOUBLE
          : ColumnType.DECIMAL;
    }
    boolean knownAsNumbers = kinds.contains(Cell.Kind.JSON_NUMBER);
    if (quotedSmallInteger) {
      return knownAsNumbers ? ColumnType.JSON : ColumnType.TEXT;
    }
    if (spellings.contains(Spelling.HUGE_INTEGER)) {
      return knownAsNumbers ? ColumnType.DECIMAL : ColumnType.TEXT;
    }
    return ColumnType.LONG;
  }
}
