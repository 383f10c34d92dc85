package dev.granary.internal.text;

import dev.granary.error.BadInputException;
import dev.granary.error.GranaryException;
import dev.granary.error.LimitExceededException;
import dev.granary.internal.DurableFiles;
import java.io.BufferedInputStream;
import java.io.EOFException;
import java.io.FilterInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.zip.GZIPInputStream;
import java.util.zip.ZipException;

/** Bytes that come out of a compressed file, up to a size that real data stays far below. */
public final class Unpacking extends FilterInputStream {
  private static final long FREE_BYTES = 128L << 20;
  private static final int RATIO = 500;
  private static final int BUFFER = 1 << 16;

  private final String origin;
  private long left;

  public Unpacking(InputStream unpacked, long packedSize, String origin) {
    super(unpacked);
    this.origin = origin;
    this.left = Math.max(FREE_BYTES, packedSize * RATIO);
  }

  public static boolean isPacked(Path file) throws IOException {
    try (InputStream bytes = Files.newInputStream(file)) {
      return bytes.read() == 0x1f && bytes.read() == 0x8b;
    }
  }

  /** The content of a file, unpacked if it is gzip. */
  public static InputStream open(Path file, String origin) throws IOException {
    if (!isPacked(file)) {
      return Files.newInputStream(file);
    }
    long size = Files.size(file);
    InputStream packed = new BufferedInputStream(Files.newInputStream(file));
    try {
      return new Unpacking(new GZIPInputStream(packed, BUFFER), size, origin);
    } catch (IOException failure) {
      packed.close();
      throw failure;
    }
  }

  /** The error for a failed read of a file that may be compressed. */
  public static GranaryException translate(String origin, IOException failure) {
    return failure instanceof ZipException || failure instanceof EOFException
        ? new BadInputException(origin + " is damaged or cut short. Get a new copy.", failure)
        : DurableFiles.translate("read " + origin, failure);
  }

  @Override
  public int read() throws IOException {
    count(1);
    return in.read();
  }

  @Override
  public int read(byte[] target, int offset, int length) throws IOException {
    int read = in.read(target, offset, length);
    count(Math.max(read, 0));
    return read;
  }

  private void count(int bytes) {
    left -= bytes;
    if (left < 0) {
      throw new LimitExceededException(
          "%s unpacks to more than %s times its size. If that is right, give its data unpacked."
              .formatted(origin, RATIO));
    }
  }
}
