package dev.granary.sql.internal.sqlite;

import dev.granary.internal.CaseFolding;
import dev.granary.sql.internal.rule.RuleSyntax;
import java.sql.SQLException;
import org.sqlite.Function;

/** {@link CaseFolding} as a function of SQLite, whose own {@code lower} knows only ASCII. */
final class FoldCase extends Function {
  static final String NAME = "_granary_" + RuleSyntax.FOLD;

  @Override
  protected void xFunc() throws SQLException {
    String text = value_text(0);
    if (text == null) {
      result();
    } else {
      result(CaseFolding.fold(text));
    }
  }
}
