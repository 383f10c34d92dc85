package dev.granary.files.internal.infer;

import com.fasterxml.jackson.core.io.NumberOutput;
import dev.granary.error.GranaryException;
import dev.granary.internal.Limits;
import dev.granary.schema.ColumnType;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Classifies a cell's text for type inference. Only the spellings that a type writes back count, so
 * a leading zero, a plus sign or a space makes text.
 */
enum Spelling {
  INTEGER,
  /** A whole number that needs more than 64 bits. */
  HUGE_INTEGER,
  FRACTION,
  /** With an exponent, or negative zero: what only programs that print doubles write. */
  FLOATING,
  UUID,
  TEXT;

  private static final int SAFE_LONG_LENGTH = 18;
  private static final int UUID_LENGTH = 36;

  /** 12E3 is more often a code than a number, so an exponent needs a point or a sign. */
  private static final Pattern EXPONENT =
      Pattern.compile("-?(0|[1-9]\\d*)(\\.\\d+[eE][-+]?|[eE][-+])\\d{1,3}");

  private static final Pattern LOWER_CASE_UUID =
      Pattern.compile("[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}");

  static Spelling of(String text) {
    if (text.isEmpty() || text.length() > Limits.DECIMAL_DIGITS) {
      return TEXT;
    }
    Spelling number = plainNumber(text);
    if (number != null) {
      return number;
    }
    if ((text.indexOf('e') > 0 || text.indexOf('E') > 0) && EXPONENT.matcher(text).matches()) {
      return isDecimal(text) ? FLOATING : TEXT;
    }
    return text.length() == UUID_LENGTH && LOWER_CASE_UUID.matcher(text).matches() ? UUID : TEXT;
  }

  boolean isNumber() {
    return this != UUID && this != TEXT;
  }

  boolean isWhole() {
    return this == INTEGER || this == HUGE_INTEGER;
  }

  /** Whether a double gives back the number that this text spells. */
  static boolean survivesAsDouble(String number) {
    // Any 15 digits survive.
    if (number.length() <= 15 && number.indexOf('e') < 0 && number.indexOf('E') < 0) {
      return true;
    }
    double value = Double.parseDouble(number);
    if (!Double.isFinite(value) || !isDecimal(number)) {
      return false;
    }
    BigDecimal exact = new BigDecimal(number);
    return exact.compareTo(new BigDecimal(NumberOutput.toString(value, true))) == 0
        || exact.compareTo(BigDecimal.valueOf(value)) == 0;
  }

  /** Written out, as most cells of a large file come this way. */
  private static @Nullable Spelling plainNumber(String text) {
    int start = text.charAt(0) == '-' ? 1 : 0;
    int point = endOfDigits(text, start);
    if (point == start || (text.charAt(start) == '0' && point > start + 1)) {
      return null;
    }
    boolean whole = point == text.length();
    if (!whole
        && (text.charAt(point) != '.'
            || point + 1 == text.length()
            || endOfDigits(text, point + 1) != text.length())) {
      return null;
    }
    if (start == 1 && text.charAt(1) == '0' && new BigDecimal(text).signum() == 0) {
      return whole ? TEXT : text.equals("-0.0") ? FLOATING : FRACTION;
    }
    if (!whole) {
      return FRACTION;
    }
    return point <= SAFE_LONG_LENGTH || new BigInteger(text).bitLength() < Long.SIZE
        ? INTEGER
        : HUGE_INTEGER;
  }

  private static int endOfDigits(String text, int start) {
    int end = start;
    while (end < text.length() && text.charAt(end) >= '0' && text.charAt(end) <= '9') {
      end++;
    }
    return end;
  }

  private static boolean isDecimal(String text) {
    try {
      ColumnType.DECIMAL.parse(text);
      return true;
    } catch (GranaryException wrong) {
      return false;
    }
  }
}
