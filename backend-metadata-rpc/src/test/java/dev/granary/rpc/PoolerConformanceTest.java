package dev.granary.rpc;

import dev.granary.conformance.ConformanceSuite;
import dev.granary.fixtures.PostgresFixture;
import org.junit.jupiter.api.Tag;

/** The whole suite behind PgBouncer. */
@Tag("thorough")
@Tag("pooler")
class PoolerConformanceTest extends ConformanceSuite {
  PoolerConformanceTest() {
    super(new PostgresFixture("metadata-rpc", true));
  }
}
