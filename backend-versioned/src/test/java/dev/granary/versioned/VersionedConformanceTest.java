package dev.granary.versioned;

import dev.granary.conformance.ConformanceSuite;
import dev.granary.fixtures.PostgresFixture;

class VersionedConformanceTest extends ConformanceSuite {
  VersionedConformanceTest() {
    super(new PostgresFixture("versioned"));
  }
}
