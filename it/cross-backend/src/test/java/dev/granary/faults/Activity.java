package dev.granary.faults;

import static dev.granary.faults.World.NOW;
import static org.assertj.core.api.Assertions.assertThat;

import com.typesafe.config.ConfigFactory;
import dev.granary.Copy;
import dev.granary.Granary;
import dev.granary.Snapshot;
import dev.granary.Storage;
import dev.granary.pick.Indexing;
import dev.granary.query.Query;
import dev.granary.schema.ColumnType;
import dev.granary.split.Deployments;
import dev.granary.split.ReleaseBuilder;
import dev.granary.temporal.AsOf;
import dev.granary.temporal.Temporal;
import dev.granary.temporal.graph.Entity;
import dev.granary.temporal.graph.GraphSchema;
import dev.granary.temporal.graph.Missing;
import dev.granary.temporal.graph.Relation;
import dev.granary.value.Row;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * Work that faults interrupt. A round can start from wherever another was cut short, and has one
 * step that is named like the activity.
 */
enum Activity {
  WRITE(null, Steps::write),
  SNAPSHOT(null, Activity::snapshot),
  RESTORE(null, Activity::restore),
  COPY(null, Activity::copy),
  DEPLOY("sqlite-split", Activity::deploy),
  BUILD("sqlite-split", Activity::deploy),
  COMMIT("versioned", steps -> new Branching(steps).commitRound()),
  CHECKOUT("versioned", steps -> new Branching(steps).checkoutRound()),
  MERGE("versioned", steps -> new Branching(steps).mergeRound()),
  PUSH("versioned", steps -> new Branching(steps).pushRound()),
  INGEST("temporal", Activity::ingest),
  REINDEX("pick-storage", Activity::reindex);

  private final String only;
  private final Consumer<Steps> round;

  Activity(String only, Consumer<Steps> round) {
    this.only = only;
    this.round = round;
  }

  static List<Activity> of(String backend) {
    return Stream.of(values())
        .filter(activity -> activity.only == null || activity.only.equals(backend))
        .toList();
  }

  boolean aimsAt(String step) {
    return name().equalsIgnoreCase(step);
  }

  void round(Steps steps) {
    round.accept(steps);
  }

  /** Reads all of a store. Fails if a table is not whole, or two copies of one differ. */
  World observe(Storage storage, Path folder) {
    Map<String, Long> now = storage.store().read(Stamps::read);
    World seen = World.EMPTY.with(NOW, now);
    for (Snapshot snapshot : storage.snapshots().list()) {
      seen = seen.with("snapshot " + snapshot.name(), Stamps.read(snapshot));
    }
    if (storage.backend().equals("sqlite-split")) {
      storage.extension(Deployments.class).verify();
    } else if (storage.backend().equals("temporal")) {
      assertThat(Stamps.read(storage.extension(Temporal.class).asOf(AsOf.valid(Instant.now()))))
          .as("the history")
          .isEqualTo(now);
    } else if (storage.backend().equals("pick-storage")
        && storage.extension(Indexing.class).status().state() != Indexing.State.ABSENT) {
      storage.extension(Indexing.class).drain();
      assertThat(Stamps.read(storage.store(), Query.all().routeTo("elasticsearch")))
          .as("the index")
          .isEqualTo(now);
      assertThat(storage.extension(Indexing.class).verify().examples()).isEmpty();
    }
    return "versioned".equals(only) ? Branching.observe(seen, storage, folder) : seen;
  }

  private static void snapshot(Steps steps) {
    steps.write();
    steps.snapshot("s" + steps.newStamp());
    while (steps.world.views("snapshot ").size() > 1) {
      String view = steps.world.views("snapshot ").get(0);
      steps.take(
          "drop",
          steps.world.without(view),
          () -> steps.storage.snapshots().drop(view.substring(view.indexOf(' ') + 1)));
    }
  }

  private static void restore(Steps steps) {
    if (steps.world.view("snapshot kept").isEmpty()) {
      steps.write();
      steps.snapshot("kept");
    }
    steps.write();
    steps.take(
        "restore",
        steps.world.copying("snapshot kept", NOW),
        () -> steps.storage.snapshots().restore("kept"));
  }

  private static void copy(Steps steps) {
    long stamp = steps.newStamp();
    try (Storage source =
        Granary.open(
            ConfigFactory.parseMap(
                Map.of("granary.data-dir", steps.folder.resolve("source").toString())))) {
      Stamps.write(source.store(), stamp, Stamps.ITEM, Stamps.PART);
      steps.take(
          "copy",
          steps.stamped(stamp, Stamps.ITEM, Stamps.PART),
          () -> Copy.from(source).replacing().to(steps.storage));
    }
  }

  private static void deploy(Steps steps) {
    long stamp = steps.newStamp();
    Path release = steps.folder.resolve("release-" + stamp);
    steps.write();
    steps.take(
        "build",
        steps.world,
        () -> {
          try (ReleaseBuilder builder = ReleaseBuilder.create(release)) {
            Stamps.write(builder.store(), stamp, "shipped");
            builder.seal();
          }
        });
    steps.take(
        "deploy",
        steps.stamped(stamp, "shipped"),
        () -> steps.storage.extension(Deployments.class).deployKeepingMutable(release));
  }

  private static void ingest(Steps steps) {
    long stamp = steps.newStamp();
    GraphSchema schema =
        GraphSchema.of(
            entity(Stamps.OWNER)
                .has(Relation.children("things", Stamps.THING).whenMissing(Missing.end())),
            entity(Stamps.THING));
    Map<Long, List<Row>> things =
        Stamps.rows(Stamps.THING, stamp)
            .collect(
                Collectors.groupingBy(row -> row.require("number", Long.class) % Stamps.OWNERS));
    List<Row> owners =
        Stamps.rows(Stamps.OWNER, stamp)
            .map(row -> row.with("things", things.get(row.get("number"))))
            .toList();
    steps.take(
        "ingest",
        steps.stamped(stamp, Stamps.OWNER, Stamps.THING),
        () ->
            steps.storage.extension(Temporal.class).graphs(schema).persist(owners, Instant.now()));
  }

  private static Entity entity(String name) {
    return Entity.of(name)
        .field("number", ColumnType.LONG)
        .field("stamp", ColumnType.LONG)
        .field("text", ColumnType.TEXT)
        .externalId("number");
  }

  private static void reindex(Steps steps) {
    steps.write();
    steps.take("reindex", steps.world, () -> steps.storage.extension(Indexing.class).reindex());
  }
}
