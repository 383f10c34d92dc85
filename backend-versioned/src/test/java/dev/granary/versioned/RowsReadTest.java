package dev.granary.versioned;

import static org.assertj.core.api.Assertions.assertThat;

import dev.granary.query.Query;
import dev.granary.query.Sort;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

/** What PostgreSQL reads for a call follows the answer, and not the table. */
class RowsReadTest extends SiteTest {
  @Test
  void aPageDeepInAnIndexWithNullsReadsLittleMoreThanItself() {
    sql(
        "CREATE TABLE t (id bigint PRIMARY KEY, rank bigint); CREATE INDEX ON t (rank); INSERT INTO"
            + " t SELECT n, nullif(n * 7 % 20000 / 2, 5) FROM generate_series(1, 20000) n; ANALYZE"
            + " t");
    List<Query> pages = new ArrayList<>();
    for (Sort sort : List.of(Sort.asc("rank"), Sort.desc("rank"))) {
      Query query = Query.all().orderBy(sort);
      pages.add(query.limit(10));
      pages.add(
          query
              .limit(10)
              .after(site.storage.store().query("t", query.limit(15_000)).next().orElseThrow()));
    }
    long before = rowsRead();

    pages.forEach(page -> assertThat(site.storage.store().query("t", page).rows()).hasSize(10));

    assertThat(rowsRead() - before).isBetween(40L, 400L);
  }
}
