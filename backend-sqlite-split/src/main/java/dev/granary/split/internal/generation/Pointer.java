package dev.granary.split.internal.generation;

import dev.granary.error.CorruptException;
import dev.granary.error.OutcomeUnknownException;
import dev.granary.internal.DurableFiles;
import dev.granary.split.internal.folder.Folders;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.MappedByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;

/**
 * The numbers of the current generation and the previous one, in eight bytes that every process
 * maps into memory. So each read can afford to ask whether there was a switch.
 */
final class Pointer {
  /** Stands for a generation's number where there is no generation. */
  static final int NONE = 0;

  private static final VarHandle LONG =
      MethodHandles.byteBufferViewVarHandle(long[].class, ByteOrder.BIG_ENDIAN);

  /** Both numbers as they were at one moment. */
  record Position(int current, int previous) {}

  private final Path file;
  private final MappedByteBuffer memory;

  Pointer(Path file) {
    this.file = file;
    this.memory = Folders.attempt("open " + file, () -> map(file));
  }

  static void create(Path file, int first) {
    byte[] content = ByteBuffer.allocate(Long.BYTES).putInt(first).putInt(NONE).array();
    Folders.attempt(
        "write " + file,
        () -> {
          DurableFiles.createOnce(file, content);
          return file;
        });
  }

  int current() {
    return (int) (read() >>> Integer.SIZE);
  }

  Position position() {
    long both = read();
    return new Position((int) (both >>> Integer.SIZE), (int) both);
  }

  void move(int current, int previous) {
    LONG.setVolatile(memory, 0, ((long) current << Integer.SIZE) | previous);
    try {
      memory.force();
    } catch (UncheckedIOException failure) {
      throw new OutcomeUnknownException(
          "The store has switched, but " + file + " could not be saved, so a crash may undo that.",
          failure);
    }
  }

  /** Saves a move by a process that may have died before it could. */
  void flush() {
    Folders.attempt("write " + file, memory::force);
  }

  private long read() {
    return (long) LONG.getVolatile(memory, 0);
  }

  private static MappedByteBuffer map(Path file) throws IOException {
    try (FileChannel channel =
        FileChannel.open(file, StandardOpenOption.READ, StandardOpenOption.WRITE)) {
      if (channel.size() != Long.BYTES) {
        throw new CorruptException(file + " is damaged. Restore the folder from a backup.");
      }
      return channel.map(FileChannel.MapMode.READ_WRITE, 0, Long.BYTES);
    }
  }
}
