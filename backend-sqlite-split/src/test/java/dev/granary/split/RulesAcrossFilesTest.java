package dev.granary.split;

import static dev.granary.query.Filter.isNull;
import static dev.granary.query.Filter.ne;
import static dev.granary.query.Filter.notNull;
import static dev.granary.schema.ColumnType.LONG;
import static dev.granary.schema.ColumnType.TEXT;
import static org.assertj.core.api.Assertions.assertThat;

import dev.granary.error.ConstraintViolationException.Kind;
import dev.granary.error.LimitExceededException;
import dev.granary.schema.Alteration;
import dev.granary.schema.Index;
import dev.granary.schema.Reference.OnDelete;
import dev.granary.schema.Table;
import dev.granary.value.Row;
import java.util.List;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;

/** Rules that reach from the mutable file into the release. */
class RulesAcrossFilesTest extends DeployedStore {
  private static final Table FOLDER =
      Placement.MIXED.mark(
          Table.of("folder")
              .column("id", LONG)
              .column("name", TEXT)
              .column("up", LONG)
              .key("id")
              .index(Index.uniqueOn("name").ignoringCase().where(notNull("up")))
              .references("up", "folder", OnDelete.CASCADE));

  private static final Table PIN =
      Table.of("pin")
          .column("id", LONG)
          .column("folder", LONG)
          .key("id")
          .references("folder", "folder", OnDelete.SET_NULL);

  @Test
  void usersRowsOfAMixedTableCascadeAndClashWithShippedOnes() {
    deployments.deploy(
        second(
            builder -> {
              builder.metadata().create(FOLDER);
              builder
                  .store()
                  .insertAll(
                      "folder",
                      List.of(
                          Row.of("id", 1, "name", "Root"),
                          Row.of("id", 2, "name", "Été", "up", 1)));
            }));
    storage.metadata().create(PIN);
    assertViolates(
        Kind.UNIQUE,
        "folder",
        () -> store.insert("folder", Row.of("id", 3, "name", "éTÉ", "up", 1)));
    store.insertAll(
        "folder",
        List.of(
            Row.of("id", 3, "name", "root", "up", 2),
            Row.of("id", 4, "up", 3),
            Row.of("id", 5, "up", 4),
            Row.of("id", 6, "up", 2)));
    store.insertAll("pin", List.of(Row.of("id", 1, "folder", 5), Row.of("id", 2, "folder", 6)));
    store.delete("folder", 3);
    sql("DELETE FROM folder WHERE id = 6");
    assertThat(store.count("folder")).isEqualTo(2);
    assertThat(store.count("pin", isNull("folder"))).isEqualTo(2);
  }

  @Test
  void aDeployKeepsTheRulesThatUsersHaveAdded() {
    storage
        .metadata()
        .create(
            Table.of("like")
                .column("track", LONG)
                .key("track")
                .references("track", "track", OnDelete.CASCADE));
    storage
        .metadata()
        .alter(
            "setting",
            Alteration.addCheck("filled", ne("value", "")),
            Alteration.setDefault("value", "on"));
    List<Table> before = storage.metadata().tables();
    deployments.deployKeepingMutable(second());
    assertThat(storage.metadata().tables()).isEqualTo(before);
  }

  @Test
  void aChainThatSqliteCannotFollowIsRefused() {
    storage
        .metadata()
        .create(
            Table.of("link")
                .column("id", LONG)
                .column("up", LONG)
                .key("id")
                .references("up", "link", OnDelete.CASCADE));
    store.insertAll(
        "link",
        LongStream.rangeClosed(1, 1_100)
            .mapToObj(id -> Row.of("id", id, "up", Math.max(1, id - 1))));
    assertThat(assertRefused(LimitExceededException.class, () -> store.delete("link", 1)))
        .hasMessageContaining("1,000 levels");
  }
}
