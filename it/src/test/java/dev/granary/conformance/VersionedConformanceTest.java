package dev.granary.conformance;

class VersionedConformanceTest extends ConformanceSuite {
  VersionedConformanceTest() {
    super(new PostgresFixture("versioned"));
  }
}
