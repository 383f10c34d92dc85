package dev.granary.pick;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import dev.granary.error.BadInputException;
import dev.granary.error.LimitExceededException;
import dev.granary.error.NotFoundException;
import dev.granary.error.UnsupportedException;
import dev.granary.query.Cursor;
import dev.granary.query.Filter;
import dev.granary.query.Page;
import dev.granary.query.Query;
import dev.granary.query.Sort;
import dev.granary.schema.ColumnType;
import dev.granary.schema.Table;
import dev.granary.value.Row;
import java.math.BigDecimal;
import java.time.Instant;
import java.time.LocalDate;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

class SearchTest extends SiteTest {
  @BeforeEach
  void fill() {
    site.music();
  }

  @Test
  void hitsAreRankedAndWordsMayBeSpreadOverTheView() {
    assertThat(site.search("tracks", "FROST")).containsExactly(1L, 2L);
    assertThat(site.search("tracks", "barn reapers")).containsExactly(4L);
    assertThat(site.search("albums", "threshing")).containsExactly(3L);
    site.store.insert("tracks", Site.track(6, "Chaff", 1));
    assertThat(site.search("tracks", Search.text("chaff").in("name", 50).in("album.title")))
        .containsExactly(6L, 4L, 5L);
    assertThat(site.search("tracks", Search.text("chaff").in("name").in("album.title", 50)))
        .containsExactly(4L, 5L, 6L);
  }

  @Test
  void eachWayOfMatchingFindsItsOwnHits() {
    assertThat(matches("barn days", Search.Match.ALL_WORDS)).isEmpty();
    assertThat(matches("barn days", Search.Match.ANY_WORD)).containsExactlyInAnyOrder(2L, 3L, 4L);
    assertThat(matches("the barn", Search.Match.PHRASE)).containsExactly(2L);
    assertThat(matches("barn the", Search.Match.PHRASE)).isEmpty();
    assertThat(matches("barn da", Search.Match.PREFIX)).containsExactly(4L);
    assertThat(matches("treshing", Search.Match.FUZZY)).containsExactly(5L);
  }

  @Test
  void aPrefixFindsEveryWordThatItStarts() {
    site.store.insertAll(
        "tracks",
        LongStream.range(10, 3_010).mapToObj(id -> Site.track(id, "Old sack" + id, 1)).toList());
    site.store.insert("tracks", Site.track(9_000, "Sack", 1));
    Search word = Search.text("SACK!").match(Search.Match.PREFIX).highlight();
    Search phrase = Search.text("old sa").match(Search.Match.PREFIX).highlight();

    SearchResult words = site.items.search("tracks", word);
    SearchResult phrases = site.items.search("tracks", phrase);

    assertThat(words.total()).isEqualTo(3_001);
    assertThat(words.hits().subList(0, 2))
        .extracting(hit -> hit.highlights().get("name").get(0).marked("[", "]"))
        .containsExactly("[Sack]", "Old [sack10]");
    assertThat(all(site.items.stream("tracks", word))).hasSize(3_001);
    assertThat(phrases.total()).isEqualTo(3_000);
    assertThat(phrases.hits().get(0).highlights()).containsKey("name");
  }

  @Test
  void noCharacterOfTheTextIsSyntax() {
    for (Search.Match match : Search.Match.values()) {
      for (String text :
          List.of("*", "\"", "name:frost", "/fr.+/", "{\"match_all\":{}}", "\\", "\0")) {
        assertThat(matches(text, match))
            .as("%s %s", match, text)
            .matches(
                hits -> hits.isEmpty() || text.equals("/fr.+/") && match == Search.Match.PREFIX);
      }
    }
    assertThat(site.search("tracks", "-frost")).containsExactly(1L, 2L);
  }

  @Test
  void aTextWithMoreWordsThanTheClusterTakesGetsAClearError() {
    String text =
        IntStream.range(0x4e00, 0x4e00 + 9_000).mapToObj(Character::toString).collect(joining());
    fails(LimitExceededException.class, () -> site.search("tracks", text), "words");
    assertThat(site.items.view("tracks", 1).orElseThrow().item().route().target())
        .isEqualTo("elasticsearch");
  }

  @Test
  void filtersFacetsAndOrderReachEmbeddedFields() {
    SearchResult result =
        site.items.search(
            "tracks",
            Search.text("")
                .where(Filter.ne("album.title", "Summer Wheat"))
                .where(Filter.lt("seconds", 300))
                .orderBy(Sort.desc("album.artist.name"))
                .facet("album.artist.name")
                .facet("album_id", 1));

    assertThat(result.hits()).extracting(hit -> at(hit.view(), "id")).containsExactly(4L, 1L, 2L);
    assertThat(result.facets())
        .containsExactly(
            Map.entry(
                "album.artist.name",
                List.of(
                    new SearchResult.Facet("Millers", 2), new SearchResult.Facet("Reapers", 1))),
            Map.entry("album_id", List.of(new SearchResult.Facet(1L, 2))));
    assertThat(site.search("albums", Search.text("").where(Filter.eq("tracks.name", "Threshing"))))
        .containsExactly(3L);
  }

