package dev.granary.split;

import static dev.granary.schema.ColumnType.LONG;
import static dev.granary.schema.ColumnType.TEXT;

import com.typesafe.config.Config;
import com.typesafe.config.ConfigFactory;
import dev.granary.Granary;
import dev.granary.Reader;
import dev.granary.Storage;
import dev.granary.Store;
import dev.granary.query.Query;
import dev.granary.schema.Table;
import dev.granary.value.Row;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.LongStream;

/** A small catalogue with a table of each placement, and stores to deploy it in. */
final class Music {
  static final Table TRACK = Table.of("track").column("id", LONG).column("title", TEXT).key("id");

  static final Table PLAYLIST =
      Placement.MIXED.mark(
          Table.of("playlist")
              .column("id", LONG)
              .column("name", TEXT)
              .generatedKey("id")
              .unique("name"));

  static final Table ENTRY =
      Placement.MIXED.mark(
          Table.of("entry")
              .column("playlist", LONG)
              .column("track", LONG)
              .key("playlist", "track")
              .references("playlist", "playlist")
              .references("track", "track"));

  static final Table SETTING =
      Placement.MUTABLE.mark(
          Table.of("setting").column("name", TEXT).column("value", TEXT).key("name"));

  /** A table that a user makes in a running store. */
  static final Table RATING =
      Table.of("rating")
          .column("track", LONG)
          .column("stars", LONG)
          .key("track")
          .references("track", "track");

  private Music() {}

  static Config config(Path data) {
    return ConfigFactory.parseMap(Map.of("granary.data-dir", data.toString()));
  }

  static Storage open(Path data) {
    return Granary.open(config(data));
  }

  /** Tracks 1 to 3, whose titles start with the edition, and playlist 1 with track 1. */
  static Release build(Path folder, String edition) {
    return build(folder, edition, builder -> {});
  }

  static Release build(Path folder, String edition, Consumer<ReleaseBuilder> change) {
    try (ReleaseBuilder builder = ReleaseBuilder.create(folder)) {
      builder.metadata().create(TRACK, PLAYLIST, ENTRY, SETTING);
      Store store = builder.store();
      store.insertAll(
          "track",
          LongStream.rangeClosed(1, 3).mapToObj(id -> Row.of("id", id, "title", edition + id)));
      store.insert("playlist", Row.of("id", 1, "name", "Shipped"));
      store.insert("entry", entry(1, 1));
      store.insertAll("setting", List.of(setting("volume", "5"), setting("theme", edition)));
      change.accept(builder);
      return builder.seal();
    }
  }

  static Row entry(long playlist, long track) {
    return Row.of("playlist", playlist, "track", track);
  }

  static Row setting(String name, String value) {
    return Row.of("name", name, "value", value);
  }

  static List<Row> rows(Reader reader, String table) {
    return reader.query(table, Query.all()).rows();
  }

  /** Every definition and row, to tell that nothing changed. */
  static Map<Table, List<Row>> content(Reader reader) {
    return reader.tables().stream()
        .collect(Collectors.toMap(table -> table, table -> rows(reader, table.name())));
  }

  /** Runs SQL as another program would, with none of Granary's guards. */
  static void outside(Path database, String sql) throws SQLException {
    try (Connection connection = DriverManager.getConnection("jdbc:sqlite:" + database.toUri());
        Statement statement = connection.createStatement()) {
      statement.executeUpdate(sql);
    }
  }
}
