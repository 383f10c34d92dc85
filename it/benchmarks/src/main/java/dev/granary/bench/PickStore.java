package dev.granary.bench;

import com.typesafe.config.ConfigFactory;
import dev.granary.Granary;
import dev.granary.Storage;
import dev.granary.embedded.internal.EmbeddedLauncher;
import dev.granary.fixtures.ScratchNode;
import dev.granary.pick.Embed;
import dev.granary.pick.Indexing;
import dev.granary.pick.Items;
import dev.granary.schema.ColumnType;
import dev.granary.schema.Table;
import dev.granary.sql.internal.postgres.server.Server;
import dev.granary.value.Row;
import java.nio.file.Path;
import java.util.Map;
import java.util.Optional;
import java.util.function.LongFunction;
import java.util.stream.LongStream;

/**
 * A store of linked items on a durable embedded PostgreSQL: tracks, which show their album and its
 * artist.
 */
final class PickStore implements AutoCloseable {
  static final int TRANSACTION_ROWS = 1_000;

  final Storage storage;
  final Server server;
  final String prefix;

  PickStore(Path data, Optional<ScratchNode> node) {
    this.prefix = node.map(ScratchNode::newPrefix).orElse("none");
    this.storage =
        Granary.open(
            ConfigFactory.parseMap(
                    Map.of(
                        "backend",
                        "pick-storage",
                        "data-dir",
                        data.toString(),
                        "elasticsearch.hosts",
                        node.map(ScratchNode::url).orElse(""),
                        "elasticsearch.index-prefix",
                        prefix))
                .atKey("granary"));
    this.server = new EmbeddedLauncher().hold(data.resolve("postgres"), Optional.empty());
  }

  static ScratchNode newNode() {
    return new ScratchNode(Map.of(), "-Xms2g -Xmx2g").start();
  }

  /** How many searchable documents match a query. */
  static long count(ScratchNode node, String index, String query) {
    return JsonTree.of(node.call("POST", "/" + index + "/_count", "{\"query\": " + query + "}"))
        .path("count")
        .asLong();
  }

  void createMusic() {
    storage
        .metadata()
        .create(
            Table.of("artist")
                .column("id", ColumnType.LONG)
                .column("name", ColumnType.TEXT)
                .key("id"),
            Table.of("album")
                .column("id", ColumnType.LONG)
                .column("title", ColumnType.TEXT)
                .column("artist_id", ColumnType.LONG)
                .key("id")
                .references("artist_id", "artist"),
            Table.of("track")
                .column("id", ColumnType.LONG)
                .column("name", ColumnType.TEXT)
                .column("seconds", ColumnType.LONG)
                .column("album_id", ColumnType.LONG)
                .key("id")
                .references("album_id", "album"));
    storage
        .extension(Items.class)
        .embed(
            "track", Embed.parent("album", "album_id").embed(Embed.parent("artist", "artist_id")));
    storage.extension(Indexing.class).drain();
  }

  void write(Music music) {
    write("artist", music.artists(), id -> Row.of("id", id, "name", Music.artistName(id)));
    write(
        "album",
        music.albums(),
        id -> Row.of("id", id, "title", Music.albumTitle(id), "artist_id", music.artistOf(id)));
    write(
        "track",
        music.tracks(),
        id ->
            Row.of(
                "id",
                id,
                "name",
                Music.trackName(id),
                "seconds",
                id % 600,
                "album_id",
                music.albumOf(id)));
  }

  @Override
  public void close() {
    try (server) {
      storage.close();
    }
  }

  private void write(String table, long count, LongFunction<Row> row) {
    for (long first = 1; first <= count; first += TRANSACTION_ROWS) {
      storage
          .store()
          .insertAll(
              table,
              LongStream.range(first, Math.min(first + TRANSACTION_ROWS, count + 1)).mapToObj(row));
    }
  }
}
