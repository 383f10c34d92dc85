package dev.granary.faults;

import com.google.common.base.Splitter;
import com.google.common.math.IntMath;
import java.math.RoundingMode;
import java.util.List;
import java.util.Random;
import java.util.SplittableRandom;
import java.util.stream.Stream;
import org.junit.jupiter.params.provider.Arguments;

/** How hard the fault tests try. {@code it/faults} asks for the long run. */
final class Runs {
  /** How many times each backend's process is killed; without it, once in each activity. */
  private static final int KILLS = Integer.getInteger("granary.faults.kills", 0);

  static final boolean LONG = KILLS > 0;
  static final long SEED = Long.getLong("granary.faults.seed", 1);
  static final List<String> BACKENDS =
      Splitter.on(',')
          .splitToList(
              System.getProperty(
                  "granary.faults.backends",
                  "sqlite-split,versioned,pick-storage,temporal,metadata-rpc"));
  static final List<String> ON_POSTGRES =
      BACKENDS.stream().filter(backend -> !backend.equals("sqlite-split")).toList();

  private Runs() {}

  static Stream<Arguments> activities(List<String> backends) {
    return backends.stream()
        .flatMap(
            backend ->
                Activity.of(backend).stream().map(activity -> Arguments.of(backend, activity)));
  }

  /** The share of one of a backend's activities in its kills. */
  static int kills(String backend) {
    return Math.max(1, IntMath.divide(KILLS, Activity.of(backend).size(), RoundingMode.UP));
  }

  /** How often the other faults strike one activity. */
  static int strikes(String backend) {
    return Math.max(1, kills(backend) / 8);
  }

  static Random random(String backend, Object purpose) {
    return new Random(new SplittableRandom(SEED + (backend + purpose).hashCode()).nextLong());
  }

  /** Prints a line that the long run adds up. */
  static void report(String fault, String backend, int strikes, int interrupted) {
    System.out.printf("faults %s %s %s %s%n", fault, backend, strikes, interrupted);
  }
}
