package dev.granary.versioned;

import dev.granary.embedded.internal.ScratchServer;
import java.util.function.Supplier;
import org.junit.jupiter.api.Nested;

/** The tests that lean most on the catalogue, on PostgreSQL 15. */
class OldestServerTest {
  @Nested
  class Capture extends CaptureTest {
    @Override
    Supplier<ScratchServer> server() {
      return Site.OLDEST;
    }
  }

  @Nested
  class Damage extends DamageTest {
    @Override
    Supplier<ScratchServer> server() {
      return Site.OLDEST;
    }
  }
}
