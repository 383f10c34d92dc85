package dev.granary.versioned.internal.object;

import dev.granary.versioned.internal.meta.MetaTables;
import dev.granary.versioned.internal.meta.ObjectIndex.ObjectRow;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** Finds the rows in which two sets of one layout differ. Values differ if their text forms do. */
public final class Delta {
  /** Looking a key up costs about as much as reading this many rows of both sides. */
  private static final int ROWS_FOR_A_PROBE = 4;

  private static final int FEW_KEYS = 10_000;

  private Delta() {}

  /**
   * A query for the keys of those rows. If both sets stem from one SNAP, its cost follows what was
   * written since they parted. Otherwise it reads both.
   */
  public static String keys(RowSet one, RowSet other) {
    Layout layout = one.layout();
    String key = Layout.list("", layout.keyColumns());
    String row = "ROW(" + Layout.list("side.", layout.cells()) + ")";
    Optional<List<String>> suspects = suspects(one, other);
    if (suspects.isEmpty()) {
      String side = "(SELECT " + key + ", true AS here, " + row + " AS whole FROM (%s) AS side)";
      // Equal bytes are equal text, and much quicker to compare.
      return "SELECT %s FROM %s AS a FULL JOIN %s AS b USING (%s) WHERE CASE WHEN a.here AND b.here THEN NOT record_image_eq(a.whole, b.whole) AND a.whole::text <> b.whole::text ELSE true END"
          .formatted(key, side.formatted(one.all()), side.formatted(other.all()), key);
    }
    if (suspects.get().isEmpty()) {
      return "SELECT %s FROM (%s) AS side WHERE false".formatted(key, one.all());
    }
    String side = "(SELECT " + row + "::text FROM (%s) AS side)";
    return "SELECT * FROM (SELECT DISTINCT * FROM (%s) AS written OFFSET 0) AS suspect WHERE %s IS DISTINCT FROM %s"
        .formatted(
            String.join(" UNION ALL ", suspects.get()),
            side.formatted(one.at("suspect")),
            side.formatted(other.at("suspect")));
  }

  /** Whether {@link #keys} need not read both sets. */
  public static boolean isQuick(RowSet one, RowSet other) {
    return suspects(one, other).isPresent();
  }

  /** Whether looking these keys up costs less than reading a table. */
  public static boolean areFew(long keys, long tableRows) {
    return keys <= Math.max(FEW_KEYS, tableRows / ROWS_FOR_A_PROBE);
  }

  /** Whether any row differs. */
  public static boolean exists(MetaTables meta, RowSet one, RowSet other) {
    if (suspects(one, other).filter(List::isEmpty).isPresent()) {
      return false;
    }
    return meta.connection()
            .numberOnce("SELECT count(*) FROM (" + keys(one, other) + " LIMIT 1) AS first")
        > 0;
  }

  /** Queries for all keys that may differ, if those are known. */
  private static Optional<List<String>> suspects(RowSet one, RowSet other) {
    List<ObjectRow> left = one.base().map(Chain::objects).orElse(List.of());
    List<ObjectRow> right = other.base().map(Chain::objects).orElse(List.of());
    int common = 0;
    while (common < Math.min(left.size(), right.size())
        && left.get(common).number() == right.get(common).number()) {
      common++;
    }
    if (common == 0) {
      return Optional.empty();
    }
    List<ObjectRow> apart =
        Stream.concat(left.stream().skip(common), right.stream().skip(common)).toList();
    if (!areFew(apart.stream().mapToLong(ObjectRow::ownRows).sum(), left.get(0).tableRows())) {
      return Optional.empty();
    }
    List<String> queries = new ArrayList<>();
    if (!apart.isEmpty()) {
      queries.add(
          "SELECT %s FROM %s WHERE %s"
              .formatted(
                  Layout.list("", one.layout().keyColumns()),
                  one.layout().diffTable(),
                  Chain.anyOf(apart)));
    }
    one.touched().ifPresent(queries::add);
    other.touched().ifPresent(queries::add);
    return Optional.of(queries);
  }
}
