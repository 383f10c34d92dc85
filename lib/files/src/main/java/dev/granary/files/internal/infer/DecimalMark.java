package dev.granary.files.internal.infer;

import dev.granary.error.BadInputException;
import java.util.Locale;

/** What comes before a number's decimals. The other of the two then separates thousands. */
public enum DecimalMark {
  POINT,
  COMMA;

  public static DecimalMark parse(String text) {
    return switch (text.toLowerCase(Locale.ROOT)) {
      case ".", "point" -> POINT;
      case ",", "comma" -> COMMA;
      default -> throw new BadInputException("--decimal-mark takes point or comma.");
    };
  }

  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT);
  }
}
