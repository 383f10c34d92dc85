package org.example.logbook;

import static java.nio.file.StandardOpenOption.CREATE;
import static java.nio.file.StandardOpenOption.WRITE;
import static java.util.concurrent.TimeUnit.NANOSECONDS;

import com.google.common.collect.MapMaker;
import dev.granary.error.ConflictException;
import dev.granary.error.UnavailableException;
import dev.granary.spi.StoreFiles;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.Semaphore;
import org.jspecify.annotations.Nullable;

/** Lets one writer of all threads and processes in. A process that dies gives it back. */
final class WriterLock implements AutoCloseable {
  /**
   * A file lock belongs to the whole process, which loses it by closing any channel of that file.
   * So all of the JVM's threads queue here before they open it.
   */
  private static final Map<Path, Semaphore> TURNS = new MapMaker().weakValues().makeMap();

  private final Path file;
  private final Semaphore turn;
  private boolean hasTurn;
  private @Nullable FileChannel channel;

  private WriterLock(Path file) {
    this.file = file;
    this.turn = TURNS.computeIfAbsent(file, absent -> new Semaphore(1, true));
  }

  static WriterLock take(Path file, Duration timeout) {
    WriterLock lock = new WriterLock(file);
    try {
      if (lock.await(timeout)) {
        return lock;
      }
    } catch (IOException failure) {
      lock.close();
      throw StoreFiles.failure("lock " + file, failure);
    } catch (InterruptedException interrupted) {
      lock.close();
      Thread.currentThread().interrupt();
      throw new UnavailableException("The wait for " + file + " was interrupted.", interrupted);
    }
    lock.close();
    throw new ConflictException(
        "Another writer holds " + file + ". Try again, or raise granary.logbook.lock-timeout.");
  }

  private boolean await(Duration timeout) throws IOException, InterruptedException {
    long deadline = System.nanoTime() + timeout.toNanos();
    hasTurn = turn.tryAcquire(timeout.toNanos(), NANOSECONDS);
    if (!hasTurn) {
      return false;
    }
    channel = FileChannel.open(file, CREATE, WRITE);
    while (channel.tryLock() == null) {
      if (System.nanoTime() - deadline > 0) {
        return false;
      }
      Thread.sleep(1);
    }
    return true;
  }

  @Override
  public void close() {
    try {
      if (channel != null) {
        channel.close();
      }
    } catch (IOException failure) {
      throw StoreFiles.failure("unlock " + file, failure);
    } finally {
      if (hasTurn) {
        hasTurn = false;
        turn.release();
      }
    }
  }
}
