package dev.granary.files.internal.read;

import dev.granary.files.internal.cell.RecordError;
import dev.granary.schema.Table;
import java.util.Optional;

/** The rows of one table in a file. */
public interface Source {
  /** The table's name as the file suggests it. */
  String name();

  /** How notices name the source. */
  String origin();

  /** The definition that the file gives, if its format has any. The rows may not obey it. */
  default Optional<Table> declared() {
    return Optional.empty();
  }

  /**
   * How far the counter of the declared key has got, which may be beyond all rows; 0 if unknown.
   */
  default long highestKey() {
    return 0;
  }

  /** Whether it is separated by semicolons, as CSV is where the comma marks decimals. */
  default boolean suggestsDecimalComma() {
    return false;
  }

  Records open();

  /** A record's {@link Records#position position} in words, such as "line 12". */
  default String place(long position) {
    return "row " + position;
  }

  /** Such as "prices.csv, line 12, column 3". */
  default String place(RecordError flaw, long position) {
    return origin()
        + ", "
        + place(position)
        + (flaw.column().isEmpty() ? "" : ", column " + flaw.column());
  }

  default String message(RecordError flaw, long position) {
    return place(flaw, position) + ": " + flaw.cause();
  }
}
