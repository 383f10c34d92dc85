package dev.granary.conformance;

import static dev.granary.query.Filter.and;
import static dev.granary.query.Filter.between;
import static dev.granary.query.Filter.eq;
import static dev.granary.query.Filter.gt;
import static dev.granary.query.Filter.lt;
import static dev.granary.query.Filter.ne;
import static dev.granary.query.Filter.startsWith;
import static dev.granary.query.Query.where;
import static dev.granary.schema.ColumnType.TEXT;
import static org.assertj.core.api.Assertions.assertThat;

import dev.granary.Metadata;
import dev.granary.Reader;
import dev.granary.Snapshot;
import dev.granary.Storage;
import dev.granary.error.BadInputException;
import dev.granary.query.Aggregation;
import dev.granary.query.Expression;
import dev.granary.query.Filter;
import dev.granary.query.Link;
import dev.granary.query.Page;
import dev.granary.query.Property;
import dev.granary.query.Query;
import dev.granary.query.Sort;
import dev.granary.record.RecordStore;
import dev.granary.schema.Alteration;
import dev.granary.schema.Column;
import dev.granary.schema.Table;
import dev.granary.value.Increment;
import dev.granary.value.Row;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.Test;

/** Queries across references, and pages with an offset, a total or distinct rows. */
abstract class JoinTests extends Topic {
  record Artist(long id, String name) {}

  record Album(long id, String title, @Nullable Long artistId) {}

  record Track(long id, String name, long albumId, int seconds) {}

  record Length(String artist, int tracks, double mean) {}

  JoinTests(BackendFixture fixture) {
    super(fixture);
  }

  @Test
  void aParentsColumnFiltersSortsGroupsAndIsSelectedAtAnyMoment() {
    fill(storage);
    Consumer<Reader> ask =
        reader -> {
          assertThat(
                  reader
                      .query(
                          "track",
                          where(ne("albumId.artistId.name", "Queen"))
                              .orderBy(Sort.desc("albumId.title"))
                              .select("id", "albumId.artistId.name"))
                      .rows())
              .containsExactly(
                  Row.of("id", 5, "albumId.artistId.name", null),
                  Row.of("id", 4, "albumId.artistId.name", "abba"));
          assertThat(
                  reader.aggregate(
                      "track",
                      Aggregation.total()
                          .by("artist", Expression.of("albumId.artistId.name"))
                          .count("tracks")
                          .average("mean", "seconds")
                          .having(gt("tracks", 1)),
                      Length.class))
              .containsExactly(new Length("Queen", 3, 20));
        };
    ask.accept(store);
    store.transaction(ask::accept);
    Snapshot before = snapshots.create("before");
    store.update("artist", 1, Row.of("name", "King"));
    ask.accept(before);
    badInput(() -> store.count("track", eq("albumId.nope", 1)), "album", "nope");
  }

  @Test
  void aColumnWhoseOwnNameHasADotWins() {
    fill(storage);
    metadata.alter("track", Alteration.addColumn(Column.of("albumId.title", TEXT), "own"));
    assertThat(store.count("track", eq("albumId.title", "own"))).isEqualTo(5);
  }

  @Test
  void anyAllOrNoneOfTheChildrenChooseRowsToReadAndToWrite() {
    fill(storage);
    assertThat(ids("artist", where(Filter.any("album", Filter.any("track", gt("seconds", 35))))))
        .containsExactly(2L);
    assertThat(ids("artist", where(Filter.none("album", Filter.all())))).containsExactly(3L);
    assertThat(ids("artist", where(Filter.all("album", startsWith("title", "J")))))
        .containsExactly(3L);
    assertThat(
            store.updateWhere("track", eq("albumId.artistId.name", "Queen"), Row.of("name", "x")))
        .isEqualTo(3);
    assertThat(store.deleteWhere("artist", Filter.none("album", Filter.all()))).isOne();
    assertThat(store.update("artist", 1, Row.of("name", "y"), Filter.none("album", Filter.all())))
        .isFalse();
    badInput(() -> store.count("artist", Filter.any("track", Filter.all())), "0 references");
  }

