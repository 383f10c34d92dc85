package dev.granary.split;

import dev.granary.conformance.ConformanceSuite;
import dev.granary.fixtures.SqliteFixture;

class SqliteSplitConformanceTest extends ConformanceSuite {
  SqliteSplitConformanceTest() {
    super(SqliteFixture.INSTANCE);
  }
}
