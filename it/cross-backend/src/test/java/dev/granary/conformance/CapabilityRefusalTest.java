package dev.granary.conformance;

import static org.assertj.core.api.Assertions.assertThat;

import com.typesafe.config.ConfigValueFactory;
import dev.granary.fixtures.SqliteFixture;
import org.junit.jupiter.api.Test;

/** Runs the side of the capability tests that a backend with plain SQL never takes. */
class CapabilityRefusalTest extends CapabilityTests {
  CapabilityRefusalTest() {
    super(
        folder ->
            SqliteFixture.INSTANCE
                .newStore(folder)
                .withValue("granary.backend", ConfigValueFactory.fromAnyRef(BareProvider.NAME)));
  }

  @Test
  void thisBackendDeclaresNothing() {
    assertThat(storage.capabilities()).isEmpty();
  }
}
