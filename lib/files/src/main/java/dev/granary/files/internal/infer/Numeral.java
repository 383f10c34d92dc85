package dev.granary.files.internal.infer;

import dev.granary.internal.Limits;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * A number as people write it.
 *
 * @param plain the same with a decimal point, at most a leading minus, and nothing between digits
 * @param codeLike whether it is also how phone numbers, ids, grades or footnotes are written
 */
record Numeral(String plain, boolean plus, boolean minusBehind, boolean codeLike) {
  private static final Pattern WITH_POINT = pattern("\\.", ",");
  private static final Pattern WITH_COMMA = pattern(",", "\\.");

  /** Groups have three digits, or as in India two before the last. */
  private static Pattern pattern(String mark, String grouping) {
    return Pattern.compile(
        "(?<before>[-+\u2212(])?(?=%1$s?\\d)(?<whole>\\d*+".formatted(mark)
            + "|[1-9]\\d{0,2}(?<gap>[%s'\u2019 \u00a0\u2009\u202f])\\d{3}(?:\\k<gap>\\d{3})*"
                .formatted(grouping)
            + (grouping.equals(",") ? "|[1-9]\\d?(?:,\\d\\d)+,\\d{3})" : ")")
            + "(?:%s(?<decimals>\\d++))?(?<exponent>[eE][-+]?\\d++)?(?<after>[-)])?"
                .formatted(mark));
  }

  /** Parses a number, and returns null if the text is none with this decimal mark. */
  static @Nullable Numeral read(String text, DecimalMark mark) {
    if (text.length() > Limits.DECIMAL_DIGITS) {
      return null;
    }
    Matcher parts = (mark == DecimalMark.POINT ? WITH_POINT : WITH_COMMA).matcher(text);
    if (!parts.matches()) {
      return null;
    }
    String signs = part(parts, "before") + "n" + part(parts, "after");
    boolean minusBehind = signs.equals("(n)") || signs.equals("n-");
    if (!minusBehind && (signs.startsWith("(") || !signs.endsWith("n"))) {
      return null;
    }
    StringBuilder plain = new StringBuilder(signs.equals("n") || signs.equals("+n") ? "" : "-");
    String whole = part(parts, "whole");
    whole.chars().filter(Character::isDigit).forEach(plain::appendCodePoint);
    String decimals = part(parts, "decimals");
    plain.append(whole.isEmpty() ? "0" : "").append(decimals.isEmpty() ? "" : "." + decimals);
    String gap = part(parts, "gap");
    return new Numeral(
        plain + part(parts, "exponent"),
        signs.equals("+n"),
        minusBehind,
        decimals.isEmpty()
            && (minusBehind
                || gap.equals(" ")
                || (gap.equals(".") && whole.length() > "100.000".length())));
  }

  private static String part(Matcher parts, String name) {
    return Objects.requireNonNullElse(parts.group(name), "");
  }
}
