package dev.granary.conformance;

import com.typesafe.config.ConfigFactory;
import java.util.Map;

class SqliteSplitConformanceTest extends ConformanceSuite {
  static final BackendFixture FIXTURE =
      folder ->
          ConfigFactory.parseMap(
              Map.of("granary.backend", "sqlite-split", "granary.data-dir", folder.toString()));

  SqliteSplitConformanceTest() {
    super(FIXTURE);
  }
}
