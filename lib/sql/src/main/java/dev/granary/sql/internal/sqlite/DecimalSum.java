package dev.granary.sql.internal.sqlite;

import dev.granary.internal.Limits;
import java.math.BigDecimal;
import java.sql.SQLException;
import org.jspecify.annotations.Nullable;
import org.sqlite.Function;
import org.sqlite.core.Codes;

/** An exact sum, as text. SQLite's own adds doubles. The sqlite3 shell has one of the same name. */
final class DecimalSum extends Function.Aggregate {
  static final String NAME = "decimal_sum";

  private @Nullable BigDecimal sum;

  @Override
  protected void xStep() throws SQLException {
    int storage = value_type(0);
    if (storage == Codes.SQLITE_NULL) {
      return;
    }
    BigDecimal value =
        storage == Codes.SQLITE_INTEGER
            ? BigDecimal.valueOf(value_long(0))
            : DecimalCollation.parse(value_text(0));
    if (value == null || Math.abs((long) value.scale()) > Limits.DECIMAL_DIGITS) {
      throw new SQLException(NAME + " met a value that is no decimal");
    }
    sum = sum == null ? value : sum.add(value);
  }

  @Override
  protected void xFinal() throws SQLException {
    if (sum == null) {
      result();
    } else {
      result(sum.toPlainString());
    }
  }
}
