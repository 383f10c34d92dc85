package dev.granary.pick;

import static org.assertj.core.api.Assertions.assertThat;

import dev.granary.Store;
import dev.granary.error.ConstraintViolationException;
import dev.granary.query.Query;
import dev.granary.schema.ColumnType;
import dev.granary.schema.Reference;
import dev.granary.schema.Table;
import dev.granary.value.Row;
import java.util.List;
import java.util.Random;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * Random writes to a graph with cycles, indexed in small batches at random times, leave no document
 * wrong.
 */
@Tag("thorough")
class RandomGraphTest extends SiteTest {
  private static final int SIZE = 8;
  private static final Table TEAMS =
      Table.of("teams")
          .column("id", ColumnType.LONG)
          .column("name", ColumnType.TEXT)
          .column("code", ColumnType.TEXT)
          .column("parent", ColumnType.LONG)
          .key("id")
          .unique("code")
          .references("parent", "teams");
  private static final Table PEOPLE =
      Table.of("people")
          .column("id", ColumnType.LONG)
          .column("name", ColumnType.TEXT)
          .column("team_code", ColumnType.TEXT)
          .column("boss", ColumnType.LONG)
          .key("id")
          .references(Reference.of(List.of("team_code"), "teams", List.of("code")))
          .references("boss", "people");

  static LongStream seeds() {
    return Boolean.getBoolean("granary.test.thorough")
        ? LongStream.of(1, 2, 3, 4)
        : LongStream.of(1, 4);
  }

  @ParameterizedTest(name = "seed {0}")
  @MethodSource("seeds")
  void bothStoresGiveTheSameViews(long seed) {
    site.reopen("pick-storage.indexer.batch", 7, "pick-storage.indexer.background", seed > 2);
    site.storage
        .metadata()
        .create(
            seed % 2 == 0
                ? TEAMS.annotate(Datastore.ANNOTATION, Datastore.ELASTICSEARCH.annotation())
                : TEAMS,
            PEOPLE);
    site.items.embed(
        "teams",
        Embed.parent("above", "parent")
            .embed(Embed.children("below", "teams", "parent").select("name")),
        Embed.children("members", "people", "team_code")
            .embed(Embed.parent("chief", "boss").embed(Embed.parent("team", "team_code"))));
    site.items.embed(
        "people",
        Embed.children("reports", "people", "boss")
            .select("name")
            .embed(Embed.parent("team", "team_code").select("name")));
    site.indexing.drain();
    Random random = new Random(seed);
    int accepted = 0;
    for (int round = 0; round < 8; round++) {
      for (int step = round == 0 ? 60 : 1 + random.nextInt(8); step > 0; step--) {
        accepted += tryWrite(random);
      }
      site.assertVerified();
    }
    assertThat(accepted).isGreaterThan(30);
    for (String table : List.of("teams", "people")) {
      for (Row row : site.store.query(table, Query.all())) {
        View indexed =
            site.items.from(Datastore.ELASTICSEARCH).view(table, row.get("id")).orElseThrow();
        View stored = site.items.from(Datastore.DATABASE).view(table, row.get("id")).orElseThrow();
        assertThat(indexed.item().route().target()).isEqualTo("elasticsearch");
        assertThat(indexed.row()).isEqualTo(stored.row());
        assertThat(indexed.item())
            .usingRecursiveComparison()
            .ignoringFields("route", "maxSid")
            .withEqualsForType(Row::equals, Row.class)
            .isEqualTo(stored.item());
      }
    }
  }

  private int tryWrite(Random random) {
    long seed = random.nextLong();
    try {
      site.store.transaction(
          transaction -> {
            Random same = new Random(seed);
            for (int step = same.nextInt(2); step >= 0; step--) {
              write(transaction, same);
            }
          });
      return 1;
    } catch (ConstraintViolationException refused) {
      return 0;
    }
  }

  private static void write(Store store, Random random) {
    long id = random.nextInt(SIZE);
    String name = "name " + random.nextInt(1_000);
    Long other = random.nextInt(4) == 0 ? null : Long.valueOf(random.nextInt(SIZE));
    String code = other == null ? null : "c" + other;
    String table = random.nextBoolean() ? "teams" : "people";
    switch (random.nextInt(8)) {
      case 0 -> store.delete(table, id);
      case 1 -> store.upsert("teams", Row.of("id", id, "code", code));
      case 2 -> store.upsert("teams", Row.of("id", id, "parent", other));
      case 3 -> store.upsert("people", Row.of("id", id, "boss", other));
      case 4, 5 -> store.upsert("people", Row.of("id", id, "team_code", code));
      case 6 -> store.upsert("teams", Row.of("id", id, "code", "c" + id));
      default -> store.upsert(table, Row.of("id", id, "name", name));
    }
  }
}
