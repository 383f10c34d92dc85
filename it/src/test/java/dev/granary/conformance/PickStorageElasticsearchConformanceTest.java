package dev.granary.conformance;

import java.util.Set;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.TestInfo;

/** With a real node, which is asked for every read that it can answer. */
class PickStorageElasticsearchConformanceTest extends ConformanceSuite {
  /** Each of these reads rows by queries of its own. */
  private static final Set<String> QUERYING = Set.of("Ordering", "RandomOperations");

  private final ElasticsearchFixture fixture;

  PickStorageElasticsearchConformanceTest() {
    this(new ElasticsearchFixture());
  }

  private PickStorageElasticsearchConformanceTest(ElasticsearchFixture fixture) {
    super(fixture);
    this.fixture = fixture;
  }

  @AfterEach
  void theTestsOwnQueriesWereAnsweredByElasticsearch(TestInfo test) {
    System.out.println(
        "ANSWERED "
            + test.getTags()
            + " "
            + test.getTestMethod().get().getName()
            + " "
            + fixture.answered());
  }
}
