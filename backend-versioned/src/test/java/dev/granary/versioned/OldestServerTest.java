package dev.granary.versioned;

import dev.granary.embedded.internal.ScratchServer;
import java.util.function.Supplier;
import org.junit.jupiter.api.Nested;

/** Checks that lean on the catalogue, on PostgreSQL 15. */
class OldestServerTest {

  @Nested
  class Damage extends DamageTest {
    @Override
    Supplier<ScratchServer> server() {
      return Site.OLDEST;
    }
  }
}
