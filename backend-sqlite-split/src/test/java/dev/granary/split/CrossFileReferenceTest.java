package dev.granary.split;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.tuple;

import dev.granary.Metadata;
import dev.granary.Storage;
import dev.granary.error.ConstraintViolationException;
import dev.granary.error.ConstraintViolationException.Kind;
import dev.granary.error.CorruptException;
import dev.granary.query.Filter;
import dev.granary.query.Link;
import dev.granary.query.Query;
import dev.granary.schema.Alteration;
import dev.granary.schema.ColumnType;
import dev.granary.schema.Reference;
import dev.granary.schema.Table;
import dev.granary.value.Key;
import dev.granary.value.Row;
import java.sql.SQLException;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.Test;

class CrossFileReferenceTest extends DeployedStore {
  @Test
  void aUsersRowCanReferToAShippedRowButNotToAMissingOne() {
    store.insert("entry", Music.entry(1, 2));
    ConstraintViolationException violation =
        assertViolates(Kind.REFERENCE, "entry", () -> store.insert("entry", Music.entry(1, 99)));
    assertThat(violation.columns()).containsExactly("track");
    assertThat(violation.values()).contains(Key.of(99));
  }

  @Test
  void onlyReferencesIntoTheReleaseAreMarkedCrossFile() {
    storage
        .metadata()
        .create(Music.RATING.column("setting", ColumnType.TEXT).references("setting", "setting"));
    assertThat(store.describe("rating").references())
        .extracting(Reference::target, Reference::labels)
        .containsExactly(tuple("setting", Set.of()), tuple("track", Set.of("cross-file")));
  }

  @Test
  void theyAreCheckedAtCommitSoAnyOrderWorks() {
    store.transaction(
        transaction -> {
          transaction.insert("entry", Music.entry(7, 2));
          transaction.insert("entry", Music.entry(1, 99));
          transaction.insert("playlist", Row.of("id", 7, "name", "Late"));
          transaction.delete("entry", Key.of(1, 99));
        });
    assertThat(Music.rows(store, "entry")).containsExactly(Music.entry(1, 1), Music.entry(7, 2));
  }

  @Test
  void aUsersRowOfAMixedTableStaysWhileItIsReferredTo() {
    store.insert("playlist", Row.of("id", 7, "name", "Mine"));
    store.insertAll("entry", List.of(Music.entry(7, 1), Music.entry(7, 2)));
    assertViolates(Kind.REFERENCE, "entry", () -> store.delete("playlist", 7));
    assertViolates(
        Kind.REFERENCE,
        "entry",
        () ->
            store.transaction(
                transaction -> {
                  transaction.delete("playlist", 7);
                  transaction.delete("entry", Key.of(7, 1));
                }));

    store.transaction(
        transaction -> {
          transaction.delete("playlist", 7);
          transaction.deleteWhere("entry", Filter.eq("playlist", 7));
        });
    assertThat(store.count("playlist")).isEqualTo(1);
  }

  @Test
  void aReferenceFollowsItsColumnThroughChangesOfTheTable() {
    Metadata metadata = storage.metadata();
    metadata.create(
        Table.of("note").column("id", ColumnType.LONG).column("about", ColumnType.LONG).key("id"));
    store.insert("note", Row.of("id", 1, "about", 99));
    Alteration add = Alteration.addReference(Reference.of(List.of("about"), "track"));
    assertViolates(Kind.REFERENCE, "note", () -> metadata.alter("note", add));

    store.update("note", 1, Row.of("about", 3));
    metadata.alter("note", add, Alteration.renameColumn("about", "song"));
    assertViolates(Kind.REFERENCE, "note", () -> store.update("note", 1, Row.of("song", 99)));

    metadata.alter("note", Alteration.dropReference("song"));
    assertThat(store.update("note", 1, Row.of("song", 99))).isTrue();
  }

  @Test
  void aStoreThatWasOpenAllAlongEnforcesWhatAnotherDeclared() {
    store.insert("entry", Music.entry(1, 2));
    try (Storage other = Music.open(data)) {
      for (int round = 0; round < 2; round++) {
        other.metadata().create(Music.RATING);
        assertViolates(Kind.REFERENCE, "rating", () -> store.insert("rating", Row.of("track", 99)));
        store.insert("rating", Row.of("track", 1));
        other.metadata().drop("rating");
        store.put("setting", Music.setting("round", "" + round));
      }
      storage.metadata().alter("setting", Alteration.renameColumn("value", "text"));
      assertThat(other.store().get("setting", "round"))
          .contains(Row.of("name", "round", "text", "1"));
    }
  }

  @Test
  void aNestedRollbackTakesItsDanglingReferenceWithIt() {
    store.transaction(
        transaction -> {
          assertThatThrownBy(
                  () ->
                      transaction.transaction(
                          nested -> {
                            nested.metadata().create(Music.RATING);
                            nested.insert("rating", Row.of("track", 99));
                            throw new IllegalStateException();
                          }))
              .isInstanceOf(IllegalStateException.class);
          transaction.insert("entry", Music.entry(1, 3));
        });
    assertThat(store.find("rating")).isEmpty();
    assertViolates(Kind.REFERENCE, "entry", () -> store.insert("entry", Music.entry(1, 99)));
  }

  @Test
  void oneThatAnotherProgramBrokeIsCorruption() throws SQLException {
    Music.outside(
        deployments.status().current().mutableDatabase(), "INSERT INTO entry VALUES (1, 99)");

    assertThatThrownBy(
            () -> store.query("entry", Query.all().include(Link.parent("song", "track"))))
        .isInstanceOf(CorruptException.class)
        .hasMessageContainingAll("entry", "track");
    assertThatThrownBy(deployments::verify)
        .isInstanceOf(CorruptException.class)
        .hasMessageContaining("In table \"entry\", 1 row refers by \"track\"");

    store.delete("entry", Key.of(1, 99));
    deployments.verify();
  }
}
