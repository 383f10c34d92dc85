package dev.granary.junit;

import static org.assertj.core.api.Assertions.assertThat;

import com.typesafe.config.Config;
import dev.granary.Granary;
import dev.granary.Snapshots;
import dev.granary.Storage;
import dev.granary.Store;
import dev.granary.schema.Migration;
import dev.granary.temporal.Temporal;
import dev.granary.value.Key;
import dev.granary.value.Row;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Nested;
import org.junit.jupiter.api.RepeatedTest;
import org.junit.jupiter.api.TestInfo;

@GranaryTest(
    migrations = GranaryExtensionTest.Schema.class,
    settings = "records.naming = snake-case")
class GranaryExtensionTest {
  private static final AtomicInteger MIGRATED = new AtomicInteger();

  record Note(long id, String shortText) {}

  static class Schema implements Supplier<List<Migration>> {
    @Override
    public List<Migration> get() {
      MIGRATED.incrementAndGet();
      return List.of(
          Migration.of(
              "notes",
              1,
              tx ->
                  tx.metadata()
                      .create(tx.metadata().define("note", Note.class).generatedKey("id"))));
    }
  }

  @BeforeEach
  void write(Store store, Snapshots snapshots) {
    assertThat(store.insert("note", Row.of("short_text", "first"))).isEqualTo(Key.of(1));
    snapshots.create("once");
  }

  @AfterAll
  static void migrationsRanOnceForEachRecipe() {
    assertThat(MIGRATED.get()).isBetween(1, 6);
  }

  @OnBackends
  void aTestRunsOnEachBackend(Storage storage, TestInfo test) {
    assertThat(storage.backend()).isEqualTo(test.getDisplayName());
    assertThat(storage.store().count("note")).isOne();
  }

  @OnBackends("temporal")
  void nothingIsLeftOfAnotherTest(Temporal temporal) {
    assertThat(temporal.audit("note", 1)).hasSize(1);
  }

  @Nested
  class Inner {
    @RepeatedTest(3)
    void theConfigurationOpensTheSameStore(Config config) {
      try (Storage second = Granary.open(config)) {
        assertThat(second.store().count("note")).isOne();
      }
    }
  }
}
