package dev.granary.files.internal.load;

import static java.util.Objects.requireNonNull;

import dev.granary.internal.Scratch;
import java.io.Closeable;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.LongBuffer;
import java.nio.channels.FileChannel;
import java.util.Arrays;
import java.util.Comparator;
import java.util.PriorityQueue;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/**
 * Finds repeats among any number of 64-bit values in little memory: full buffers are sorted into a
 * temporary file, and merged at the end.
 */
final class Fingerprints implements Closeable {
  private static final int READ_BYTES = 32 * 1024;

  private final int runLength;
  private long[] buffer = new long[16];
  private int size;
  private int runs;
  private @Nullable FileChannel file;

  Fingerprints(int runLength) {
    this.runLength = runLength;
  }

  void add(long value) throws IOException {
    if (size == runLength) {
      spill();
    }
    if (size == buffer.length) {
      buffer = Arrays.copyOf(buffer, 2 * size);
    }
    buffer[size++] = value;
  }

  /** The lowest {@code most} of the values that were added more than once, in order. */
  long[] repeated(int most) throws IOException {
    Arrays.sort(buffer, 0, size);
    PriorityQueue<Run> heads = new PriorityQueue<>(Comparator.comparingLong(run -> run.value));
    for (int index = 0; index <= runs; index++) {
      long start = (long) index * runLength * Long.BYTES;
      Run run =
          index == runs
              ? new Run(LongBuffer.wrap(buffer, 0, size), 0, 0)
              : new Run(LongBuffer.allocate(0), start, start + (long) runLength * Long.BYTES);
      if (run.advance()) {
        heads.add(run);
      }
    }
    LongStream.Builder repeated = LongStream.builder();
    long previous = 0;
    long times = 0;
    for (int found = 0; !heads.isEmpty() && found < most; ) {
      Run run = heads.remove();
      times = run.value == previous ? times + 1 : 1;
      previous = run.value;
      if (times == 2) {
        repeated.add(previous);
        found++;
      }
      if (run.advance()) {
        heads.add(run);
      }
    }
    return repeated.build().toArray();
  }

  private void spill() throws IOException {
    if (file == null) {
      file = Scratch.open();
    }
    Arrays.sort(buffer, 0, size);
    ByteBuffer bytes = ByteBuffer.allocate(size * Long.BYTES);
    bytes.asLongBuffer().put(buffer, 0, size);
    while (bytes.hasRemaining()) {
      file.write(bytes);
    }
    size = 0;
    runs++;
  }

  @Override
  public void close() throws IOException {
    if (file != null) {
      file.close();
    }
  }

  /** Sorted values: those at hand, then those of the file from {@code position} to {@code end}. */
  private final class Run {
    private LongBuffer values;
    private long position;
    private final long end;
    private long value;

    Run(LongBuffer values, long position, long end) {
      this.values = values;
      this.position = position;
      this.end = end;
    }

    boolean advance() throws IOException {
      if (!values.hasRemaining() && position < end) {
        ByteBuffer bytes = ByteBuffer.allocate((int) Math.min(READ_BYTES, end - position));
        while (bytes.hasRemaining()) {
          position += requireNonNull(file).read(bytes, position);
        }
        values = bytes.flip().asLongBuffer();
      }
      if (!values.hasRemaining()) {
        return false;
      }
      value = values.get();
      return true;
    }
  }
}
