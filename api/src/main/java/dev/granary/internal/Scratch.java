package dev.granary.internal;

import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.StandardOpenOption;

/** Temporary files for what would not fit in the heap. */
public final class Scratch {
  private Scratch() {}

  /** The file is gone once the channel is closed. */
  public static FileChannel open() throws IOException {
    return FileChannel.open(
        Files.createTempFile("granary-scratch", null),
        StandardOpenOption.READ,
        StandardOpenOption.WRITE,
        StandardOpenOption.DELETE_ON_CLOSE);
  }
}
