package dev.granary.pick;

import static org.assertj.core.api.Assertions.assertThat;

import dev.granary.Storage;
import dev.granary.error.BadInputException;
import dev.granary.error.NotFoundException;
import dev.granary.error.UnsupportedException;
import dev.granary.query.Filter;
import dev.granary.query.Page;
import dev.granary.query.Query;
import dev.granary.schema.Alteration;
import dev.granary.schema.Column;
import dev.granary.schema.ColumnType;
import dev.granary.schema.Reference;
import dev.granary.value.Json;
import dev.granary.value.Row;
import java.math.BigDecimal;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class ViewTest extends SiteTest {
  private static final Calculation LABEL =
      Calculation.of(
          "label",
          ColumnType.TEXT,
          track -> track.get("name") + " / " + track.linked("album").get(0).get("title"));

  @BeforeEach
  void fill() {
    site.music();
    site.indexing.drain();
  }

  @ParameterizedTest
  @EnumSource(Datastore.class)
  void aViewHasParentsChildrenAndCalculations(Datastore datastore) {
    site.items.calculate("tracks", LABEL);
    View track = site.items.from(datastore).view("tracks", 3).orElseThrow();

    assertThat(track.item().route().target()).isEqualTo(datastore.target());
    assertThat(track.row())
        .isEqualTo(
            Site.track(3, "Long days", 2)
                .with(
                    "album",
                    Site.album(2, "Summer Wheat", 1)
                        .with("artist", Row.of("id", 1L, "name", "Millers")))
                .with("label", "Long days / Summer Wheat"));
    assertThat(site.items.from(datastore).view("albums", 3).orElseThrow().row().linked("tracks"))
        .containsExactly(
            Row.of("id", 4L, "name", "Barn dance"), Row.of("id", 5L, "name", "Threshing"));
  }

  @Test
  void aChangeReindexesExactlyTheDocumentsThatShowIt() {
    site.store.update("artists", 1, Row.of("name", "Bakers"));
    assertThat(site.indexing.drain()).as("the artist and three tracks").isEqualTo(4);

    site.store.update("artists", 1, Row.of("note", "No view shows this."));
    assertThat(site.indexing.drain()).isEqualTo(1);

    site.store.update("tracks", 1, Row.of("album_id", 3));
    assertThat(site.indexing.drain()).as("the track, its old album and its new one").isEqualTo(3);

    site.store.put("tracks", Site.track(2, "Frost on the barn", 1));
    assertThat(site.indexing.drain()).isZero();

    site.store.delete("tracks", 3);
    assertThat(site.indexing.drain()).isEqualTo(2);
    site.assertVerified();
  }

  @Test
  void declarationsAreStoredAndFollowChangesOfTheTables() {
    List<Embed> declared = site.items.embeds("tracks");
    site.reopen();
    site.items.embed("tracks", declared);
    assertThat(site.indexing.status().pending()).isZero();

    site.storage.metadata().alter("artists", Alteration.renameColumn("name", "band"));
    site.storage
        .metadata()
        .alter("albums", Alteration.addColumn(Column.of("year", ColumnType.LONG), 1999));
    assertThat(
            site.search(
                "tracks",
                Search.text("reapers")
                    .in("album.artist.band")
                    .where(Filter.eq("album.year", 1999))))
        .containsExactly(4L, 5L);
    site.assertVerified();

    site.storage.metadata().alter("albums", Alteration.dropReference("artist_id"));
    assertThat(site.search("tracks", "reapers")).isEmpty();
    site.assertVerified();
  }

  @Test
  void aDeclarationThatDoesNotFitChangesNothing() {
    List<Embed> before = site.items.embeds("tracks");
    fails(
        BadInputException.class,
        () -> site.items.embed("tracks", Embed.parent("album", "seconds")),
        "seconds");
    fails(
        BadInputException.class,
        () -> site.items.embed("tracks", Embed.parent("name", "album_id")),
        "name");
    fails(
        BadInputException.class,
        () -> site.items.embed("tracks", Embed.parent("album", "album_id").select("titel")),
        "titel");
    fails(
        NotFoundException.class,
        () -> site.items.embed("tracks", Embed.children("x", "trucks", "id")),
        "trucks");
    fails(
        BadInputException.class,
        () ->
            site.storage
                .metadata()
                .alter("tracks", Alteration.addColumn(Column.of("album", ColumnType.TEXT))),
        "view");
    assertThat(site.items.embeds("tracks")).isEqualTo(before);
  }

  @Test
  void aNewVersionOfACalculationIsIndexedByTheProcessesThatHaveIt() {
    site.items.calculate("tracks", LABEL);
    site.indexing.drain();
    Storage newer = site.open();
    newer
        .extension(Items.class)
        .calculate(
            "tracks", Calculation.of("label", ColumnType.TEXT, track -> "gleaned").version(2));

    fails(UnsupportedException.class, site.indexing::drain, "version 2", "label");
    assertThat(newer.extension(Indexing.class).drain()).isEqualTo(5);
    assertThat(site.search("tracks", "gleaned")).hasSize(5);
    assertThat(at(site.items.view("tracks", 1).orElseThrow(), "label")).isEqualTo("gleaned");
  }

  @Test
  void freeFormJsonAddsNothingToTheMapping() {
    site.storage
        .metadata()
        .alter("artists", Alteration.addColumn(Column.of("extra", ColumnType.JSON)));
    site.indexing.drain();
    String mapping = Site.NODE.call("GET", "/" + site.index() + "/_mapping", "");
    Map<String, Object> wide =
        new HashMap<>(Map.of("", 1, "a.b", 2, "a", new BigDecimal("1.000000000000000000001")));
    IntStream.range(0, 3_000).forEach(index -> wide.put("field" + index, index));
    Json deep = Json.parse("{\"x\":".repeat(50) + "1" + "}".repeat(50));
    site.store.update("artists", 1, Row.of("extra", Json.of(wide)));
    site.store.update("artists", 2, Row.of("extra", deep));

    Page<Row> page = site.store.query("artists", Query.all().routeTo("elasticsearch"));
    assertThat(page.route().target()).isEqualTo("elasticsearch");
    assertThat(page.rows())
        .extracting(row -> row.get("extra"))
        .containsExactly(Json.of(wide), deep);
    assertThat(Site.NODE.call("GET", "/" + site.index() + "/_mapping", "")).isEqualTo(mapping);
  }

  @Test
  void theIndexFollowsACascadeAChangeOfTypeAndANewName() {
    site.items.embed("albums", Embed.children("tracks", "tracks", "album_id").select("seconds"));
    site.storage
        .metadata()
        .alter(
            "tracks",
            Alteration.dropReference("album_id"),
            Alteration.addReference(
                Reference.of(List.of("album_id"), "albums").onDelete(Reference.OnDelete.CASCADE)),
            Alteration.changeType("seconds", ColumnType.TEXT),
            Alteration.renameTable("songs"));
    site.store.delete("albums", 1);
    site.indexing.drain();
    Items index = site.items.from(Datastore.ELASTICSEARCH);
    assertThat(index.view("songs", 1)).isEmpty();
    assertThat(index.view("albums", 2).orElseThrow().row().linked("tracks"))
        .containsExactly(Row.of("id", 3L, "seconds", "180"));
    assertThat(index.view("songs", 3))
        .map(View::row)
        .isEqualTo(site.items.from(Datastore.DATABASE).view("songs", 3).map(View::row));
  }
}
