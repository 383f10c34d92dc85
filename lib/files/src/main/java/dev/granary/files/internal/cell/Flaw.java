package dev.granary.files.internal.cell;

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
}
