package dev.granary.pick;

import static org.assertj.core.api.Assertions.assertThat;

import dev.granary.conformance.ConformanceSuite;
import java.util.Collections;
import java.util.Set;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.TestInfo;

/** With a real node, which is asked for every read that it can answer. */
@Tag("elasticsearch")
class ElasticsearchConformanceTest extends ConformanceSuite {
  /** Each test of these topics makes queries outside a transaction. */
  private static final Set<String> QUERYING =
      Set.of("Filters", "Ordering", "Paging", "RandomOperations");

  private static final ElasticsearchFixture FIXTURE = new ElasticsearchFixture();

  ElasticsearchConformanceTest() {
    super(FIXTURE);
  }

  @AfterEach
  void theTestsOwnQueriesWereAnsweredByElasticsearch(TestInfo test) {
    if (!Collections.disjoint(test.getTags(), QUERYING)) {
      assertThat(FIXTURE.answered()).isPositive();
    }
  }
}
