package dev.granary.embedded;

import com.google.common.io.MoreFiles;
import com.google.common.io.RecursiveDeleteOption;
import dev.granary.embedded.internal.EmbeddedLauncher;
import dev.granary.internal.DurableFiles;
import dev.granary.sql.internal.postgres.server.Server;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.Optional;

/**
 * A PostgreSQL server for tests, on loopback and in a temporary folder. It does not wait for the
 * disk, and {@link #close} deletes it.
 */
public final class TemporaryPostgres implements AutoCloseable {
  private final Path folder;
  private final Server server;

  private TemporaryPostgres(Path folder, Server server) {
    this.folder = folder;
    this.server = server;
  }

  public static TemporaryPostgres start() {
    try {
      Path folder = Files.createTempDirectory("granary-postgres");
      new EmbeddedLauncher().hold(folder, Optional.empty()).close();
      Files.writeString(
          folder.resolve("data/postgresql.conf"),
          "fsync = off\nfull_page_writes = off\nautovacuum = off\n",
          StandardOpenOption.APPEND);
      return new TemporaryPostgres(folder, new EmbeddedLauncher().hold(folder, Optional.empty()));
    } catch (IOException failure) {
      throw DurableFiles.translate("start a temporary PostgreSQL", failure);
    }
  }

  /** A connection whose role can create databases. */
  public Connection connect() throws SQLException {
    return server.address().connect();
  }

  /** The value of {@code granary.postgres.url} for one of its databases. */
  public String url(String database) {
    return server.address().withDatabase(database).withPassword();
  }

  @Override
  public void close() {
    server.close();
    try {
      MoreFiles.deleteRecursively(folder, RecursiveDeleteOption.ALLOW_INSECURE);
    } catch (IOException failure) {
      throw DurableFiles.translate("delete " + folder, failure);
    }
  }
}
