package dev.granary.bench;

import com.google.common.util.concurrent.Uninterruptibles;
import dev.granary.fixtures.ScratchNode;
import dev.granary.sql.internal.postgres.server.Address;
import jakarta.persistence.Entity;
import jakarta.persistence.FetchType;
import jakarta.persistence.Id;
import jakarta.persistence.Index;
import jakarta.persistence.ManyToOne;
import jakarta.persistence.OneToMany;
import jakarta.persistence.Table;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.BiFunction;
import java.util.stream.LongStream;
import org.hibernate.Session;
import org.hibernate.SessionFactory;
import org.hibernate.cfg.Configuration;
import org.hibernate.search.engine.backend.types.Sortable;
import org.hibernate.search.mapper.orm.Search;
import org.hibernate.search.mapper.pojo.mapping.definition.annotation.FullTextField;
import org.hibernate.search.mapper.pojo.mapping.definition.annotation.GenericField;
import org.hibernate.search.mapper.pojo.mapping.definition.annotation.Indexed;
import org.hibernate.search.mapper.pojo.mapping.definition.annotation.IndexedEmbedded;
import org.hibernate.search.mapper.pojo.mapping.definition.annotation.KeywordField;
import org.jspecify.annotations.Nullable;

/**
 * {@link Music} in Hibernate Search with outbox polling. Its fields can be searched, filtered and
 * sorted, as Granary's can.
 */
final class SearchPeer implements AutoCloseable {
  private final SessionFactory factory;

  /** An artist. */
  @Entity(name = "artist")
  @Indexed
  public static class Artist {
    @Id
    @GenericField(sortable = Sortable.YES)
    long id;

    @FullTextField
    @KeywordField(name = "name_term", sortable = Sortable.YES)
    String name = "";

    @OneToMany(mappedBy = "artist")
    List<Album> albums = new ArrayList<>();
  }

  /** An album. */
  @Entity(name = "album")
  @Table(indexes = @Index(columnList = "artist_id"))
  @Indexed
  public static class Album {
    @Id
    @GenericField(sortable = Sortable.YES)
    long id;

    @FullTextField
    @KeywordField(name = "title_term", sortable = Sortable.YES)
    String title = "";

    @ManyToOne(fetch = FetchType.LAZY)
    @IndexedEmbedded
    @Nullable Artist artist;

    @OneToMany(mappedBy = "album")
    List<Track> tracks = new ArrayList<>();
  }

  /** A track. */
  @Entity(name = "track")
  @Table(indexes = @Index(columnList = "album_id"))
  @Indexed
  public static class Track {
    @Id
    @GenericField(sortable = Sortable.YES)
    long id;

    @FullTextField
    @KeywordField(name = "name_term", sortable = Sortable.YES)
    String name = "";

    @GenericField(sortable = Sortable.YES)
    long seconds;

    @ManyToOne(fetch = FetchType.LAZY)
    @IndexedEmbedded
    @Nullable Album album;
  }

  /**
   * Starts with empty tables and indexes. The settings are those that its manual gives for
   * throughput.
   */
  SearchPeer(Address database, ScratchNode node) {
    Configuration configuration = Peers.hibernate(database, Artist.class, Album.class, Track.class);
    Map.of(
            "backend.uris",
            node.url(),
            "backend.version",
            "8.19",
            "backend.version_check.enabled",
            "false",
            "schema_management.strategy",
            "drop-and-create-and-drop",
            "coordination.strategy",
            "outbox-polling",
            "coordination.event_processor.polling_interval",
            "20",
            "coordination.event_processor.batch_size",
            "1000",
            "backend.indexing.max_bulk_size",
            "1000",
            "backend.indexing.queue_count",
            "2")
        .forEach((key, value) -> configuration.setProperty("hibernate.search." + key, value));
    this.factory = configuration.buildSessionFactory();
    // Its agent takes some seconds to join, which is no part of the work.
    write(1, (session, id) -> artist(0));
    awaitSearchable();
    factory.inTransaction(session -> session.remove(session.find(Artist.class, 0L)));
    awaitSearchable();
  }

  void write(Music music) {
    write(music.artists(), (session, id) -> artist(id));
    write(
        music.albums(),
        (session, id) -> {
          Album album = new Album();
          album.id = id;
          album.title = Music.albumTitle(id);
          album.artist = session.getReference(Artist.class, music.artistOf(id));
          return album;
        });
    write(
        music.tracks(),
        (session, id) -> {
          Track track = new Track();
          track.id = id;
          track.name = Music.trackName(id);
          track.seconds = id % 600;
          track.album = session.getReference(Album.class, music.albumOf(id));
          return track;
        });
  }

  /** Waits for an empty outbox, then refreshes once. */
  void awaitSearchable() {
    while (factory.fromTransaction(
        session ->
            session
                .createNativeQuery(
                    "SELECT EXISTS (SELECT FROM hsearch_outbox_event)", Boolean.class)
                .getSingleResult())) {
      Uninterruptibles.sleepUninterruptibly(Duration.ofMillis(25));
    }
    Search.mapping(factory).scope(Object.class).workspace().refresh();
  }

  @Override
  public void close() {
    factory.close();
  }

  private static Artist artist(long id) {
    Artist artist = new Artist();
    artist.id = id;
    artist.name = Music.artistName(id);
    return artist;
  }

  private void write(long count, BiFunction<Session, Long, Object> entity) {
    for (long first = 1; first <= count; first += PickStore.TRANSACTION_ROWS) {
      LongStream ids =
          LongStream.range(first, Math.min(first + PickStore.TRANSACTION_ROWS, count + 1));
      factory.inTransaction(
          session -> ids.forEach(id -> session.persist(entity.apply(session, id))));
    }
  }
}
