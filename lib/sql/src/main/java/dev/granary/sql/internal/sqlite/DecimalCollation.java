package dev.granary.sql.internal.sqlite;

import java.math.BigDecimal;
import org.jspecify.annotations.Nullable;
import org.sqlite.Collation;

/**
 * Compares decimals that are stored as text by value. The sqlite3 shell has one of the same name.
 */
final class DecimalCollation extends Collation {
  static final String NAME = "decimal";

  @Override
  protected int xCompare(String left, String right) {
    BigDecimal first = parse(left);
    BigDecimal second = parse(right);
    if (first != null && second != null) {
      return first.compareTo(second);
    }
    // An index needs a total order, so other text goes after all numbers.
    if (first == null && second == null) {
      return left.compareTo(right);
    }
    return first == null ? 1 : -1;
  }

  static @Nullable BigDecimal parse(String text) {
    try {
      return new BigDecimal(text.strip());
    } catch (NumberFormatException noNumber) {
      return null;
    }
  }
}
