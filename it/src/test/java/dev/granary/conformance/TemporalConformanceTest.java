package dev.granary.conformance;

class TemporalConformanceTest extends ConformanceSuite {
  TemporalConformanceTest() {
    super(new PostgresFixture("temporal"));
  }
}
