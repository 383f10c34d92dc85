package dev.granary.files.internal.read;

import static dev.granary.internal.Names.quote;

import dev.granary.error.BadInputException;
import java.nio.charset.Charset;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;

/**
 * What a user says about files. Whatever is absent is worked out from each file.
 *
 * @param headerLine the line or sheet row that has the column names; 0 if there is none
 * @param quotes whether double quotes enclose cells, or are ordinary characters
 * @param sheet the one sheet to take from a workbook
 * @param backslashEscapes whether a backslash makes a quote or a separator part of a cell
 * @param dataRowsOnly whether lines that look like units or totals are left out
 */
public record ReadOptions(
    Optional<Charset> encoding,
    Optional<Character> separator,
    Optional<Integer> headerLine,
    boolean quotes,
    Optional<String> sheet,
    Set<String> nulls,
    boolean backslashEscapes,
    boolean dataRowsOnly) {
  public static final ReadOptions DEFAULTS = forJson(Optional.empty(), Set.of());

  public ReadOptions {
    if (headerLine.orElse(0) < 0) {
      throw new BadInputException("--header-line takes a line number, or 0 for no header.");
    }
    if (backslashEscapes && separator.equals(Optional.of('\\'))) {
      throw new BadInputException("A backslash cannot be both --separator and --escape.");
    }
  }

  /** Makes options in which no text stands for null. */
  public ReadOptions(
      Optional<Charset> encoding,
      Optional<Character> separator,
      Optional<Integer> headerLine,
      boolean quotes,
      Optional<String> sheet) {
    this(encoding, separator, headerLine, quotes, sheet, Set.of(), false, false);
  }

  /** Makes options with all that can be said about JSON. */
  public static ReadOptions forJson(Optional<Charset> encoding, Set<String> nulls) {
    return new ReadOptions(
        encoding, Optional.empty(), Optional.empty(), true, Optional.empty(), nulls, false, false);
  }

  public static Charset encoding(String name) {
    try {
      return Charset.forName(name);
    } catch (IllegalArgumentException unknown) {
      throw new BadInputException(
          "--encoding takes a name such as UTF-8, windows-1251 or Shift_JIS, not %s."
              .formatted(quote(name)));
    }
  }

  /** Whether the value of {@code --escape} names the backslash. */
  public static boolean backslashEscapes(String escape) {
    return switch (escape.toLowerCase(Locale.ROOT)) {
      case "backslash", "\\" -> true;
      case "quote", "\"" -> false;
      default -> throw new BadInputException("--escape takes backslash or quote.");
    };
  }

  public static char separator(String text) {
    String sign =
        switch (text.toLowerCase(Locale.ROOT)) {
          case "comma" -> ",";
          case "semicolon" -> ";";
          case "tab", "\\t" -> "\t";
          case "pipe" -> "|";
          default -> text;
        };
    if (sign.length() != 1 || "\"\r\n\0\uffff".contains(sign)) {
      throw new BadInputException(
          "--separator takes comma, semicolon, tab, pipe or one character other than a quote.");
    }
    return sign.charAt(0);
  }
}
