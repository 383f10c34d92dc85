package dev.granary.bench;

import dev.granary.bench.Benchmark.Costs;
import dev.granary.junit.CleanStore;
import dev.granary.junit.CleanStores;
import dev.granary.schema.ColumnType;
import dev.granary.schema.Migration;
import dev.granary.schema.Table;
import dev.granary.value.Row;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;

/**
 * How long a test waits for a clean store with one table, and for its first write. The baseline is
 * the time allowed.
 */
final class CleanStoreBenchmarks {
  private CleanStoreBenchmarks() {}

  static List<Benchmark> all() {
    return Launcher.BACKENDS.entrySet().stream()
        .map(
            backend ->
                new Benchmark(
                    "junit." + backend.getKey(), "s", 1, folder -> measure(backend.getValue())))
        .toList();
  }

  private static Costs measure(String backend) throws Exception {
    CleanStores.Recipe recipe =
        new CleanStores.Recipe(Optional.of(backend), List.of(), List.of(Schema.class), List.of());
    try (CleanStores stores = new CleanStores()) {
      return Rounds.compare(
          1,
          15,
          () -> {
            long began = System.nanoTime();
            try (CleanStore clean = stores.open(recipe)) {
              clean.storage().store().insert("note", Row.of());
            }
            return (System.nanoTime() - began) / 1e9;
          },
          () -> backend.equals("sqlite-split") ? 0.05 : 0.3);
    }
  }

  private static final class Schema implements Supplier<List<Migration>> {
    @Override
    public List<Migration> get() {
      return List.of(
          Migration.create(
              "notes", Table.of("note").column("id", ColumnType.LONG).generatedKey("id")));
    }
  }
}
