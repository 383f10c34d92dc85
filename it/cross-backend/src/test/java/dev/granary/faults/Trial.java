package dev.granary.faults;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.base.Throwables;
import dev.granary.Storage;
import dev.granary.error.ConflictException;
import dev.granary.error.GranaryException;
import dev.granary.error.LimitExceededException;
import dev.granary.error.OutcomeUnknownException;
import dev.granary.error.UnavailableException;
import dev.granary.internal.Failures;
import java.time.Duration;
import java.util.Random;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;

/**
 * One open store that goes through faults. It is never opened again, so it must recover by itself.
 */
final class Trial implements AutoCloseable {
  private static final Duration RECOVERY = Duration.ofSeconds(90);

  interface Fault {
    /** Called as the activity's own step begins. */
    void arm();

    /** Called when the round has ended, in whatever way. */
    void end() throws Exception;
  }

  private final Site site;
  private final Activity activity;
  private final Random random;
  private final Storage storage;
  private World world = World.EMPTY;

  Trial(Site site, Activity activity, Random random) {
    this.site = site;
    this.activity = activity;
    this.random = random;
    this.storage = site.open();
  }

  /** A round without a fault. */
  void pass(Steps.Witness witness) {
    Steps steps = new Steps(storage, site.folder(), world, random.nextLong(), witness);
    activity.round(steps);
    world = steps.world;
  }

  /**
   * Runs a round into a fault, and says whether it failed. Only after an unknown outcome may the
   * step that failed have taken effect.
   */
  boolean strike(Fault fault, Class<? extends GranaryException> expected) throws Exception {
    Steps steps =
        new Steps(
            storage,
            site.folder(),
            world,
            random.nextLong(),
            (step, after) -> {
              if (activity.aimsAt(step)) {
                fault.arm();
              }
            });
    GranaryException failure = null;
    try {
      activity.round(steps);
    } catch (GranaryException thrown) {
      failure = thrown;
    } finally {
      fault.end();
    }
    String story = failure == null ? "no failure" : Throwables.getStackTraceAsString(failure);
    if (failure != null) {
      assertThat(failure)
          .as(story)
          .isInstanceOfAny(expected, UnavailableException.class, OutcomeUnknownException.class);
      assertThat(Failures.isLackOfRoom(failure))
          .as(story)
          .isEqualTo(failure instanceof LimitExceededException);
    }
    world = patiently(() -> activity.observe(storage, site.folder()));
    assertThat(world)
        .as(story)
        .isIn(
            steps.world, failure instanceof OutcomeUnknownException ? steps.intended : steps.world);
    return failure != null;
  }

  @Override
  public void close() {
    try (storage) {
      pass((step, after) -> {});
      assertThat(activity.observe(storage, site.folder())).isEqualTo(world);
    }
  }

  /** Repeats a call while it is unavailable, for a limited time. */
  static <T> T patiently(Supplier<T> call) throws InterruptedException {
    long deadline = System.nanoTime() + RECOVERY.toNanos();
    while (true) {
      try {
        return call.get();
      } catch (UnavailableException | ConflictException notYet) {
        if (System.nanoTime() - deadline > 0) {
          throw notYet;
        }
        TimeUnit.MILLISECONDS.sleep(50);
      }
    }
  }
}
