package dev.granary.pick;

import dev.granary.conformance.ConformanceSuite;
import dev.granary.fixtures.PostgresFixture;

/** Without Elasticsearch. */
class PickStorageConformanceTest extends ConformanceSuite {
  PickStorageConformanceTest() {
    super(new PostgresFixture("pick-storage"));
  }
}
