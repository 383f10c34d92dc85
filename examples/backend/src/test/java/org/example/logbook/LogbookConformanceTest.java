package org.example.logbook;

import com.typesafe.config.ConfigFactory;
import dev.granary.conformance.BackendFixture;
import dev.granary.conformance.ConformanceSuite;
import java.util.Map;
import org.junit.jupiter.api.Tag;

@Tag("thorough")
class LogbookConformanceTest extends ConformanceSuite {
  static final BackendFixture FIXTURE =
      folder ->
          ConfigFactory.parseMap(
              Map.of("granary.backend", "logbook", "granary.data-dir", folder.toString()));

  LogbookConformanceTest() {
    super(FIXTURE);
  }
}
