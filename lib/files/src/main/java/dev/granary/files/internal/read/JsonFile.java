package dev.granary.files.internal.read;

import dev.granary.internal.text.TextFile;
import java.io.IOException;
import java.util.Set;

/**
 * JSON or JSON Lines: objects, in an array or one after another.
 *
 * @param byLine whether each line is parsed alone, so that a broken one spoils no other
 */
record JsonFile(String name, TextFile file, boolean byLine, Set<String> nulls) implements Source {
  /** Lines are parsed alone if the first holds a whole object, and the name doesn't say JSON. */
  static JsonFile of(String name, TextFile file, boolean namedJson, Set<String> nulls) {
    return new JsonFile(name, file, !namedJson && JsonLines.suits(file, nulls), nulls);
  }

  /** Several objects on a line are told apart by their number, in the upper half of a position. */
  static long position(long line, long object) {
    return object << Integer.SIZE | line;
  }

  @Override
  public String place(long position) {
    long object = position >>> Integer.SIZE;
    return "line "
        + Integer.toUnsignedString((int) position)
        + (object == 0 ? "" : " (object " + object + ")");
  }

  @Override
  public String origin() {
    return file.origin();
  }

  @Override
  public Records open() {
    try {
      return byLine
          ? new JsonLines(file, nulls)
          : new JsonRecords(file.open(), origin(), file::translate, file::notes, nulls);
    } catch (IOException failure) {
      throw file.translate(failure);
    }
  }
}
