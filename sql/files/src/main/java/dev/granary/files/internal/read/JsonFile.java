package dev.granary.files.internal.read;

import java.io.IOException;

/** JSON or JSON Lines: objects, in an array or one after another. */
record JsonFile(String name, TextFile file) implements Source {
  @Override
  public String origin() {
    return file.origin();
  }

  @Override
  public Records open() {
    try {
      return new JsonRecords(file.open(), origin(), file::translate);
    } catch (IOException failure) {
      throw file.translate(failure);
    }
  }
}
