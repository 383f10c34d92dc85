package dev.granary.cli.internal.output;

import static java.util.stream.Collectors.joining;

import com.fasterxml.jackson.core.io.NumberOutput;
import dev.granary.schema.ColumnType;
import dev.granary.value.Key;
import dev.granary.value.Row;
import java.math.BigDecimal;
import java.util.Collection;
import java.util.Locale;

/** Values as text, and text as a terminal shows it. */
public final class Display {
  private Display() {}

  /** The text form that import reads back. A list has commas between its items. */
  public static String text(Object value) {
    if (value instanceof BigDecimal number) {
      return number.toPlainString();
    }
    if (value instanceof byte[] bytes) {
      return ColumnType.BYTES.format(bytes);
    }
    if (value instanceof Double number) {
      return NumberOutput.toString(number, true);
    }
    if (value instanceof Collection<?> items) {
      return items.stream().map(Display::text).collect(joining(", "));
    }
    return value instanceof Row row ? JsonPrinter.text(row) : value.toString();
  }

  public static String key(Key key) {
    return text(key.values());
  }

  /** Spells out line breaks and every other character that a terminal would act on. */
  public static String oneLine(String text) {
    return escape(text, "");
  }

  /** As {@link #oneLine}, except for the characters in {@code kept}. */
  static String escape(String text, String kept) {
    StringBuilder shown = new StringBuilder(text.length());
    for (int index = 0; index < text.length(); index++) {
      char unit = text.charAt(index);
      if (!isControl(unit) || kept.indexOf(unit) >= 0) {
        shown.append(unit);
      } else {
        shown.append(
            switch (unit) {
              case '\n' -> "\\n";
              case '\r' -> "\\r";
              case '\t' -> "\\t";
              default -> "\\u%04x".formatted((int) unit);
            });
      }
    }
    return shown.toString();
  }

  /** Control characters, line separators, and the marks that reorder the text after them. */
  static boolean isControl(int point) {
    return Character.isISOControl(point)
        || (point >= 0x2028 && point <= 0x202e)
        || (point >= 0x2066 && point <= 0x2069);
  }

  /** How many cells of a terminal the text takes. */
  static int width(String text) {
    return text.codePoints().map(Display::width).sum();
  }

  /** The text, or as much of it as fits before an ellipsis. */
  static String cut(String text, int most) {
    if (width(text) <= most) {
      return text;
    }
    int end = 0;
    for (int used = 1; used + width(text.codePointAt(end)) <= most; ) {
      used += width(text.codePointAt(end));
      end = text.offsetByCodePoints(end, 1);
    }
    return text.substring(0, end) + "…";
  }

  private static int width(int point) {
    if (point < 0x300) {
      return 1;
    }
    int type = Character.getType(point);
    if (type == Character.NON_SPACING_MARK || type == Character.FORMAT) {
      return 0;
    }
    boolean wide =
        (point >= 0x1100 && point <= 0x115f)
            || (point >= 0x2e80 && point <= 0xa4cf)
            || (point >= 0xac00 && point <= 0xd7a3)
            || (point >= 0xf900 && point <= 0xfaff)
            || (point >= 0xff01 && point <= 0xff60)
            || (point >= 0x1f300 && point <= 0x1faff)
            || (point >= 0x20000 && point <= 0x3fffd);
    return wide ? 2 : 1;
  }

  /** An enum's constant as the command line reads and writes it. */
  public static String spelled(Object choice) {
    return choice.toString().toLowerCase(Locale.ROOT).replace('_', '-');
  }
}
