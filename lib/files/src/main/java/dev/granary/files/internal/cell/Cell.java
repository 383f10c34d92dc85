package dev.granary.files.internal.cell;

import com.google.common.base.CharMatcher;

/** A value as a file spells it. A null value has no cell. */
public record Cell(Kind kind, String text) {
  /** Stands for a member that a JSON object leaves out, which an upsert tells from null. */
  public static final Cell ABSENT = new Cell(Kind.ABSENT, "");

  /** What the file itself says about a value. */
  public enum Kind {
    ABSENT,
    /** Text from a format without types. */
    PLAIN,
    /** An empty cell of a file that quotes all text: empty text, or null in any other column. */
    BLANK,
    /** A number or a date of a workbook, with a decimal point or in ISO 8601. */
    SHEET_VALUE,
    JSON_STRING,
    JSON_NUMBER,
    JSON_BOOLEAN,
    /** An object or an array. */
    JSON_NESTED,
    SQL_INTEGER,
    SQL_REAL,
    SQL_TEXT,
    /** Its text is base64. */
    SQL_BLOB
  }

  public static Cell plain(String text) {
    return new Cell(Kind.PLAIN, text);
  }

  /** Takes off white space of every kind, such as the no-break spaces that come from web pages. */
  public static String trim(String text) {
    if (text.isEmpty()
        || (isVisible(text.charAt(0)) && isVisible(text.charAt(text.length() - 1)))) {
      return text;
    }
    return CharMatcher.whitespace().trimFrom(text);
  }

  private static boolean isVisible(char unit) {
    return unit > ' ' && unit < 0x7f;
  }

  /** Whether it is a string, in which numbers and dates can be written in many ways. */
  public boolean isFreeText() {
    return kind == Kind.PLAIN || kind == Kind.JSON_STRING || kind == Kind.SQL_TEXT;
  }
}
