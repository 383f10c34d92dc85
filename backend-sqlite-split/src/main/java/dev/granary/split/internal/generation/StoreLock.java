package dev.granary.split.internal.generation;

import dev.granary.error.ConflictException;
import dev.granary.sql.internal.jdbc.SqlConnection;
import dev.granary.sql.internal.sqlite.SqliteConnection;
import dev.granary.sql.internal.sqlite.SqliteConnection.Mode;
import java.nio.file.Path;
import java.time.Duration;
import java.util.function.Supplier;

/**
 * Lets one thread, of all processes, change which folders a store has. It is SQLite's write lock on
 * an empty file, which a process gives up when it dies. Take it before the lock on a mutable file.
 */
public record StoreLock(Path file, Duration timeout) {
  public <T> T holding(Supplier<T> work) {
    try (SqlConnection lock =
        SqliteConnection.open(file, Mode.CREATE, timeout, opened -> {}).sql()) {
      try {
        lock.executeOnce("PRAGMA journal_mode = OFF");
        lock.executeOnce("BEGIN IMMEDIATE");
      } catch (ConflictException busy) {
        throw new ConflictException(
            "A deploy or snapshot has been running for longer than"
                + " granary.sqlite-split.lock-timeout. Try again.",
            busy);
      }
      return work.get();
    }
  }
}
