package dev.granary.files.internal.read;

import dev.granary.error.BadInputException;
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

  Records open();

  /** The error for a fault at a place, as {@link Records#place} words it. */
  default BadInputException fault(String place, String cause) {
    return new BadInputException(origin() + ", " + place + ": " + cause);
  }
}
