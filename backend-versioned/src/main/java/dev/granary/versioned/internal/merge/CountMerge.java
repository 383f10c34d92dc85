package dev.granary.versioned.internal.merge;

import dev.granary.versioned.internal.meta.MetaTables;
import dev.granary.versioned.internal.object.Chain;
import dev.granary.versioned.internal.object.Layout;
import dev.granary.versioned.internal.object.RowSet;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * Merges the rows of a table without a key. A row is there as often as the base had it, plus what
 * each side added and less what each took away. If both sides have it equally often, that is one
 * change and not two.
 *
 * @param merged the temporary table that holds the result
 */
record CountMerge(Layout layout, String merged) implements RowSet {
  private static final String QUERY =
      """
      CREATE TEMP TABLE %1$s AS
      SELECT %2$s
      FROM (%3$s) AS b FULL JOIN (%4$s) AS o USING (digest) FULL JOIN (%5$s) AS t USING (digest)
      LEFT JOIN (%6$s) AS k USING (digest),
      LATERAL (SELECT coalesce(b.copy, 0), coalesce(o.copy, 0), coalesce(t.copy, 0)) AS counted (base, ours, theirs),
      generate_series(1, CASE
        WHEN k.gone THEN 0
        WHEN k.side = 'THEIRS' THEN theirs
        WHEN k.side = 'OURS' OR ours = theirs THEN ours
        ELSE ours + theirs - base END)\
      """;

  static RowSet into(
      String merged,
      MetaTables meta,
      AlignedRows aligned,
      ConflictLog conflictLog,
      Map<String, Long> sequenceValues) {
    String cells =
        IntStream.range(0, aligned.slots().size())
            .mapToObj(
                at ->
                    (aligned.isOneSided(at)
                            ? aligned.oneSided(at, sequenceValues)
                            : "CASE WHEN o.here THEN o.%1$s ELSE t.%1$s END"
                                .formatted(Layout.column(at)))
                        + " AS "
                        + Layout.column(at))
            .collect(Collectors.joining(", "));
    ThreeWay<String> counted =
        aligned
            .rows()
            .map(
                rows ->
                    "SELECT DISTINCT ON (digest) true AS here, * FROM ("
                        + rows.all()
                        + ") AS side ORDER BY digest, copy DESC");
    meta.connection()
        .executeOnce(
            QUERY.formatted(
                merged,
                cells,
                counted.base(),
                counted.ours(),
                counted.theirs(),
                conflictLog.decisions(aligned)));
    return new CountMerge(aligned.layout(), merged);
  }

  @Override
  public String all() {
    return layout.keyed("TABLE " + merged);
  }

  @Override
  public boolean isIndexed() {
    return false;
  }

  @Override
  public String at(String alias) {
    return "SELECT * FROM (%s) AS counted WHERE %s"
        .formatted(all(), layout.sameKey("counted", alias));
  }

  @Override
  public Optional<Chain> base() {
    return Optional.empty();
  }
}
