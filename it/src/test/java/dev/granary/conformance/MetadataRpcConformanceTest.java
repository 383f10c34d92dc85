package dev.granary.conformance;

class MetadataRpcConformanceTest extends ConformanceSuite {
  MetadataRpcConformanceTest() {
    super(new PostgresFixture("metadata-rpc"));
  }
}