  @Test
  void aLinkHasItsOwnFilterOrderAndLimitForEachParent() {
    fill(storage);
    Link longest =
        Link.children(
            "tracks", "track", where(lt("seconds", 50)).orderBy(Sort.desc("seconds")).limit(1));
    assertThat(store.query("album", Query.all().include(longest)).rows())
        .extracting(album -> ids(album.linked("tracks")))
        .containsExactly(List.of(2L), List.of(3L), List.of(4L), List.of());
  }

  @Test
  void aPageHasAnOffsetATotalAndDistinctRows() {
    fill(storage);
    Query query = where(gt("seconds", 10)).offset(1).limit(2).withTotal();
    Page<Row> page = store.query("track", query);
    assertThat(ids(page.rows())).containsExactly(3L, 4L);
    assertThat(page.total()).hasValue(4);
    assertThat(ids("track", query.after(page.next().orElseThrow()))).containsExactly(5L);
    assertThat(store.query("track", query.offset(9)).total()).hasValue(4);
    Page<Row> names =
        store.query(
            "track",
            Query.all()
                .select("albumId.artistId.name")
                .distinct()
                .orderBy(Sort.asc("albumId.artistId.name").ignoringCase())
                .withTotal()
                .limit(2));
    assertThat(names.rows()).extracting(row -> row.get(0)).containsExactly("abba", "Queen");
    assertThat(names.total()).hasValue(3);
    assertThat(store.first("track", Query.all().orderBy(Sort.desc("id"))))
        .isEqualTo(store.get("track", 5));
    assertThat(store.exists("track", gt("seconds", 50))).isFalse();
  }

  @Test
  void accessorsNameColumnsUnderTheStoresNaming() {
    Storage snake = openWith("records.naming = snake-case");
    fill(snake);
    RecordStore<Track> tracks = snake.store().table("track", Track.class);
    Property<Track, String> artist =
        Property.path(Track::albumId, Property.path(Album::artistId, Artist::name));
    assertThat(
            tracks
                .query(
                    where(
                            and(
                                eq(artist, "Queen"),
                                eq(Track::albumId, 1),
                                between(Track::seconds, 5, 25)))
                        .orderBy(Sort.desc(Track::seconds)))
                .rows())
        .extracting(Track::id)
        .containsExactly(2L, 1L);
    assertThat(
            tracks.update(
                1,
                Increment.increment(Track::albumId, 1),
                Filter.eqIgnoringCase(Track::name, "T1")))
        .isTrue();
    assertThat(
            snake
                .store()
                .aggregate(
                    "track",
                    Aggregation.groupBy(Track::albumId)
                        .sum("total", Track::seconds)
                        .orderBy(Sort.desc(Track::albumId))
                        .limit(1)))
        .containsExactly(Row.of("album_id", 4, "total", 50));
    fails(BadInputException.class, () -> eq((Track track) -> track.name() + "!", "x"), "lambda");
  }

  private static void fill(Storage target) {
    Metadata tables = target.metadata();
    Table album = tables.define("album", Album.class).key("id");
    Table track = tables.define("track", Track.class).key("id");
    tables.create(
        tables.define("artist", Artist.class).key("id"),
        album.references(album.columns().get(2).name(), "artist"),
        track.references(track.columns().get(2).name(), "album"));
    target
        .store()
        .transaction(
            tx -> {
              tx.table("artist", Artist.class)
                  .insertAll(
                      List.of(
                          new Artist(1, "Queen"), new Artist(2, "abba"), new Artist(3, "Nobody")));
              tx.table("album", Album.class)
                  .insertAll(
                      List.of(
                          new Album(1, "Jazz", 1L),
                          new Album(2, "Innuendo", 1L),
                          new Album(3, "Arrival", 2L),
                          new Album(4, "Various", null)));
              tx.table("track", Track.class)
                  .insertAll(
                      IntStream.rangeClosed(1, 5)
                          .mapToObj(id -> new Track(id, "t" + id, Math.max(1, id - 1), 10 * id)));
            });
  }
}
