package dev.granary.files.internal.cell;

/**
 * What is wrong with one record.
 *
 * @param column as a message shows it: a number, or a name in quotes. Empty for the whole record.
 * @param cause whole sentences
 */
public record RecordError(String column, String cause) {
  public static RecordError at(long column, String cause) {
    return new RecordError(Long.toString(column), cause);
  }
}
