package org.example.logbook;

import static java.nio.file.StandardCopyOption.ATOMIC_MOVE;
import static java.nio.file.StandardOpenOption.APPEND;
import static java.nio.file.StandardOpenOption.CREATE;
import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.WRITE;
import static java.util.Objects.requireNonNull;

import dev.granary.error.BadInputException;
import dev.granary.error.CorruptException;
import dev.granary.error.OutcomeUnknownException;
import dev.granary.spi.StoreFiles;
import dev.granary.spi.StoreFormat;
import dev.granary.value.Json;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;

/** The files of a store: its format mark, log, manifest and lock. */
final class Folder {
  private static final StoreFormat FORMAT = new StoreFormat(LogbookProvider.NAME, 1);

  private final Path path;
  private final Path log;
  private final Path manifest;
  private final Duration lockTimeout;

  private Folder(Path path, Duration lockTimeout) {
    this.path = path;
    this.log = path.resolve("log");
    this.manifest = path.resolve("manifest");
    this.lockTimeout = lockTimeout;
  }

  /** Opens a store, or makes an empty one. */
  static Folder open(Path path, Duration lockTimeout) {
    FORMAT.claim(path);
    try {
      Folder folder = new Folder(path.toRealPath(), lockTimeout);
      if (!Files.exists(folder.manifest)) {
        folder.initialize();
      }
      return folder;
    } catch (IOException failure) {
      throw StoreFiles.failure("open the store in " + path, failure);
    }
  }

  private void initialize() throws IOException {
    try (WriterLock lock = lock()) {
      if (!Files.exists(manifest)) {
        if (Files.size(Files.write(log, new byte[0], CREATE, APPEND)) > 0) {
          throw damaged(manifest);
        }
        publish(Manifest.EMPTY);
      }
    }
  }

  WriterLock lock() {
    return WriterLock.take(path.resolve("lock"), lockTimeout);
  }

  /** The committed state. */
  Manifest manifest() {
    try {
      return requireNonNull(Json.parse(Files.readString(manifest)).as(Manifest.class));
    } catch (BadInputException malformed) {
      throw damaged(manifest);
    } catch (IOException failure) {
      throw StoreFiles.failure("read " + manifest, failure);
    }
  }

  /** Commits a state, whose part of the log is on the disk. The caller holds the lock. */
  void publish(Manifest next) {
    try {
      Path draft = Files.writeString(path.resolve("manifest.draft"), Json.of(next).text());
      StoreFiles.sync(draft);
      Files.move(draft, manifest, ATOMIC_MOVE);
    } catch (IOException failure) {
      throw StoreFiles.failure("write " + manifest, failure);
    }
    try {
      StoreFiles.sync(path);
    } catch (IOException failure) {
      throw new OutcomeUnknownException(
          "The commit in " + path + " may not have reached the disk. Check the disk.", failure);
    }
  }

  Log readLog() {
    try {
      return new Log(log, FileChannel.open(log, READ), 0);
    } catch (IOException failure) {
      throw StoreFiles.failure("read " + log, failure);
    }
  }

  /** Cuts off what no commit has claimed, and goes on there. The caller holds the lock. */
  Log continueLog(Manifest committed) {
    long end = committed.logLength();
    try {
      if (Files.size(log) < end) {
        throw damaged(log);
      }
      return new Log(log, FileChannel.open(log, READ, WRITE).truncate(end).position(end), end);
    } catch (IOException failure) {
      throw StoreFiles.failure("write " + log, failure);
    }
  }

  static CorruptException damaged(Path file) {
    return new CorruptException(file + " is lost or damaged. Restore its folder from a backup.");
  }
}
