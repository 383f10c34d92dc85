package dev.granary.split;
import dev.granary.fixtures.SqliteFixture;
import dev.granary.conformance.ConformanceSuite;

import com.typesafe.config.ConfigFactory;
import java.util.Map;

class SqliteSplitConformanceTest extends ConformanceSuite {
  SqliteSplitConformanceTest() { super(SqliteFixture.INSTANCE); }
}
