package dev.granary.rpc;

import dev.granary.conformance.ConformanceSuite;
import dev.granary.fixtures.PostgresFixture;

class MetadataRpcConformanceTest extends ConformanceSuite {
  MetadataRpcConformanceTest() {
    super(new PostgresFixture("metadata-rpc"));
  }
}
