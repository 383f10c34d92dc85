package dev.granary.internal;

/** Text as the engines see it: a sequence of code points. */
public final class Text {
  private Text() {}

  /** Whether the text is valid Unicode without NUL, which PostgreSQL cannot hold. */
  public static boolean isStorable(String text) {
    int length = text.length();
    int index = 0;
    while (index < length) {
      char unit = text.charAt(index++);
      if (unit == 0) {
        return false;
      }
      if (Character.isSurrogate(unit)
          && (index == length || !Character.isSurrogatePair(unit, text.charAt(index++)))) {
        return false;
      }
    }
    return true;
  }

  /** Compares by code point. {@link String#compareTo} puts emoji before U+E000 to U+FFFF. */
  public static int compare(String left, String right) {
    int shared = Math.min(left.length(), right.length());
    for (int index = 0; index < shared; index++) {
      if (left.charAt(index) != right.charAt(index)) {
        return Integer.compare(left.codePointAt(index), right.codePointAt(index));
      }
    }
    return Integer.compare(left.length(), right.length());
  }
}
