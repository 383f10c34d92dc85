package dev.granary.files.internal.read;

import java.io.InputStream;
import java.nio.file.Path;

/** The file or stream that an import reads. */
public sealed interface ImportInput {
  /** What messages call it. */
  String origin();

  /** A file, a folder or a pipe. */
  record At(Path path) implements ImportInput {
    @Override
    public String origin() {
      return path.toString();
    }
  }

  /**
   * Bytes that come once. The stream is read to its end, and left open.
   *
   * @param fileName what suggests the format and the table's name; it never reaches the disk
   */
  record Streamed(InputStream bytes, String fileName, String origin) implements ImportInput {}
}
