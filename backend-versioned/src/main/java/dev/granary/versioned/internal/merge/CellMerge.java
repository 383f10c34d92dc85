package dev.granary.versioned.internal.merge;

import dev.granary.sql.internal.jdbc.SqlConnection;
import dev.granary.sql.internal.statement.Sql;
import dev.granary.sql.internal.statement.SqlFiles;
import dev.granary.versioned.internal.meta.MetaTables;
import dev.granary.versioned.internal.object.Delta;
import dev.granary.versioned.internal.object.Layout;
import dev.granary.versioned.internal.object.RowSet;
import java.util.Map;
import java.util.Optional;
import java.util.function.IntFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * Merges the rows of a table with a key, cell by cell. It looks only at keys that their side has
 * changed.
 */
final class CellMerge {
  private static final String WANTED = "pg_temp._granary_wanted";
  private static final String QUERY = SqlFiles.read(CellMerge.class, "cells.sql");

  private final MetaTables meta;
  private final AlignedRows aligned;
  private final Layout layout;
  private final ConflictLog conflictLog;
  private final Map<String, Long> sequenceValues;

  CellMerge(
      MetaTables meta,
      AlignedRows aligned,
      ConflictLog conflictLog,
      Map<String, Long> sequenceValues) {
    this.meta = meta;
    this.aligned = aligned;
    this.layout = aligned.layout();
    this.conflictLog = conflictLog;
    this.sequenceValues = sequenceValues;
  }

  /**
   * Makes a temporary table of that name, and returns the rows unless it has recorded conflicts.
   */
  Optional<RowSet> into(String merged) {
    SqlConnection connection = meta.connection();
    String key = Layout.list("", layout.keyColumns());
    RowSet ours = aligned.rows().require(MergeSide.OURS);
    // A column that ours lacks has to be filled in rows that they left alone too.
    RowSet start =
        positions().allMatch(at -> aligned.has(MergeSide.OURS, at))
            ? aligned.rows().require(MergeSide.BASE)
            : ours;
    connection.executeOnce(
        "CREATE TEMP TABLE %1$s AS SELECT * FROM (%2$s) AS changed FULL JOIN (%3$s) AS decided USING (%4$s); ANALYZE %1$s"
            .formatted(
                WANTED,
                Delta.keys(start, aligned.rows().require(MergeSide.THEIRS)),
                conflictLog.decisions(aligned),
                key));
    connection.executeOnce(
        "CREATE TEMP TABLE %1$s AS %2$s;\nDROP TABLE %3$s; CREATE UNIQUE INDEX ON %1$s (%4$s); ANALYZE %1$s (%4$s, gone, kind)"
            .formatted(merged, query(), WANTED, key));
    if (connection.numberOnce("SELECT count(kind) FROM " + merged) > 0 && conflictLog.isKept()) {
      conflictLog.addRows(
          aligned,
          """
          SELECT *, CASE kind
            WHEN 'CELL' THEN 'Both sides changed the same cells.'
            WHEN 'TWO_INSERTS' THEN 'Both sides added a row with this key.'
            ELSE 'One side changed the row, and the other deleted it.' END AS reason
          FROM %s WHERE kind IS NOT NULL\
          """
              .formatted(merged));
      return Optional.empty();
    }
    return Optional.of(
        new Overlay(ours, merged, connection.numberOnce("SELECT count(*) FROM " + merged)));
  }

  private String query() {
    return QUERY.formatted(
        positions()
            .mapToObj(at -> cell(at) + " AS " + Layout.column(at))
            .collect(Collectors.joining(",\n")),
        aligned.joins(),
        Sql.literal(conflictLog.isKept() ? "OPEN" : MergeSide.BASE.name()),
        names(this::clashes),
        names(at -> edits(MergeSide.OURS, at)),
        names(at -> edits(MergeSide.THEIRS, at)),
        WANTED);
  }

  private String cell(int at) {
    String column = Layout.column(at);
    String merged =
        aligned.isOneSided(at)
            ? aligned.oneSided(at, sequenceValues)
            : """
            CASE CASE WHEN pick <> 'BOTH' THEN pick
                      WHEN %2$s OR (b.here AND %3$s) THEN 'OURS'
                      WHEN b.here AND %4$s THEN 'THEIRS'
                      ELSE winner END
              WHEN 'THEIRS' THEN t.%1$s WHEN 'BASE' THEN b.%1$s ELSE o.%1$s END\
            """
                .formatted(
                    column,
                    same(MergeSide.OURS, MergeSide.THEIRS, at),
                    same(MergeSide.BASE, MergeSide.THEIRS, at),
                    same(MergeSide.BASE, MergeSide.OURS, at));
    return layout.key().contains(at)
        ? "coalesce(" + merged + ", k." + column + ")"
        : "CASE WHEN %s THEN %s ELSE %s END"
            .formatted(
                isGiven(at),
                new ColumnFill(aligned.table(), at).stored("k.cells ->> " + name(at)),
                merged);
  }

  /** The condition that both sides have the row, and neither's cell can stand. */
  private String clashes(int at) {
    return aligned.isOneSided(at) || aligned.table().columns().get(at).computed() != null
        ? "false"
        : "NOT %s AND (b.here IS NULL OR NOT (%s OR %s)) AND %s IS NOT TRUE"
            .formatted(
                same(MergeSide.OURS, MergeSide.THEIRS, at),
                same(MergeSide.BASE, MergeSide.OURS, at),
                same(MergeSide.BASE, MergeSide.THEIRS, at),
                isGiven(at));
  }

  /** What a formula or a new column's default has put there is no edit. */
  private String edits(MergeSide side, int at) {
    boolean counts =
        aligned.has(side, at)
            && aligned.table().columns().get(at).computed() == null
            && (aligned.has(MergeSide.BASE, at)
                || new ColumnFill(aligned.table(), at).isConstant());
    return counts ? "NOT " + same(MergeSide.BASE, side, at) : "false";
  }

  /** An array of the names of the columns for which a condition holds. */
  private String names(IntFunction<String> condition) {
    return positions()
        .mapToObj(at -> "CASE WHEN " + condition.apply(at) + " THEN " + name(at) + " END")
        .collect(Collectors.joining(", ", "array_remove(ARRAY[", "]::text[], NULL)"));
  }

  private String isGiven(int at) {
    return "jsonb_exists(k.cells, " + name(at) + ")";
  }

  private String name(int at) {
    return Sql.literal(aligned.slots().get(at).name());
  }

  private static String same(MergeSide one, MergeSide other, int at) {
    return "(ROW(%1$s.%3$s)::text = ROW(%2$s.%3$s)::text)"
        .formatted(one.alias, other.alias, Layout.column(at));
  }

  private IntStream positions() {
    return IntStream.range(0, aligned.slots().size());
  }
}
