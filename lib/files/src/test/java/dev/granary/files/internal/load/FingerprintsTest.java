package dev.granary.files.internal.load;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.util.HashSet;
import java.util.Random;
import java.util.Set;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class FingerprintsTest {
  @ParameterizedTest
  @ValueSource(ints = {7, 5_000, 100_000})
  void repeatsAreFoundAcrossSpilledRuns(int runLength) throws IOException {
    Random random = new Random(runLength);
    Set<Long> seen = new HashSet<>();
    Set<Long> expected = new HashSet<>();
    try (Fingerprints fingerprints = new Fingerprints(runLength)) {
      for (int count = 0; count < 20_000; count++) {
        long value = random.nextLong(-1_000_000, 1_000_000);
        fingerprints.add(value);
        if (!seen.add(value)) {
          expected.add(value);
        }
      }
      assertThat(fingerprints.repeated(Integer.MAX_VALUE))
          .isNotEmpty()
          .isEqualTo(expected.stream().mapToLong(Long::longValue).sorted().toArray());
    }
  }
}
