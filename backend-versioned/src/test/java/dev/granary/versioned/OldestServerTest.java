package dev.granary.versioned;

import dev.granary.fixtures.ScratchServer;
import java.util.function.Supplier;
import org.junit.jupiter.api.Nested;
import org.junit.jupiter.api.Tag;

/** Checks that lean on the catalogue, on PostgreSQL 15. */
@Tag("thorough")
class OldestServerTest {

  @Nested
  class Damage extends DamageTest {
    @Override
    Supplier<ScratchServer> server() {
      return Site.OLDEST;
    }
  }
}
