package dev.granary.examples;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.inject.Guice;
import com.google.inject.Injector;
import com.typesafe.config.Config;
import com.typesafe.config.ConfigFactory;
import dev.granary.Change;
import dev.granary.Granary;
import dev.granary.GranaryModule;
import dev.granary.Storage;
import dev.granary.Store;
import dev.granary.fixtures.ScratchNode;
import dev.granary.pick.Items;
import dev.granary.pick.SearchResult;
import dev.granary.split.Deployments;
import dev.granary.temporal.Temporal;
import dev.granary.value.Json;
import dev.granary.value.Key;
import dev.granary.value.Row;
import dev.granary.versioned.TableChange;
import dev.granary.versioned.Versions;
import java.math.BigDecimal;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.SQLException;
import java.time.Instant;
import java.time.LocalDate;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import javax.sql.DataSource;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ExamplesTest {
  @TempDir Path folder;

  @Test
  void theQuickStartRunsWithNoConfiguration() throws Exception {
    Path output = folder.resolve("output");
    Process process =
        new ProcessBuilder(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-XX:TieredStopAtLevel=1",
                "-cp",
                System.getProperty("java.class.path"),
                QuickStart.class.getName())
            .directory(folder.toFile())
            .redirectOutput(output.toFile())
            .redirectError(folder.resolve("errors").toFile())
            .start();
    try {
      assertThat(process.waitFor(1, TimeUnit.MINUTES)).isTrue();
    } finally {
      process.destroy();
    }
    assertThat(Files.readAllLines(output))
        .as(Files.readString(folder.resolve("errors")))
        .containsExactly("0 now, 1 before", "Book[id=1, title=Dune, isbn=0441013597, authorId=7]");
  }

  @Test
  void theTourGivesWhatTheManualSays() {
    List<String> log = new ArrayList<>();
    try (Storage storage = ApiTour.inject(config(), log::add)) {
      ApiTour.define(storage);
      assertThat(ApiTour.write(storage.store())).isTrue();
      assertThat(ApiTour.read(storage.store()))
          .singleElement()
          .satisfies(row -> assertThat(row.linked("details").get(0).get("name")).isEqualTo("Rye"));
      assertThat(ApiTour.aggregate(storage.store()))
          .first()
          .isEqualTo(Row.of("grain", "OAT", "loads", 1, "total", new BigDecimal("24")));
      assertThat(ApiTour.compare(storage))
          .extracting(Change::kind)
          .containsExactly(Change.Kind.DELETE);
      assertThat(ApiTour.map(storage)).isOne();
    }
    assertThat(log).contains("CREATE grain", "DELETE delivery");
  }

  @Test
  void ordersArePlacedInEachKindOfTransaction() throws SQLException {
    Config config = ConfigFactory.parseString("granary.backend = temporal").withFallback(config());
    Injector injector = Guice.createInjector(new GranaryModule(config));
    try (Storage storage = injector.getInstance(Storage.class)) {
      Store store = storage.store();
      List<Object> seen = new ArrayList<>();
      Ordering.define(storage);
      store.insert("job", Row.of());

      Ordering.order(store, 1, seen::add);
      assertThatThrownBy(() -> Ordering.order(store, 1, seen::add)).hasMessage("Sold out");
      Ordering.work(store, seen::add);
      Ordering.tally(store, 1);
      Ordering.join(config, storage.extension(DataSource.class), 1);
      injector.getInstance(Ordering.Orders.class).place(1);

      assertThat(seen).containsExactly(Key.of(1), Row.of("id", 1));
      assertThat(store.count("purchase")).isEqualTo(4);
      assertThat(store.get("product", 1)).contains(Row.of("id", 1, "stock", 0));
      assertThat(store.get("tally", 1)).contains(Row.of("id", 1, "orders", 1));
    }
  }

  @Test
  void anOrderIsSavedAndItsTablesAreMigrated() {
    try (Storage storage = Granary.open(config())) {
      Modelling.ensure(storage);
      Modelling.Order order = Modelling.place(storage);
      assertThat(order.version()).isEqualTo(2);
      assertThat(order.lines())
          .containsExactly(new Modelling.Line(1L, new Modelling.Sku("RYE"), 3));
      assertThat(Modelling.migrate(storage)).hasSize(3);
      Modelling.createWithRules(storage);
      storage.store().insert("customer", Row.of("email", "ann@example.com"));
      assertThat(Modelling.reshape(storage).name()).isEqualTo("client");
      assertThat(storage.store().get("client", 1).orElseThrow().get("credit"))
          .isEqualTo(BigDecimal.ZERO);
      assertThat(storage.store().get("orders", order.id()).orElseThrow().get("note"))
          .isEqualTo("old");
    }
  }

  @Test
  void aBookshopsQuestionsAreAnswered() {
    try (Storage storage = Granary.open(config())) {
      Querying.create(storage.metadata());
      Store store = storage.store();
      store.insertAll(
          "author",
          Stream.of(
              Row.of("id", 1, "name", "Frank Herbert"), Row.of("id", 2, "name", "Ursula Le Guin")));
      Json details = Json.parse("{\"print\": {\"pages\": 412}, \"tags\": [\"classic\"]}");
      Querying.Book dune = new Querying.Book(1, "Dune", 1, details);
      store.table("book", Querying.Book.class).put(dune);
      store.table("book", Querying.Book.class).put(new Querying.Book(2, "Tehanu", 2, Json.of(1)));
      for (int id = 1; id <= 4; id++) {
        store
            .table("sale", Querying.Sale.class)
            .put(
                new Querying.Sale(
                    id,
                    1,
                    Instant.parse("2024-01-31T23:30:00Z").plusSeconds(id),
                    3 * id,
                    new BigDecimal("9.99")));
      }

      assertThat(Querying.listPage(store).rows()).containsExactly(dune);
      assertThat(Querying.acrossReferences(store))
          .extracting(List::size)
          .containsExactly(1, 4, 1, 1);
      assertThat(Querying.withLatestSales(store).get(0).linked("sales"))
          .extracting(sale -> sale.get("id"))
          .containsExactly(4L, 3L, 2L);
      assertThat(Querying.longClassics(store)).isOne();
      assertThat(Querying.takings(store))
          .containsExactly(
              new Querying.Takings(
                  "Frank Herbert", LocalDate.of(2024, 2, 1), new BigDecimal("299.70")));
    }
  }

  @Test
  void aShippedTrackCanOpenAUsersPlaylist() {
    try (Storage storage = Granary.open(config())) {
      assertThat(Shipping.ship(folder.resolve("release"), storage).outcome())
          .isEqualTo(Deployments.Outcome.SWITCHED);
      storage
          .store()
          .table("playlist", Shipping.Playlist.class)
          .insert(new Shipping.Playlist(1, "Mine", 1));
      assertThat(storage.store().describe("playlist").labels()).containsExactly("mixed");
    }
  }

  @Test
  void theSameTourRunsOnVersionedTablesWhichThenGoBack() {
    try (Storage storage =
        Granary.open(
            ConfigFactory.parseString("granary.backend = versioned").withFallback(config()))) {
      ApiTour.define(storage);
      ApiTour.write(storage.store());
      assertThat(ApiTour.map(storage)).isOne();

      Versioning.Seen seen = Versioning.goBack(storage);

      assertThat(seen.changes())
          .containsExactly(new TableChange("grain", TableChange.Kind.CHANGED, 0, 1, 0));
      assertThat(storage.store().get("grain", "RYE")).isEqualTo(seen.then().get("grain", "RYE"));

      storage.extension(Versions.class).repository().checkout("main", false);
      storage.store().update("grain", "RYE", Row.of("price", 170));
      storage.snapshots().create("even");
      Curating.merge(storage);
      try (Storage copy =
          Granary.open(
              ConfigFactory.parseMap(
                  Map.of("granary.data-dir", folder.resolve("copy").toString())))) {
        assertThat(Curating.publish(storage, copy)).containsExactly("even");
        assertThat(copy.store().get("grain", "RYE").orElseThrow().get("price")).hasToString("180");
      }
    }
  }

  @Tag("thorough")
  @Test
  void theTourIsSearchedAndHasAHistory() {
    try (ScratchNode node = new ScratchNode(Map.of(), ScratchNode.QUICK).start();
        Storage storage =
            Granary.open(
                ConfigFactory.parseMap(
                        Map.of(
                            "granary.backend",
                            "pick-storage",
                            "granary.elasticsearch.hosts",
                            node.url(),
                            "granary.elasticsearch.timeout",
                            "60s"))
                    .withFallback(config()))) {
      ApiTour.define(storage);
      ApiTour.write(storage.store());
      Items items = Searching.declare(storage);

      assertThat(Searching.search(storage, items).facets().get("kind.name"))
          .containsExactly(new SearchResult.Facet("Winter rye", 1));
      assertThat(items.view("grain", "RYE").orElseThrow().row().get("loads")).isEqualTo(1L);
      assertThat(Searching.read(items)).hasSize(2);
    }
  }

  @Test
  void aCorrectionKeepsWhatWasBelievedAndAGraphComesBackAsItWas() {
    try (Storage storage =
        Granary.open(
            ConfigFactory.parseString("granary.backend = temporal").withFallback(config()))) {
      ApiTour.define(storage);
      Correcting.Prices prices = Correcting.correct(storage);
      assertThat(prices.corrected().get("price")).isEqualTo(new BigDecimal(175));
      assertThat(prices.believed().get("price")).isEqualTo(new BigDecimal(170));
      assertThat(storage.extension(Temporal.class).history("grain", "RYE")).hasSize(4);
      assertThat(Correcting.persist(storage.extension(Temporal.class)).fields())
          .singleElement()
          .extracting(Correcting.Field::name)
          .isEqualTo("North");
    }
  }

  private Config config() {
    return ConfigFactory.parseMap(Map.of("granary.data-dir", folder.resolve("data").toString()));
  }
}
