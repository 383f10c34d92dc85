package dev.granary.conformance;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.typesafe.config.ConfigFactory;
import dev.granary.Granary;
import dev.granary.Storage;
import dev.granary.error.BadConfigurationException;
import dev.granary.fixtures.ScratchServer;
import dev.granary.query.Query;
import dev.granary.schema.Alteration;
import dev.granary.sql.internal.postgres.server.Address;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Databases as a host or an older application may have set them up. */
class HostedDatabaseTest {
  private static final ScratchServer SERVER = new ScratchServer();

  @TempDir Path folder;

  static List<String> backends() {
    return List.of("versioned", "pick-storage", "temporal", "metadata-rpc");
  }

  @ParameterizedTest
  @MethodSource("backends")
  void noStoreIsMadeInADatabaseThatIsNotUtf8(String backend) {
    Address database = SERVER.newDatabase("TEMPLATE template0 ENCODING 'WIN1252'");

    assertThatThrownBy(() -> open(backend, database).close())
        .isInstanceOf(BadConfigurationException.class)
        .hasMessageContainingAll("WIN1252", "UTF8");
  }

  @Test
  void aStoreThatExistsInAnotherEncodingStillOpens() {
    Address database = SERVER.newDatabase("");
    try (Storage storage = open("temporal", database)) {
      Library.load(storage);
    }
    ScratchServer.runAsSuperuser(
        database,
        "UPDATE pg_database SET encoding = pg_char_to_encoding('SQL_ASCII') WHERE datname ="
            + " current_database()");

    try (Storage storage = open("temporal", database)) {
      assertThat(storage.store().count("book")).isEqualTo(Library.BOOKS.size());
    }
  }

  @ParameterizedTest
  @MethodSource("backends")
  void snapshotsAndRenamesNeedNoRightToIdentifyTheCluster(String backend) {
    Address database = SERVER.newDatabase("");
    ScratchServer.runAsSuperuser(
        database, "REVOKE EXECUTE ON FUNCTION pg_control_system() FROM PUBLIC");

    try (Storage storage = open(backend, database)) {
      Library.load(storage);
      storage.snapshots().create("before");
      storage.metadata().alter("book", Alteration.renameColumn("title", "name"));
      storage.snapshots().create("after");
      storage.snapshots().restore("before");

      assertThat(storage.store().query("book", Query.all()).rows()).isEqualTo(Library.BOOKS);
    }
  }

  private Storage open(String backend, Address database) {
    return Granary.open(
        ConfigFactory.parseMap(
            Map.of(
                "granary.backend",
                backend,
                "granary.data-dir",
                folder.toString(),
                "granary.postgres.url",
                database.withPassword())));
  }
}
