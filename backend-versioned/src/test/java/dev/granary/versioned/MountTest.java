package dev.granary.versioned;

import static org.assertj.core.api.Assertions.assertThat;

import com.mongodb.client.MongoClient;
import com.mongodb.client.MongoClients;
import de.bwaldvogel.mongo.MongoServer;
import de.bwaldvogel.mongo.backend.memory.MemoryBackend;
import de.bwaldvogel.mongo.exception.MongoServerError;
import dev.granary.Store;
import dev.granary.error.BadInputException;
import dev.granary.error.GranaryException;
import dev.granary.error.NotFoundException;
import dev.granary.error.PermissionDeniedException;
import dev.granary.query.Filter;
import dev.granary.value.Json;
import io.netty.channel.Channel;
import java.math.BigDecimal;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import org.bson.Document;
import org.junit.jupiter.api.Test;

class MountTest extends SiteTest {
  @Test
  void aForeignPostgresComesWithItsTypesAndKeys() {
    Site foreign = another(Site.FAR);
    foreign.script("every-type.sql");
    foreign.sql("CREATE VIEW seen AS SELECT id FROM every");
    String options =
        "{\"dbname\": \"%s\", \"remote_schema\": \"main\", \"tables\": [\"every\", \"seen\"]}"
            .formatted(foreign.address.database());

    Commit commit =
        site.versions.mount("mounted", new Source.Mount("postgres_fdw", foreign.login(), options));

    assertThat(site.dump("mounted"))
        .containsAll(
            foreign.dump().stream()
                .filter(line -> line.startsWith("row every"))
                .map(line -> line.replace(",mood,", ",main.mood,"))
                .toList())
        .contains("row seen (3)");
    assertThat(site.versions.repository("mounted").snapshot("HEAD").describe("every").keyColumns())
        .containsExactly("id");
    assertThat(commit.image().provenance().orElseThrow())
        .startsWith("FROM MOUNT postgres_fdw granary@");
    assertThat(site.ownTables()).doesNotContain(foreign.address.password());
  }

  @Test
  void aMountThatFailsLeavesNoRepository() {
    String database = "{\"dbname\": \"" + site.address.database() + "\"";
    assertFails(NotFoundException.class, "mysql_fdw", site.login(), "{}", "postgres_fdw");
    assertFails(BadInputException.class, "postgres_fdw", "nowhere", "{}", "host:port");
    assertFails(
        BadInputException.class,
        "postgres_fdw",
        site.login(),
        database + ", \"table\": []}",
        "\"tables\"");
    assertFails(
        NotFoundException.class,
        "postgres_fdw",
        site.login(),
        database + ", \"tables\": [\"x\"]}",
        "\"x\"");
    assertFails(
        PermissionDeniedException.class,
        "postgres_fdw",
        "granary:wrong@" + site.address.hosts(),
        database + "}",
        "login");
  }

  @Test
  void mongoDocumentsBecomeRowsOfTheGivenTypes() {
    MongoServer server = new MongoServer(new MemoryBackend());
    server.bind("127.0.0.1", 0);
    String login = "127.0.0.1:" + server.getLocalAddress().getPort();
    try (MongoClient client = MongoClients.create("mongodb://" + login)) {
      client
          .getDatabase("shop")
          .getCollection("orders")
          .insertMany(
              List.of(
                  Document.parse(
                      """
                      {"_id": {"$oid": "0123456789abcdef01234567"}, "name": "a\\tb", "count": 3.0, "price": {"$numberDecimal": "1.50"},
                       "at": {"$date": "2024-03-31T14:30:00Z"}, "tags": ["x,\\"y", null], "to": {"city": "Ulm", "zip": 89073}}\
                      """),
                  Document.parse("{\"_id\": 2, \"name\": null}")));
      String options =
          """
          {"sale": {"db": "shop", "coll": "orders", "schema":
            {"name": "text", "count": "bigint", "price": "numeric", "at": "timestamptz", "tags": "text[]", "to": "jsonb", "to.city": "text"}}}\
          """;

      main.importFrom(
          new Source.Mount("mongo_fdw", login, options),
          List.of(
              Take.table("sale"),
              Take.query("SELECT tags[1] AS tag FROM sale WHERE count = 3", "tag")));

      Store store = site.storage.store();
      assertThat(store.describe("sale").shape().columns()).startsWith("_id", "name", "count");
      assertThat(store.get("sale", "0123456789abcdef01234567").orElseThrow().asMap())
          .containsAllEntriesOf(
              Map.of(
                  "name",
                  "a\tb",
                  "count",
                  3L,
                  "price",
                  new BigDecimal("1.50"),
                  "at",
                  Instant.parse("2024-03-31T14:30:00Z"),
                  "to",
                  Json.parse("{\"city\": \"Ulm\", \"zip\": 89073}"),
                  "to.city",
                  "Ulm"));
      assertThat(store.count("sale", Filter.isNull("name"))).isOne();
      assertThat(sql("TABLE tag")).containsExactly("x,\"y");
      assertFails(
          BadInputException.class,
          "mongo_fdw",
          login,
          options.replace("\"name\": \"text\"", "\"name\": \"date\""),
          "sale");
      assertFails(
          BadInputException.class,
          "mongo_fdw",
          login,
          options.replace("bigint", "int); DROP TABLE sale; --"),
          "count");
      assertFails(
          NotFoundException.class,
          "mongo_fdw",
          login,
          options.replace("orders", "order"),
          "\"orders\"");
    } finally {
      server.shutdownNow();
    }
  }

  private void assertFails(
      Class<? extends GranaryException> type,
      String handler,
      String login,
      String options,
      String word) {
    assertRefused(
        type,
        () -> site.versions.mount("mounted", new Source.Mount(handler, login, options)),
        word);
    assertThat(site.versions.repositories()).containsExactly("main");
    assertThat(sql("SELECT to_regnamespace('mounted')")).containsOnlyNulls();
  }

  /** The server answers as MongoDB does to a user who may only find documents in one collection. */
  @Test
  void aMongoUserNeedsOnlyFindAndIsToldIfThatIsLacking() {
    MongoServer server =
        new MongoServer(
            new MemoryBackend() {
              @Override
              public de.bwaldvogel.mongo.bson.Document handleCommand(
                  Channel channel,
                  String database,
                  String command,
                  de.bwaldvogel.mongo.bson.Document query) {
                if ((command.equals("listCollections")
                        && !Boolean.TRUE.equals(query.get("authorizedCollections")))
                    || "wages".equals(query.get("find"))) {
                  throw new MongoServerError(13, "Unauthorized", "not authorized");
                }
                return super.handleCommand(channel, database, command, query);
              }
            });
    server.bind("127.0.0.1", 0);
    String login = "127.0.0.1:" + server.getLocalAddress().getPort();
    try (MongoClient client = MongoClients.create("mongodb://" + login)) {
      client.getDatabase("shop").getCollection("orders").insertOne(new Document("_id", 1));
      client.getDatabase("shop").getCollection("wages").insertOne(new Document("_id", 1));
      String options = "{\"t\": {\"db\": \"shop\", \"coll\": \"%s\", \"schema\": {}}}";

      main.importFrom(new Source.Mount("mongo_fdw", login, options.formatted("orders")), List.of());
      assertThat(site.storage.store().count("t")).isEqualTo(1);
      assertRefused(
          PermissionDeniedException.class,
          () ->
              main.importFrom(
                  new Source.Mount("mongo_fdw", login, options.formatted("wages")), List.of()),
          "wages",
          "find");
    } finally {
      server.shutdownNow();
    }
  }
}
