package dev.granary.release;

import static org.assertj.core.api.Assertions.assertThat;

import com.typesafe.config.ConfigFactory;
import dev.granary.Granary;
import dev.granary.Storage;
import dev.granary.fixtures.ScratchServer;
import dev.granary.sql.internal.postgres.PostgresDialect;
import dev.granary.sql.internal.postgres.server.Address;
import dev.granary.sql.internal.statement.ScriptStatement;
import java.io.IOException;
import java.nio.file.FileSystem;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.FieldSource;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * Opens a store of each format that has been released. {@code BACKEND-VERSION.zip} holds the data
 * folder and, for PostgreSQL, a dump.
 *
 * <p>Never make one again: a change of format is a new version, with a migration. {@code
 * -Dgranary.formats.add} writes the files that are missing, and needs {@code pg_dump}, 15 or later.
 */
class FormatsTest {
  private static final Path KEPT = Build.ROOT.resolve("it/release/formats");
  private static final boolean ADDING = System.getProperty("granary.formats.add") != null;
  private static final String DUMP = "database.sql";

  /** A dump of the oldest version loads into every later one. */
  private static final ScratchServer SERVER = ADDING ? ScratchServer.oldest() : new ScratchServer();

  @TempDir Path folder;

  static List<Path> kept() throws IOException {
    try (Stream<Path> files = Files.list(KEPT)) {
      return files.sorted().toList();
    }
  }

  @ParameterizedTest
  @MethodSource("kept")
  void aKeptStoreOpensWholeAndGoesOn(Path zip) throws Exception {
    try (FileSystem files = FileSystems.newFileSystem(zip)) {
      copy(files.getPath("/"), folder);
    }
    Address database = SERVER.newDatabase("");
    if (Files.exists(folder.resolve(DUMP))) {
      try (Connection connection = database.connect();
          Statement statement = connection.createStatement()) {
        for (ScriptStatement piece :
            PostgresDialect.INSTANCE.split(Files.readString(folder.resolve(DUMP)))) {
          statement.execute(piece.sql());
        }
      }
    }

    try (Storage storage =
        open(zip.getFileName().toString().replaceAll("-\\d+\\.zip", ""), database)) {
      Sample.check(storage);
    }
  }

  @ParameterizedTest
  @FieldSource("dev.granary.release.Build#BACKENDS")
  void theFormatThatIsWrittenNowIsKept(String backend, @TempDir Path scratch) throws Exception {
    Address database = SERVER.newDatabase("");
    try (Storage storage = open(backend, database)) {
      Sample.fill(storage, scratch);
    }
    Path zip = KEPT.resolve(backend + "-" + version(backend, database) + ".zip");
    if (ADDING && Files.notExists(zip)) {
      if (!backend.equals("sqlite-split")) {
        String dump =
            Build.run(
                scratch,
                Map.of(),
                "pg_dump",
                "--inserts",
                "--no-owner",
                "--encoding=UTF8",
                database.withPassword());
        // Without the commands for psql, and an option of columns that only this build of 15 knows.
        Files.writeString(
            folder.resolve(DUMP),
            dump.replaceAll("(?m)^(\\\\(un)?restrict |ALTER TABLE .* SET \\(pg_attver=).*\n", ""));
      }
      try (FileSystem files = FileSystems.newFileSystem(zip, Map.of("create", "true"))) {
        copy(folder, files.getPath("/"));
      }
    }

    assertThat(zip).as("a store of the current format; add it with -Dgranary.formats.add").exists();
    try (Storage storage = open(backend, database)) {
      Sample.check(storage);
    }
  }

  private Storage open(String backend, Address database) {
    return Granary.open(
        ConfigFactory.parseMap(
            Map.of(
                "granary.backend", backend,
                "granary.data-dir", folder.resolve("data").toString(),
                "granary.postgres.url", database.withPassword(),
                "granary.metadata-rpc.key-file", folder.resolve("sample.key").toString())));
  }

  private String version(String backend, Address database) throws IOException, SQLException {
    if (backend.equals("sqlite-split")) {
      return Files.readString(folder.resolve("data/granary.format")).replaceAll("\\D", "");
    }
    try (Connection connection = database.connect();
        Statement statement = connection.createStatement();
        ResultSet result = statement.executeQuery("SELECT version FROM _granary._granary_format")) {
      assertThat(result.next()).isTrue();
      return result.getString(1);
    }
  }

  private static void copy(Path from, Path to) throws IOException {
    try (Stream<Path> all = Files.walk(from)) {
      for (Path path : all.skip(1).toList()) {
        Files.copy(path, to.resolve(from.relativize(path).toString()));
      }
    }
  }
}
