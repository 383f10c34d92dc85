package dev.granary.pick;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.base.Suppliers;
import com.google.common.util.concurrent.Uninterruptibles;
import com.google.inject.Module;
import com.typesafe.config.Config;
import com.typesafe.config.ConfigFactory;
import dev.granary.Granary;
import dev.granary.Storage;
import dev.granary.Store;
import dev.granary.fixtures.ScratchNode;
import dev.granary.fixtures.ScratchServer;
import dev.granary.schema.ColumnType;
import dev.granary.schema.Table;
import dev.granary.sql.internal.postgres.server.Address;
import dev.granary.value.Row;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.function.BooleanSupplier;
import java.util.function.Supplier;

/** A store in a new database, with an index prefix of its own, and other programs' view of both. */
final class Site implements AutoCloseable {
  static final ScratchNode NODE = new ScratchNode(Map.of(), ScratchNode.QUICK);
  static final Supplier<ScratchServer> SERVER = Suppliers.memoize(ScratchServer::new);

  static final Table ARTISTS =
      Table.of("artists")
          .column("id", ColumnType.LONG)
          .column("name", ColumnType.TEXT)
          .column("note", ColumnType.TEXT)
          .key("id");
  static final Table ALBUMS =
      Table.of("albums")
          .column("id", ColumnType.LONG)
          .column("title", ColumnType.TEXT)
          .column("artist_id", ColumnType.LONG)
          .key("id")
          .references("artist_id", "artists");
  static final Table TRACKS =
      Table.of("tracks")
          .column("id", ColumnType.LONG)
          .column("name", ColumnType.TEXT)
          .column("album_id", ColumnType.LONG)
          .column("seconds", ColumnType.LONG)
          .column("code", ColumnType.TEXT)
          .key("id")
          .unique("code")
          .references("album_id", "albums");

  final Address address;
  final String prefix = NODE.newPrefix();
  Storage storage;
  Store store;
  Items items;
  Indexing indexing;

  private final ScratchServer server;
  private final List<Storage> opened = new ArrayList<>();

  Site(ScratchServer server, String options) {
    this.server = server;
    this.address = server.newDatabase(options);
  }

  /** Nothing is indexed unless a call waits for it, or the settings say otherwise. */
  Config config(Object... settings) {
    return ConfigFactory.parseMap(Row.of(settings).asMap())
        .withFallback(
            ConfigFactory.parseMap(
                Map.of(
                    "backend",
                    "pick-storage",
                    "postgres.url",
                    address.withPassword(),
                    "elasticsearch.hosts",
                    List.of(NODE.start().url()),
                    "elasticsearch.index-prefix",
                    prefix,
                    "elasticsearch.timeout",
                    "60s",
                    "pick-storage.indexer.background",
                    false)))
        .atKey("granary");
  }

  /** Opens the store once more. */
  Storage open(Object... settings) {
    return open(config(settings));
  }

  Storage open(Config config, Module... modules) {
    Storage another = Granary.open(config, modules);
    opened.add(another);
    return another;
  }

  void reopen(Object... settings) {
    use(open(settings));
  }

  void use(Storage next) {
    if (storage != null) {
      storage.close();
    }
    storage = next;
    store = next.store();
    items = next.extension(Items.class);
    indexing = next.extension(Indexing.class);
  }

  /**
   * Two artists, three albums and five tracks. Tracks show album and artist, and albums their
   * tracks' names.
   */
  void music() {
    storage.metadata().create(ARTISTS, ALBUMS, TRACKS);
    items.embed(
        "tracks",
        Embed.parent("album", "album_id")
            .embed(Embed.parent("artist", "artist_id").select("name")));
    items.embed("albums", Embed.children("tracks", "tracks", "album_id").select("name"));
    store.insertAll(
        "artists", List.of(Row.of("id", 1, "name", "Millers"), Row.of("id", 2, "name", "Reapers")));
    store.insertAll(
        "albums",
        List.of(album(1, "Winter Rye", 1), album(2, "Summer Wheat", 1), album(3, "Chaff", 2)));
    store.insertAll(
        "tracks",
        List.of(
            track(1, "First frost", 1),
            track(2, "Frost on the barn", 1),
            track(3, "Long days", 2),
            track(4, "Barn dance", 3),
            track(5, "Threshing", 3)));
  }

  static Row album(long id, String title, long artist) {
    return Row.of("id", id, "title", title, "artist_id", artist);
  }

  static Row track(long id, String name, long album) {
    return Row.of("id", id, "name", name, "album_id", album, "seconds", id * 60, "code", "T" + id);
  }

  UUID uuid(String table, Object key) {
    return items.uuid(table, key).orElseThrow();
  }

  /** The keys of a search's hits. */
  List<Long> search(String table, Search search) {
    return items.search(table, search).hits().stream()
        .map(hit -> hit.view().row().require("id", Long.class))
        .toList();
  }

  List<Long> search(String table, String text) {
    return search(table, Search.text(text));
  }

  String index() {
    return indexing.status().index().orElseThrow();
  }

  void assertVerified() {
    Indexing.Verification result = indexing.verify();
    assertThat(result.examples()).isEmpty();
    assertThat(result.checked())
        .isEqualTo(store.tables().stream().mapToLong(table -> store.count(table.name())).sum());
  }

  /** Runs a statement as another client, and returns the first column of its result. */
  List<String> sql(String text) {
    try (Connection connection = address.connect();
        Statement statement = connection.createStatement()) {
      List<String> values = new ArrayList<>();
      if (statement.execute(text)) {
        for (ResultSet result = statement.getResultSet(); result.next(); ) {
          values.add(result.getString(1));
        }
      }
      return values;
    } catch (SQLException failure) {
      throw new IllegalArgumentException(failure);
    }
  }

  /** Waits for what another thread or process is bringing about. */
  static void await(String what, BooleanSupplier reached) {
    long start = System.nanoTime();
    while (!reached.getAsBoolean()) {
      assertThat(Duration.ofNanos(System.nanoTime() - start))
          .as("the wait until " + what)
          .isLessThan(Duration.ofMinutes(2));
      Uninterruptibles.sleepUninterruptibly(Duration.ofMillis(20));
    }
  }

  void closeStorages() {
    opened.forEach(Storage::close);
  }

  @Override
  public void close() {
    closeStorages();
    server.drop(address);
    NODE.start().drop(prefix);
  }
}
