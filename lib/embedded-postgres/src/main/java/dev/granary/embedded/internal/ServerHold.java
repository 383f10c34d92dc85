package dev.granary.embedded.internal;

import com.google.common.util.concurrent.Uninterruptibles;
import dev.granary.error.BadInputException;
import dev.granary.error.UnavailableException;
import dev.granary.internal.DurableFiles;
import dev.granary.internal.Resources;
import dev.granary.sql.internal.postgres.server.Address;
import dev.granary.sql.internal.postgres.server.Server;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.time.Duration;
import java.time.Instant;
import java.util.Optional;
import java.util.UUID;

/**
 * One user's hold on a server. Each hold locks a file of its own in {@code holds}, so the system
 * itself says which are left after a process is killed.
 */
final class ServerHold implements Server {
  /** Starts the names of this JVM's files. To try their locks would drop them. */
  private static final String THIS_PROCESS =
      ProcessHandle.current().pid()
          + "-"
          + ProcessHandle.current().info().startInstant().map(Instant::toEpochMilli).orElse(0L)
          + "-";

  /** Longer than a recovery may take. */
  private static final Duration LONGEST_TURN = Duration.ofMinutes(10);

  @FunctionalInterface
  private interface Work<T> {
    T run() throws IOException;
  }

  private final Path folder;
  private final Cluster cluster;
  private final Path file;
  private final FileChannel channel;
  private final Thread atExit =
      new Thread(() -> release(Cluster.Stop.WHEN_IDLE), "granary-postgres-stop");

  ServerHold(Path folder, Cluster cluster) throws IOException {
    this.folder = folder;
    this.cluster = cluster;
    this.file =
        Files.createDirectories(folder.resolve("holds")).resolve(THIS_PROCESS + UUID.randomUUID());
    this.channel =
        locked(
            () -> {
              FileChannel opened =
                  FileChannel.open(file, StandardOpenOption.CREATE_NEW, StandardOpenOption.WRITE);
              opened.lock();
              return opened;
            });
    try {
      Runtime.getRuntime().addShutdownHook(atExit);
      locked(cluster::start);
    } catch (RuntimeException failure) {
      Resources.cleanUp(failure, this::close);
      throw failure;
    }
  }

  @Override
  public Address address() {
    try {
      Optional<Address> running = cluster.running();
      return running.isPresent() ? running.get() : locked(this::restart);
    } catch (IOException failure) {
      throw DurableFiles.translate("reach the PostgreSQL in " + folder, failure);
    }
  }

  @Override
  public void close() {
    try {
      Runtime.getRuntime().removeShutdownHook(atExit);
    } catch (IllegalStateException exiting) {
      // The hook runs too, in either order.
    }
    release(Cluster.Stop.NOW);
  }

  private Address restart() throws IOException {
    if (!channel.isOpen()) {
      throw new BadInputException("The storage is closed. Open it again.");
    }
    return cluster.start();
  }

  /**
   * At exit the server outlasts the connections, which the application's own hooks may still be
   * using.
   */
  private void release(Cluster.Stop when) {
    if (Files.notExists(folder)) {
      return;
    }
    locked(
        () -> {
          channel.close();
          Files.deleteIfExists(file);
          if (!othersHold()) {
            cluster.stop(when);
          }
          return file;
        });
  }

  private boolean othersHold() throws IOException {
    boolean held = false;
    try (DirectoryStream<Path> holds = Files.newDirectoryStream(file.resolveSibling(""))) {
      for (Path other : holds) {
        if (other.getFileName().toString().startsWith(THIS_PROCESS) || isLocked(other)) {
          held = true;
        } else {
          Files.delete(other);
        }
      }
    }
    return held;
  }

  private static boolean isLocked(Path other) throws IOException {
    try (FileChannel probe = FileChannel.open(other, StandardOpenOption.WRITE)) {
      return probe.tryLock() == null;
    }
  }

  /**
   * A file lock is the whole process's, so its threads take turns on the folder's interned name.
   */
  private <T> T locked(Work<T> work) {
    Path lock = folder.resolve("lock");
    // An interrupt would close the channel, and leave a server that nobody stops.
    boolean interrupted = Thread.interrupted();
    synchronized (lock.toString().intern()) {
      try (FileChannel turn =
          FileChannel.open(lock, StandardOpenOption.CREATE, StandardOpenOption.WRITE)) {
        await(turn);
        Programs.awaitOrphan(folder);
        return work.run();
      } catch (IOException failure) {
        throw DurableFiles.translate("run the PostgreSQL in " + folder, failure);
      } finally {
        if (interrupted) {
          Thread.currentThread().interrupt();
        }
      }
    }
  }

  private void await(FileChannel turn) throws IOException {
    long deadline = System.nanoTime() + LONGEST_TURN.toNanos();
    while (turn.tryLock() == null) {
      if (System.nanoTime() - deadline > 0) {
        throw new UnavailableException(
            "Another process is still starting or stopping the PostgreSQL in "
                + folder
                + ". End it, or try later.");
      }
      Uninterruptibles.sleepUninterruptibly(Duration.ofMillis(10));
    }
  }
}
