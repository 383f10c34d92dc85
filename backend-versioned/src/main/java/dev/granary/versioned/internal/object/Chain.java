package dev.granary.versioned.internal.object;

import dev.granary.error.CorruptException;
import dev.granary.versioned.internal.meta.Hashes;
import dev.granary.versioned.internal.meta.MetaTables;
import dev.granary.versioned.internal.meta.ObjectIndex.ObjectRow;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** A SNAP and the DIFFs after it. Of the rows with one key, that of the last object counts. */
public record Chain(Layout layout, List<ObjectRow> objects) implements RowSet {
  public static Chain of(MetaTables meta, String id) {
    List<ObjectRow> objects = meta.objects().chain(id);
    if (objects.isEmpty()
        || objects.get(0).parent() != null
        || objects.stream().map(ObjectRow::layout).distinct().count() > 1) {
      throw new CorruptException("The chain of object " + Hashes.brief(id) + " is broken.");
    }
    new IntegrityChecks(meta).check(objects);
    return new Chain(Layout.parse(objects.get(0).layout()), objects);
  }

  public ObjectRow last() {
    return objects.get(objects.size() - 1);
  }

  public boolean isPresent() {
    return objects.stream().allMatch(ObjectRow::present);
  }

  List<ObjectRow> diffs() {
    return objects.subList(1, objects.size());
  }

  @Override
  public String all() {
    String columns = Layout.list("", layout.columns());
    if (diffs().isEmpty()) {
      return "SELECT " + columns + " FROM " + snap();
    }
    String key = Layout.list("", layout.keyColumns());
    return "SELECT %s FROM (SELECT DISTINCT ON (%s) * FROM (%s) AS every ORDER BY %s, object DESC) AS newest WHERE NOT gone"
        .formatted(columns, key, every("true"), key);
  }

  /** As {@link #all}, in a form that lets a filter or an order use the indexes of the SNAP. */
  public String searchable() {
    return diffs().isEmpty()
        ? all()
        : """
        SELECT %1$s FROM (SELECT 0::bigint AS object, false AS gone, %1$s FROM %2$s UNION ALL SELECT object, gone, %1$s FROM %3$s) AS stored
        WHERE object = ANY ('%4$s'::bigint[]) AND NOT gone
          AND NOT EXISTS (SELECT FROM %3$s AS later WHERE later.%5$s AND later.object > stored.object AND %6$s)\
        """
            .formatted(
                Layout.list("", layout.columns()),
                snap(),
                layout.diffTable(),
                MetaTables.array(
                    Stream.concat(Stream.of(0L), diffs().stream().map(ObjectRow::number)).toList()),
                anyOf(diffs()),
                layout.sameKey("later", "stored"));
  }

  @Override
  public boolean isIndexed() {
    return true;
  }

  @Override
  public String at(String alias) {
    String columns = Layout.list("", layout.columns());
    String condition = layout.sameKey("stored", alias);
    return diffs().isEmpty()
        ? "SELECT %s FROM %s AS stored WHERE %s".formatted(columns, snap(), condition)
        : "SELECT %s FROM (%s ORDER BY object DESC LIMIT 1) AS newest WHERE NOT gone"
            .formatted(columns, every(condition));
  }

  @Override
  public Optional<Chain> base() {
    return Optional.of(this);
  }

  /** The condition for the rows of some DIFFs. */
  static String anyOf(List<ObjectRow> diffs) {
    return "object = ANY ('"
        + MetaTables.array(diffs.stream().map(ObjectRow::number).toList())
        + "'::bigint[])";
  }

  private String every(String condition) {
    return "SELECT 0::bigint AS object, false AS gone, %1$s FROM %2$s AS stored WHERE %3$s UNION ALL SELECT object, gone, %1$s FROM %4$s AS stored WHERE %5$s AND %3$s"
        .formatted(
            Layout.list("", layout.columns()),
            snap(),
            condition,
            layout.diffTable(),
            anyOf(diffs()));
  }

  private String snap() {
    return Layout.snapTable(objects.get(0).number());
  }
}