  @Test
  void facetsAndPagesKeepValuesOfEveryType() {
    Row values =
        Row.of(
            "l",
            Long.MAX_VALUE,
            "d",
            0.1,
            "m",
            new BigDecimal("-12.5"),
            "b",
            true,
            "day",
            LocalDate.of(1, 1, 1),
            "at",
            Instant.parse("1969-12-31T23:59:59.999999Z"),
            "u",
            new UUID(1, 2),
            "t",
            "é");
    List<ColumnType> types =
        List.of(
            ColumnType.LONG,
            ColumnType.DOUBLE,
            ColumnType.DECIMAL,
            ColumnType.BOOLEAN,
            ColumnType.DATE,
            ColumnType.TIMESTAMP,
            ColumnType.UUID,
            ColumnType.TEXT);
    Table table = Table.of("kinds").column("id", ColumnType.LONG).key("id");
    for (int index = 0; index < types.size(); index++) {
      table = table.column(values.columns().get(index), types.get(index));
    }
    site.storage.metadata().create(table);
    site.store.insertAll(
        "kinds",
        List.of(Row.of("id", 1), values.with("id", 2), Row.of("id", 3), values.with("id", 4)));

    for (String column : values.columns()) {
      assertThat(site.items.search("kinds", Search.text("").facet(column)).facets().get(column))
          .containsExactly(new SearchResult.Facet(values.get(column), 2));
      for (Sort sort : List.of(Sort.asc(column), Sort.desc(column))) {
        assertThat(paged("kinds", Search.text("").orderBy(sort).limit(1)))
            .as("by %s", sort)
            .containsExactly(2L, 4L, 1L, 3L);
      }
    }
  }

  @Test
  void highlightsAreTextUntilTheyAreEscaped() {
    site.store.update("tracks", 5, Row.of("name", "<em>Hay</em> & \"straw\""));
    SearchResult.Hit hit =
        site.items.search("tracks", Search.text("straw chaff").highlight()).hits().get(0);

    assertThat(hit.highlights()).containsOnlyKeys("name", "album.title");
    assertThat(hit.highlights().get("name").get(0).html())
        .isEqualTo("&lt;em&gt;Hay&lt;/em&gt; &amp; &quot;<em>straw</em>&quot;");
    assertThat(hit.highlights().get("album.title").get(0).marked("[", "]")).isEqualTo("[Chaff]");
  }

  @Test
  @Tag("thorough")
  void pagesStreamsAndQueriesGoPastTenThousandHits() {
    List<Long> ids = LongStream.range(10, 10_510).boxed().toList();
    site.store.insertAll("artists", ids.stream().map(id -> Row.of("id", id, "name", "many")));

    assertThat(site.items.search("artists", Search.text("many")).total()).isEqualTo(ids.size());
    assertThat(paged("artists", Search.text("many").limit(1_000))).isEqualTo(ids);
    assertThat(
            all(site.items.stream("artists", Search.text("many")).map(hit -> at(hit.view(), "id"))))
        .isEqualTo(ids);
    Page<Row> page =
        site.store.query("artists", Query.where(Filter.eq("name", "many")).orderBy("note"));
    assertThat(page.route().target()).isEqualTo("elasticsearch");
    assertThat(page.map(row -> row.get("id")).rows()).isEqualTo(ids);
  }

  @Test
  void aStreamOfRowsGoesOnFromTheDatabaseIfTheIndexIsLostUnderIt() {
    site.store.insertAll("artists", LongStream.range(10, 1_510).mapToObj(id -> Row.of("id", id)));
    List<Row> expected = site.store.query("artists", Query.all()).rows();
    List<Row> read = new ArrayList<>();
    try (Stream<Row> rows = site.store.stream("artists", Query.all().routeTo("elasticsearch"))) {
      Iterator<Row> iterator = rows.iterator();
      read.add(iterator.next());
      assertThat(site.indexing.status().answered()).isEqualTo(1);
      Site.NODE.drop(site.prefix);
      site.store.delete("artists", 1_400);
      iterator.forEachRemaining(read::add);
    }
    assertThat(read).isEqualTo(expected);
  }

  @Test
  void aSearchThatDoesNotFitIsRefused() {
    Cursor foreign =
        site.items.search("tracks", Search.text("frost").limit(1)).next().orElseThrow();
    fails(
        BadInputException.class,
        () -> site.search("tracks", Search.text("barn").after(foreign)),
        "cursor");
    fails(
        BadInputException.class,
        () -> site.search("tracks", Search.text("x").in("album.titel")),
        "album.title");
    fails(
        BadInputException.class,
        () -> site.search("tracks", Search.text("x").in("seconds")),
        "no text");
    fails(
        UnsupportedException.class,
        () -> site.search("tracks", Search.text("x").where(Filter.contains("name", "x"))));
    fails(NotFoundException.class, () -> site.search("trucks", "x"));
  }

  private List<Long> matches(String text, Search.Match match) {
    return site.search("tracks", Search.text(text).match(match));
  }

  private List<Object> paged(String table, Search search) {
    List<Object> ids = new ArrayList<>();
    for (Optional<Search> next = Optional.of(search); next.isPresent(); ) {
      SearchResult page = site.items.search(table, next.get());
      page.hits().forEach(hit -> ids.add(at(hit.view(), "id")));
      next = page.next().map(search::after);
    }
    return ids;
  }
}
