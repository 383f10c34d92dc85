package dev.granary.split.internal.folder;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.Lists;
import com.google.common.hash.Hashing;
import com.google.common.io.MoreFiles;
import dev.granary.error.GranaryException;
import dev.granary.internal.DurableFiles;
import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.FileVisitOption;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.List;
import java.util.stream.Stream;
import java.util.zip.CRC32C;

/** Work on whole folders. None of it may touch a SQLite file that is open for writing. */
public final class Folders {
  private static final int READ_BYTES = 256 << 10;

  /** File work that can fail. */
  @FunctionalInterface
  public interface Work<T> {
    T run() throws IOException;
  }

  private Folders() {}

  /** Runs file work; {@code action} completes "Cannot ..." if it fails. */
  public static <T> T attempt(String action, Work<T> work) {
    try {
      return work.run();
    } catch (IOException failure) {
      throw DurableFiles.translate(action, failure);
    } catch (UncheckedIOException failure) {
      throw DurableFiles.translate(action, requireNonNull(failure.getCause()));
    }
  }

  public static Path create(Path folder) {
    return attempt("create " + folder, () -> Files.createDirectories(folder));
  }

  /** What is directly in a folder, sorted; nothing if it doesn't exist. */
  public static List<Path> list(Path folder) {
    return attempt(
        "list " + folder,
        () -> {
          try (Stream<Path> entries = Files.list(folder)) {
            return entries.sorted().toList();
          } catch (NoSuchFileException absent) {
            return List.of();
          }
        });
  }

  /** All that is below a folder, itself first and each folder before what it holds. */
  public static List<Path> walk(Path folder, FileVisitOption... options) {
    if (Files.notExists(folder, LinkOption.NOFOLLOW_LINKS)) {
      return List.of();
    }
    return attempt(
        "read " + folder,
        () -> {
          try (Stream<Path> entries = Files.walk(folder, options)) {
            return entries.toList();
          }
        });
  }

  public static List<Path> files(Path folder) {
    return walk(folder).stream()
        .filter(path -> !Files.isDirectory(path, LinkOption.NOFOLLOW_LINKS))
        .toList();
  }

  /** Copies a folder's content, with timestamps, and links as links. */
  public static void copy(Path from, Path to) {
    create(to);
    for (Path source : walk(from)) {
      Path target = to.resolve(from.relativize(source));
      if (Files.isDirectory(source, LinkOption.NOFOLLOW_LINKS)) {
        create(target);
      } else {
        attempt(
            "copy " + source,
            () ->
                Files.copy(
                    source, target, StandardCopyOption.COPY_ATTRIBUTES, LinkOption.NOFOLLOW_LINKS));
      }
    }
  }

  /** Copies a file's bytes into a new file that may be written. */
  public static void copyBytes(Path from, Path to) {
    attempt(
        "copy " + from,
        () -> {
          try (InputStream bytes = Files.newInputStream(from)) {
            return Files.copy(bytes, to);
          }
        });
  }

  /** Writes a folder through to the disk. */
  public static void flush(Path folder) {
    for (Path path : walk(folder)) {
      if (!Files.isSymbolicLink(path)) {
        flushOne(path);
      }
    }
  }

  /** Renames a folder in one step that survives a crash. */
  public static void move(Path from, Path to) {
    Path parent = create(to.resolveSibling(""));
    attempt("create " + to, () -> Files.move(from, to, StandardCopyOption.ATOMIC_MOVE));
    flushOne(parent);
  }

  /** Deletes as much as it can, and says nothing of the rest: a later clean-up finds it again. */
  public static void discard(Path folder) {
    try {
      for (Path path : Lists.reverse(walk(folder))) {
        File file = path.toFile();
        // Windows keeps a read-only file.
        if (!file.delete() && !Files.isSymbolicLink(path) && file.setWritable(true)) {
          file.delete();
        }
      }
    } catch (GranaryException unreadable) {
      // As with a file that stays.
    }
  }

  public static long crc32c(Path file) {
    return attempt(
        "read " + file,
        () -> {
          CRC32C crc = new CRC32C();
          ByteBuffer buffer = ByteBuffer.allocateDirect(READ_BYTES);
          try (FileChannel channel = FileChannel.open(file)) {
            while (channel.read(buffer.clear()) >= 0) {
              crc.update(buffer.flip());
            }
          }
          return crc.getValue();
        });
  }

  public static String sha256(Path file) {
    return attempt(
        "read " + file, () -> MoreFiles.asByteSource(file).hash(Hashing.sha256()).toString());
  }

  /** Writes one file, or the names in one folder, through to the disk. */
  public static void flushOne(Path path) {
    attempt(
        "write " + path,
        () -> {
          DurableFiles.sync(path);
          return path;
        });
  }
}
