package dev.granary.split;

import static dev.granary.schema.ColumnType.LONG;
import static org.assertj.core.api.Assertions.assertThat;

import dev.granary.schema.Reference;
import dev.granary.schema.Table;
import dev.granary.value.Key;
import dev.granary.value.Row;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import org.junit.jupiter.api.Test;

class GrowingReleaseTest extends DeployedStore {

  @Test
  void keysThatUsersGetAreOutOfTheWayOfLaterReleases() {
    assertThat(store.insert("playlist", Row.of("name", "Mine"))).isEqualTo(Key.of(FIRST_KEY));
    sql("INSERT INTO playlist (name) VALUES ('By SQL')");

    Deployments.Switch done =
        deployments.deployKeepingMutable(
            second(builder -> builder.store().insert("playlist", Row.of("name", "Theirs"))));

    assertThat(done.misfits()).isEmpty();
    assertThat(Music.rows(store, "playlist"))
        .map(row -> row.get("id"))
        .containsExactly(1L, 2L, FIRST_KEY, FIRST_KEY + 1);
    deployments.reset();
    assertThat(store.insert("playlist", Row.of("name", "Mine"))).isEqualTo(Key.of(FIRST_KEY));
  }

  @Test
  void rowsThatCollideAreRenumberedAndReferencesFollowThroughEveryTable() {
    storage
        .metadata()
        .create(
            Table.of("remark")
                .column("id", LONG)
                .column("list", LONG)
                .column("track", LONG)
                .key("id")
                .references(Reference.of(List.of("list", "track"), "entry")));
    store.insertAll(
        "playlist",
        List.of(
            Row.of("id", 2, "name", "Mine"),
            Row.of("id", 3, "name", "Adopted"),
            Row.of("id", 4, "name", "Free")));
    store.insertAll("entry", List.of(Music.entry(2, 2), Music.entry(1, 2), Music.entry(4, 1)));
    store.insertAll(
        "remark",
        List.of(Row.of("id", 2, "list", 2, "track", 2), Row.of("id", 3, "list", 1, "track", 2)));
    Path release =
        second(
            builder -> {
              builder
                  .store()
                  .insertAll(
                      "playlist",
                      List.of(
                          Row.of("id", 2, "name", "Theirs"), Row.of("id", 3, "name", "Adopted")));
              builder.store().insert("entry", Music.entry(2, 2));
            });
    assertThat(deployments.deployKeepingMutable(release).outcome())
        .isEqualTo(Deployments.Outcome.REFUSED);

    Deployments.Renumbering done = deployments.deployRenumbering(release);

    assertThat(done.result().misfits()).isEmpty();
    assertThat(done.keys()).containsExactly(new Deployments.NewKey("playlist", 2, FIRST_KEY));
    assertThat(store.get("playlist", FIRST_KEY)).contains(Row.of("id", FIRST_KEY, "name", "Mine"));
    assertThat(Music.rows(store, "entry"))
        .containsExactly(
            Music.entry(1, 1),
            Music.entry(1, 2),
            Music.entry(2, 2),
            Music.entry(4, 1),
            Music.entry(FIRST_KEY, 2));
    assertThat(Music.rows(store, "remark"))
        .containsExactly(
            Row.of("id", 2, "list", FIRST_KEY, "track", 2), Row.of("id", 3, "list", 1, "track", 2));
    assertThat(store.insert("playlist", Row.of("name", "Next"))).isEqualTo(Key.of(FIRST_KEY + 1));
    deployments.verify();
  }

  @Test
  void aRenumberingThatIsRefusedChangesNoKey() {
    store.insert("playlist", Row.of("id", 2, "name", "Same"));

    Deployments.Renumbering done =
        deployments.deployRenumbering(
            second(
                builder ->
                    builder
                        .store()
                        .insertAll(
                            "playlist",
                            List.of(
                                Row.of("id", 2, "name", "Theirs"),
                                Row.of("id", 3, "name", "Same")))));

    assertThat(done.result().misfits())
        .map(Deployments.Misfit::key)
        .containsExactly(Optional.of(Key.of(2)));
    assertThat(done.keys()).isEmpty();
    assertThat(store.get("playlist", 2)).contains(Row.of("id", 2, "name", "Same"));
  }
}
