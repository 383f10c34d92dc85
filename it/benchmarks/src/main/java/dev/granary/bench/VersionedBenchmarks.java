package dev.granary.bench;

import dev.granary.Change;
import dev.granary.bench.Benchmark.Costs;
import dev.granary.versioned.Repository;
import dev.granary.versioned.Versions;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.PreparedStatement;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Stream;

/** The backend {@code versioned} beside plain tables, and beside itself on a tenth of the rows. */
final class VersionedBenchmarks {
  private static final int ROWS = 1_000_000;
  private static final int UPDATED = 200_000;
  private static final int CHANGES = 1_000;

  /** Times one operation, on a store that has just had {@link #CHANGES} rows changed. */
  @FunctionalInterface
  private interface Operation {
    double seconds(Repository repository) throws Exception;
  }

  private VersionedBenchmarks() {}

  static List<Benchmark> all() {
    return List.of(
        new Benchmark("versioned.get", "us", 1.15, VersionedBenchmarks::get),
        new Benchmark("versioned.write", "s", 1.4, VersionedBenchmarks::write),
        new Benchmark("versioned.first-commit", "s", 3, VersionedBenchmarks::firstCommit),
        scaling("versioned.commit-scale", VersionedBenchmarks::commit),
        scaling("versioned.checkout-scale", VersionedBenchmarks::checkout),
        scaling("versioned.diff-scale", VersionedBenchmarks::diff),
        new Benchmark(
            "versioned.merge-scale",
            "ms",
            1.5,
            folder -> scale(folder, store -> () -> merge(store))),
        new Benchmark("versioned.space", "MB", 2.5, VersionedBenchmarks::space));
  }

  /** The baseline has a connection of its own, with the driver's defaults. */
  private static Costs get(Path folder) throws Exception {
    Gets gets = new Gets(ROWS);
    try (VersionedStore store = new VersionedStore(folder.resolve("data"), ROWS)) {
      store.copy("public.plain");
      store.run("VACUUM ANALYZE");
      try (Connection plain =
              DriverManager.getConnection(
                  store.client.getMetaData().getURL(),
                  "granary",
                  Files.readString(folder.resolve("data/postgres/password")).strip());
          PreparedStatement cached =
              plain.prepareStatement(VersionedStore.ALL + "public.plain WHERE id = ?")) {
        return gets.compare(
            gets.side(Gets.through(store.storage.store())), gets.side(Gets.through(cached)));
      }
    }
  }

  private static Costs write(Path folder) throws Exception {
    try (VersionedStore store = new VersionedStore(folder.resolve("data"), UPDATED)) {
      store.copy("public.plain");
      Costs costs =
          Rounds.compare(2, 7, () -> update(store, "item"), () -> update(store, "public.plain"));
      Rounds.checkSame("rows", store.checksum("item"), store.checksum("public.plain"));
      Rounds.checkSame(
          "updates noted", store.repository.status().changes().get(0).updates(), (long) UPDATED);
      return costs;
    }
  }

  private static double update(VersionedStore store, String table) throws Exception {
    store.run("VACUUM " + table);
    return Rounds.seconds(() -> store.run("UPDATE " + table + " SET stock = stock + 1"));
  }

  private static Costs firstCommit(Path folder) throws Exception {
    try (VersionedStore store = new VersionedStore(folder.resolve("data"), ROWS)) {
      Versions versions = store.storage.extension(Versions.class);
      Costs costs =
          Rounds.compare(
              1,
              5,
              () -> {
                versions.unmount("main", Versions.Unmount.KEEP_TABLES);
                versions.cleanup();
                return Rounds.seconds(() -> store.repository.commit("First"));
              },
              () -> {
                store.run("DROP TABLE IF EXISTS public.plain");
                return Rounds.seconds(() -> store.copy("public.plain"));
              });
      store.run("TRUNCATE item");
      store.repository.checkout("HEAD", true);
      Rounds.checkSame("rows", store.checksum("item"), store.checksum("public.plain"));
      return costs;
    }
  }

  private static double commit(Repository repository) throws Exception {
    double seconds = Rounds.seconds(() -> repository.commit("Some"));
    Rounds.checkSame(
        "rows committed",
        repository.totals("HEAD~1", Optional.of("HEAD"), Set.of()).get(0).updates(),
        (long) CHANGES);
    return seconds;
  }

  private static double checkout(Repository repository) throws Exception {
    String image = repository.commit("Some").image().id();
    double seconds = Rounds.seconds(() -> repository.checkout("HEAD~1", false));
    Rounds.checkSame(
        "rows checked out",
        repository.totals(image, Optional.empty(), Set.of()).get(0).updates(),
        (long) CHANGES);
    repository.checkout(image, false);
    return seconds;
  }

  private static double diff(Repository repository) throws Exception {
    repository.commit("Some");
    return Rounds.seconds(
        () -> {
          try (Stream<Change> changes = repository.diff("HEAD~1", Optional.of("HEAD"), Set.of())) {
            Rounds.checkSame("rows in the diff", changes.count(), (long) CHANGES);
          }
        });
  }

  private static double merge(VersionedStore store) throws Exception {
    Repository repository = store.repository;
    repository.branch("side", "HEAD");
    repository.checkout("side", false);
    store.change(CHANGES, "weight = weight + 1");
    repository.commit("Theirs");
    repository.checkout("main", false);
    store.change(CHANGES);
    repository.commit("Ours");
    double seconds = Rounds.seconds(() -> repository.merge("side"));
    Rounds.checkSame(
        "rows merged",
        repository.totals("HEAD~1", Optional.empty(), Set.of()).get(0).updates(),
        (long) CHANGES);
    repository.removeBranch("side");
    return seconds;
  }

  private static Benchmark scaling(String name, Operation operation) {
    return new Benchmark(name, "ms", 1.5, folder -> scale(folder, store -> side(store, operation)));
  }

  private static Costs scale(Path folder, Function<VersionedStore, Rounds.Side> side)
      throws Exception {
    try (VersionedStore large = new VersionedStore(folder.resolve("large"), ROWS);
        VersionedStore small = new VersionedStore(folder.resolve("small"), ROWS / 10)) {
      return Rounds.compare(4, 15, side.apply(large), side.apply(small)).dividedBy(1e-3);
    }
  }

  private static Rounds.Side side(VersionedStore store, Operation operation) {
    return () -> {
      store.change(CHANGES);
      return operation.seconds(store.repository);
    };
  }

  /** Both sides count their indexes. */
  private static Costs space(Path folder) throws Exception {
    try (VersionedStore store = new VersionedStore(folder.resolve("data"), ROWS)) {
      for (int commit = 0; commit < 100; commit++) {
        store.change(ROWS / 1_000);
        store.repository.commit("Some");
      }
      Rounds.checkSame("images", store.repository.images().size(), 101);
      store.copy("public.plain");
      return new Costs(
              store.number(
                  "SELECT sum(pg_total_relation_size(oid)) FROM pg_class WHERE relnamespace ="
                      + " '_granary'::regnamespace AND relkind = 'r'"),
              store.number("SELECT pg_total_relation_size('public.plain')"))
          .dividedBy(1e6);
    }
  }
}
