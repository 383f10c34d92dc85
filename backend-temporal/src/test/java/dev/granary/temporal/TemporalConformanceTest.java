package dev.granary.temporal;

import dev.granary.conformance.ConformanceSuite;
import dev.granary.fixtures.PostgresFixture;

class TemporalConformanceTest extends ConformanceSuite {
  TemporalConformanceTest() {
    super(new PostgresFixture("temporal"));
  }
}
