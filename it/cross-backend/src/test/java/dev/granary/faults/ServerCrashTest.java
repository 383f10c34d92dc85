package dev.granary.faults;

import static org.assertj.core.api.Assertions.assertThat;

import dev.granary.error.UnavailableException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/** Every process of the embedded PostgreSQL is killed with SIGKILL while the store is at work. */
@Tag("thorough")
class ServerCrashTest {
  @TempDir Path folder;

  static Stream<Arguments> activities() {
    return Runs.activities(Runs.ON_POSTGRES)
        .filter(pair -> Runs.LONG || pair.get()[1] == Activity.WRITE);
  }

  @ParameterizedTest
  @MethodSource("activities")
  void theStoreStartsItAgainAndHasAllThatReturned(String backend, Activity activity)
      throws Exception {
    Site site =
        Runs.LONG ? Site.embedded(backend, folder).indexed() : Site.embedded(backend, folder);
    Random random = Runs.random(backend, activity);
    Aim aim = new Aim(random, Duration.ofMillis(50));
    try (Trial trial = new Trial(site, activity, random)) {
      trial.pass((step, after) -> {});
      while (!aim.isDone(Runs.strikes(backend))) {
        aim.note(trial.strike(new Crash(site, aim.delayNanos()), UnavailableException.class));
      }
    }
    assertThat(site.servers()).isEmpty();
    Runs.report("kill-postgres", backend, aim.strikes, aim.hits);
  }

  private static final class Crash implements Trial.Fault {
    private final Site site;
    private final long delayNanos;
    private CompletableFuture<Void> killing;

    Crash(Site site, long delayNanos) {
      this.site = site;
      this.delayNanos = delayNanos;
    }

    @Override
    public void arm() {
      // Finding them takes longer than the shortest steps do.
      List<ProcessHandle> processes =
          site.servers().stream()
              .flatMap(server -> Stream.concat(Stream.of(server), server.descendants()))
              .toList();
      assertThat(processes).isNotEmpty();
      killing =
          CompletableFuture.runAsync(
              () -> processes.forEach(ProcessHandle::destroyForcibly),
              CompletableFuture.delayedExecutor(delayNanos, TimeUnit.NANOSECONDS));
    }

    @Override
    public void end() throws Exception {
      killing.get(1, TimeUnit.MINUTES);
    }
  }
}
