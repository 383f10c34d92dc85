package dev.granary.conformance;

/** Without Elasticsearch. */
class PickStorageConformanceTest extends ConformanceSuite {
  PickStorageConformanceTest() {
    super(new PostgresFixture("pick-storage"));
  }
}
