package dev.granary.faults;

import static org.assertj.core.api.Assertions.assertThat;

import dev.granary.Storage;
import dev.granary.sql.internal.postgres.server.Server;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.SQLException;
import java.time.Duration;
import java.util.List;
import java.util.Random;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.api.parallel.Execution;
import org.junit.jupiter.api.parallel.ExecutionMode;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/** The application is killed with SIGKILL at a random moment, again and again on the same store. */
@Execution(ExecutionMode.CONCURRENT)
@Tag("thorough")
class KillTest {
  @TempDir Path folder;

  static Stream<Arguments> activities() {
    // For its target a copy is a bulk write, so in the short run one backend stands for all.
    return Runs.activities(Runs.BACKENDS)
        .filter(
            pair ->
                Runs.LONG || pair.get()[1] != Activity.COPY || pair.get()[0].equals("temporal"));
  }

  @ParameterizedTest
  @MethodSource("activities")
  void whatReturnedIsThereAndNothingIsHalfDone(String backend, Activity activity) throws Exception {
    Site site = Runs.LONG ? Site.embedded(backend, folder) : Site.hosted(backend, folder);
    site = Runs.LONG || activity == Activity.REINDEX ? site.indexed() : site;
    Random random = Runs.random(backend, activity);
    Aim aim = new Aim(random, Duration.ofMillis(Runs.LONG ? 300 : 100));
    World world = round(site, activity, World.EMPTY, random);

    while (!aim.isDone(Runs.kills(backend))) {
      try (Victim victim = new Victim(site, activity, world, random.nextLong())) {
        aim.note(victim.kill(activity::aimsAt, aim.delayNanos()));
        world = reopen(site, activity);
        assertThat(world)
            .as("after kill %s", aim.strikes)
            .isIn(victim.acknowledged, victim.intended);
      }
      assertThat(site.servers()).as("servers after the store was closed").isEmpty();
    }

    round(site, activity, world, random);
    assertNothingIsLeft(site);
    if (activity == Activity.REINDEX) {
      assertThat(site.indexes()).hasSize(1);
    }
    Runs.report("kill", backend, aim.strikes, aim.hits);
  }

  @ParameterizedTest
  @MethodSource("firstOpenings")
  void aStoreThatWasKilledWhileItWasMadeOpens(String backend) throws Exception {
    Random random = Runs.random(backend, "open");
    Aim aim = new Aim(random, Duration.ofMillis(1500));
    while (!aim.isDone(Runs.strikes(backend) * (Runs.LONG ? 2 : 1))) {
      Site site =
          Site.embedded(backend, Files.createDirectory(folder.resolve("store" + aim.strikes)));
      try (Victim victim = new Victim(site, Activity.WRITE, World.EMPTY, random.nextLong())) {
        aim.note(victim.kill("open"::equals, aim.delayNanos()));
        try (Storage storage = site.open()) {
          assertThat(Activity.WRITE.observe(storage, site.folder()))
              .isIn(victim.acknowledged, victim.intended);
          Stamps.write(storage.store(), 1, Stamps.ITEM);
        }
      }
      assertNothingIsLeft(site);
    }
    Runs.report("kill-in-first-opening", backend, aim.strikes, aim.hits);
  }

  static List<String> firstOpenings() {
    return Runs.LONG ? Runs.BACKENDS : Runs.BACKENDS.stream().limit(2).toList();
  }

  private static World reopen(Site site, Activity activity) throws SQLException {
    if (!site.isOnPostgres()) {
      return observe(site, activity);
    }
    try (Server server = site.server()) {
      Site.awaitQuiet(server.address());
      return observe(site, activity);
    }
  }

  private static World observe(Site site, Activity activity) {
    try (Storage storage = site.open()) {
      return activity.observe(storage, site.folder());
    }
  }

  /** A whole round works, so no lock is in the way. */
  private static World round(Site site, Activity activity, World world, Random random) {
    try (Storage storage = site.open()) {
      Steps steps =
          new Steps(storage, site.folder(), world, random.nextLong(), (step, after) -> {});
      activity.round(steps);
      assertThat(activity.observe(storage, site.folder())).isEqualTo(steps.world);
      return steps.world;
    }
  }

  private static void assertNothingIsLeft(Site site) throws IOException {
    assertThat(site.servers()).isEmpty();
    try (Stream<Path> all = Files.walk(site.folder())) {
      // The SQLite driver unpacks its library for each process, and only that process deletes it.
      assertThat(
              all.filter(Files::isRegularFile)
                  .map(file -> site.folder().relativize(file).toString())
                  .filter(file -> !file.contains("libsqlitejdbc")))
          .noneMatch(
              file -> file.matches(".*(granary-work/|\\.granary-build-|/holds/|/draft/).*|tmp/.*"));
    }
  }
}
