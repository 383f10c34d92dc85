package dev.granary.files.internal.read;

/**
 * What is wrong with one record.
 *
 * @param column as a message shows it: a number, or a name in quotes. Empty for the whole record.
 * @param cause whole sentences
 */
public record Flaw(String column, String cause) {
  public static Flaw at(long column, String cause) {
    return new Flaw(Long.toString(column), cause);
  }

  /** Such as "prices.csv, line 12, column 3". */
  public String place(Source source, long position) {
    return source.origin()
        + ", "
        + source.place(position)
        + (column.isEmpty() ? "" : ", column " + column);
  }

  public String message(Source source, long position) {
    return place(source, position) + ": " + cause;
  }
}
