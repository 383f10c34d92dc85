package dev.granary.files.internal.read;

/** A value as a file spells it. A null value has no cell. */
public record Cell(Kind kind, String text) {
  /** Stands for a member that a JSON object leaves out, which an upsert tells from null. */
  public static final Cell ABSENT = new Cell(Kind.ABSENT, "");

  /** What the file itself says about a value. */
  public enum Kind {
    ABSENT,
    /** Text from a format without types. */
    PLAIN,
    /** An empty cell of a file that quotes everything: empty text, or null in any other column. */
    BLANK,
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
}
