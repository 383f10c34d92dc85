package dev.granary.temporal.internal.session;

import dev.granary.error.BadInputException;
import dev.granary.internal.Text;
import dev.granary.sql.internal.transaction.TransactionMode;
import java.util.Map;

/** Who makes a transaction, and why. Either may be empty. */
public record AuditNote(String who, String why) {
  public static final AuditNote NONE = new AuditNote("", "");

  private static final int LENGTH = 10_000;

  public AuditNote {
    if (!Text.isStorable(who + " " + why) || who.length() > LENGTH || why.length() > LENGTH) {
      throw new BadInputException(
          "Who and why are valid text of at most " + LENGTH + " characters each.");
    }
  }

  /** This note or, if it says nothing, that of a transaction's options. */
  AuditNote orElse(TransactionMode mode) {
    return equals(NONE) ? new AuditNote(mode.who(), mode.why()) : this;
  }

  Map<String, String> settings() {
    return equals(NONE) ? Map.of() : Map.of("granary.who", who, "granary.why", why);
  }
}
