package dev.granary.split.internal.session;

import dev.granary.error.BadInputException;
import dev.granary.error.CorruptException;
import dev.granary.schema.ColumnType;
import dev.granary.split.internal.catalog.SplitFormat;
import dev.granary.split.internal.folder.ReleaseFolder;
import dev.granary.sql.internal.jdbc.SqlConnection;
import dev.granary.sql.internal.sqlite.SqliteConnection;
import dev.granary.sql.internal.sqlite.SqliteConnection.Mode;
import dev.granary.sql.internal.statement.Sql;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * A mutable file with its release, and how connections to them are opened.
 *
 * @param mode sealed for a snapshot or a seed, which nothing writes
 */
public record Databases(
    Path mutable, Mode mode, Optional<ReleaseFolder> release, Duration lockTimeout) {
  private static final int WRITER_CACHE_KILOBYTES = 32 * 1024;
  private static final int JOURNAL_BYTES_KEPT = 16 << 20;

  /** Makes an empty database of the current format, which the caller closes. */
  public static SqliteConnection create(Path file, Duration lockTimeout) {
    return SqliteConnection.open(
        file, Mode.CREATE, lockTimeout, created -> SplitFormat.MIGRATIONS.create(created.sql()));
  }

  /** Writes a compact copy of a connection's main file, as it is at one moment. */
  public static void copy(SqlConnection connection, Path target) {
    String uri = target.toAbsolutePath().toUri().toASCIIString();
    connection.update(Sql.of("VACUUM main INTO ").value(ColumnType.TEXT, uri + "?mode=rwc"));
  }

  /** The mutable file alone. */
  public SqliteConnection openMutable() {
    return SqliteConnection.open(mutable, mode, lockTimeout, this::prepare);
  }

  /** The mutable file with the release attached. */
  public SqliteConnection openBoth() {
    return SqliteConnection.open(
        mutable,
        mode,
        lockTimeout,
        connection -> {
          prepare(connection);
          release.ifPresent(
              shipped ->
                  connection.attach(present(shipped), Mode.SEALED, SplitFormat.RELEASE_SCHEMA));
        });
  }

  /** As {@link #openBoth}, with room to keep the indexes of a bulk write in memory. */
  public SqliteConnection openWriter() {
    SqliteConnection connection = openBoth();
    connection.sql().executeOnce("PRAGMA main.cache_size = -" + WRITER_CACHE_KILOBYTES);
    return connection;
  }

  /** The release alone, which takes no lock of any kind. */
  public SqliteConnection openRelease() {
    Path file = present(release.orElseThrow());
    return SqliteConnection.open(
        file, Mode.SEALED, lockTimeout, connection -> checkFormat(connection.sql(), file, false));
  }

  private void prepare(SqliteConnection connection) {
    SqlConnection sql = connection.sql();
    checkFormat(sql, mutable, mode == Mode.WRITE);
    if (mode == Mode.WRITE) {
      sql.executeOnce("PRAGMA main.synchronous = FULL");
      sql.executeOnce("PRAGMA fullfsync = ON");
      sql.executeOnce("PRAGMA main.journal_size_limit = " + JOURNAL_BYTES_KEPT);
      sql.executeOnce("PRAGMA foreign_keys = ON");
      // Makes REPLACE fire the delete triggers that guard references.
      sql.executeOnce("PRAGMA recursive_triggers = ON");
    }
  }

  private static void checkFormat(SqlConnection connection, Path file, boolean upgrade) {
    try {
      if (upgrade) {
        SplitFormat.MIGRATIONS.upgrade(connection, file.toString());
      } else {
        SplitFormat.MIGRATIONS.check(connection, file.toString());
      }
    } catch (BadInputException | CorruptException unreadable) {
      throw damaged(file, "is damaged", unreadable);
    }
  }

  private static Path present(ReleaseFolder release) {
    if (Files.notExists(release.database())) {
      throw damaged(release.database(), "is missing", null);
    }
    return release.database();
  }

  private static CorruptException damaged(Path file, String fault, @Nullable Throwable cause) {
    return new CorruptException(
        "The database %s %s. Restore a snapshot, roll back, or deploy a release."
            .formatted(file, fault),
        cause);
  }
}
