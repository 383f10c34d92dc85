package dev.granary.versioned;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;

/** Builds two branches from a base: {@code main}, which ends up checked out, and {@code side}. */
abstract class MergingTest extends SiteTest {
  static final String TABLE =
      "CREATE TABLE t (id int PRIMARY KEY, a text, b text); INSERT INTO t VALUES (1, 'a1', 'b1'),"
          + " (2, 'a2', 'b2'), (3, 'a3', 'b3')";

  void diverge(String base, String ours, String theirs) {
    site.commit(base);
    main.branch("side", "HEAD");
    main.checkout("side", false);
    site.commit(theirs);
    main.checkout("main", false);
    site.commit(ours);
  }

  /** Merges without conflict, and asserts that the image holds just what is checked out. */
  void assertMerges() {
    assertCommitted(main.merge("side"));
  }

  void assertCommitted(Merge merge) {
    assertThat(merge.outcome())
        .as("%s", merge.conflicts() == 0 ? "" : conflicts())
        .isEqualTo(Merge.Outcome.COMMITTED);
    assertThat(main.pendingMerge()).isEmpty();
    List<String> dump = site.dump();
    main.checkout(Image.EMPTY_ID, false);
    assertChecksOut("main", dump);
  }

  /** Asserts that the merge stops at these conflicts, with no table changed. */
  PendingMerge assertStops(String... conflicts) {
    List<String> before = site.dump();
    assertThat(main.merge("side"))
        .isEqualTo(new Merge(Merge.Outcome.CONFLICTS, main.image("main"), conflicts.length));
    assertThat(conflicts()).containsExactlyInAnyOrder(conflicts);
    assertThat(site.dump()).isEqualTo(before);
    return main.pendingMerge().orElseThrow();
  }

  List<String> conflicts() {
    return main.pendingMerge()
        .orElseThrow()
        .conflicts()
        .map(
            conflict ->
                conflict.kind() + " " + conflict.table() + " " + conflict.key().asMap().values())
        .toList();
  }

  List<String> rows(String table) {
    return sql("SELECT whole::text FROM " + table + " AS whole ORDER BY 1");
  }
}
