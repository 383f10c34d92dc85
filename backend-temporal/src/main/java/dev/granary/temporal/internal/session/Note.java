package dev.granary.temporal.internal.session;

import dev.granary.error.BadInputException;
import dev.granary.internal.Text;
import dev.granary.sql.internal.statement.Sql;

/** Who makes a transaction, and why. Either may be empty. */
public record Note(String who, String why) {
  public static final Note NONE = new Note("", "");

  private static final int LENGTH = 10_000;

  public Note {
    if (!Text.isStorable(who + " " + why) || who.length() > LENGTH || why.length() > LENGTH) {
      throw new BadInputException(
          "Who and why are valid text of at most " + LENGTH + " characters each.");
    }
  }

  String settings() {
    return equals(NONE)
        ? ""
        : "SET LOCAL granary.who = %s; SET LOCAL granary.why = %s;"
            .formatted(Sql.literal(who), Sql.literal(why));
  }
}
