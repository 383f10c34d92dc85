package dev.granary.conformance;

import static org.assertj.core.api.Assertions.assertThat;

import dev.granary.Storage;
import dev.granary.conformance.internal.model.ModelRun;
import dev.granary.conformance.internal.model.Subject;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Random operations give the same results and errors as a simple model in memory. */
abstract class ModelTests extends Topic {
  ModelTests(BackendFixture fixture) {
    super(fixture);
  }

  /** A few fixed seeds, unless system properties ask for others. */
  static LongStream seeds() {
    long first = Long.getLong("granary.model.seed", 1);
    return LongStream.range(first, first + Long.getLong("granary.model.runs", 5));
  }

  static LongStream firstSeed() {
    return seeds().limit(1);
  }

  static LongStream moreSeeds() {
    return seeds().skip(1);
  }

  @ParameterizedTest(name = "seed {0}", allowZeroInvocations = true)
  @MethodSource("moreSeeds")
  @Tag("MoreSeeds")
  void soDoThoseOfMoreSeeds(long seed) {
    randomOperationsAgreeWithTheModel(seed);
  }

  @ParameterizedTest(name = "seed {0}")
  @MethodSource("firstSeed")
  void randomOperationsAgreeWithTheModel(long seed) {
    // With an odd seed, schema changes and restores reach the store as if from another process.
    Storage changing = seed % 2 == 0 ? storage : open();
    assertThat(
            ModelRun.firstDisagreement(
                new Subject(store, changing.metadata(), changing.snapshots()), seed))
        .isEmpty();
  }
}
