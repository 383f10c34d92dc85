package dev.granary.conformance;

import com.typesafe.config.Config;
import com.typesafe.config.ConfigFactory;
import dev.granary.embedded.internal.ScratchServer;
import dev.granary.spi.StoreFormat;
import dev.granary.sql.internal.postgres.server.Address;
import dev.granary.sql.internal.statement.Sql;
import java.io.IOException;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.List;
import java.util.Map;

/** Gives each store a database of its own on one server, as a user without superuser rights. */
class PostgresFixture implements BackendFixture {
  private static final ScratchServer SERVER = new ScratchServer();

  /** An order that is not by code point, as most real databases have. */
  private static final String LOCALE = "TEMPLATE template0 LOCALE_PROVIDER icu ICU_LOCALE 'en'";

  private final String backend;

  PostgresFixture(String backend) {
    this.backend = backend;
  }

  @Override
  public Config newStore(Path folder) {
    return ConfigFactory.parseMap(
        Map.of(
            "granary.backend",
            backend,
            "granary.data-dir",
            folder.toString(),
            "granary.postgres.url",
            SERVER.newDatabase(LOCALE).withPassword()));
  }

  @Override
  public void discard(Config store) {
    SERVER.drop(address(store));
  }

  @Override
  public StoreFormat recordedFormat(Config store) throws IOException {
    List<String> format = ask(store, "SELECT backend, version FROM _granary._granary_format");
    return new StoreFormat(format.get(0), Integer.parseInt(format.get(1)));
  }

  @Override
  public void recordFormat(Config store, StoreFormat format) throws IOException {
    ask(
        store,
        "UPDATE _granary._granary_format SET backend = %s, version = %s RETURNING backend, version"
            .formatted(Sql.literal(format.backend()), format.version()));
  }

  /** The transactions that wrote or locked each row of each table. */
  @Override
  public Object fingerprint(Config store) throws IOException {
    return ask(
        store,
        """
        SELECT count(*), md5(string_agg(c.oid || query_to_xml(format('SELECT xmin::text, xmax::text FROM %s', c.oid::regclass), true, false, '')::text, '' ORDER BY c.oid))
        FROM pg_class c WHERE c.relkind = 'r' AND c.relowner = current_user::regrole\
        """);
  }

  private static Address address(Config store) {
    return Address.parse(store.getString("granary.postgres.url")).orElseThrow();
  }

  private static List<String> ask(Config store, String query) throws IOException {
    try (Connection connection = address(store).connect();
        ResultSet result = connection.createStatement().executeQuery(query)) {
      result.next();
      return List.of(result.getString(1), result.getString(2));
    } catch (SQLException failure) {
      throw new IOException(failure);
    }
  }
}
