package dev.granary.versioned.internal.merge;

import com.google.common.collect.Lists;
import com.google.common.collect.Maps;
import dev.granary.internal.Resources;
import dev.granary.internal.check.Definitions;
import dev.granary.schema.ColumnType;
import dev.granary.schema.Table;
import dev.granary.sql.internal.jdbc.RowReader;
import dev.granary.sql.internal.statement.Sql;
import dev.granary.sql.internal.transaction.TransactionMode;
import dev.granary.value.Row;
import dev.granary.versioned.Blame;
import dev.granary.versioned.Image;
import dev.granary.versioned.internal.checkout.Target;
import dev.granary.versioned.internal.meta.History;
import dev.granary.versioned.internal.meta.MetaTables;
import dev.granary.versioned.internal.meta.RepositoryDatabase;
import dev.granary.versioned.internal.meta.Tree;
import dev.granary.versioned.internal.object.Chain;
import dev.granary.versioned.internal.object.Delta;
import dev.granary.versioned.internal.object.Layout;
import dev.granary.versioned.internal.object.RowSet;
import dev.granary.versioned.internal.remote.Fetcher;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Finds the image that last changed each row. From the newest image back, a row is handed on to the
 * first parent that has it unchanged. Rows are handed on in groups, so each image costs what it
 * changed.
 */
public final class Blamer {
  /** The group of each key. Keys that it lacks are in group 0. */
  private static final String GROUPS = "pg_temp._granary_blame";

  private final MetaTables meta;

  private final Map<String, Tree.Entry> entries;

  /** The image that each group has reached. */
  private final List<String> reached = new ArrayList<>();

  private Blamer(MetaTables meta, Map<String, Tree.Entry> entries) {
    this.meta = meta;

    this.entries = entries;
  }

  /** The stream holds a connection until it is closed. */
  public static Stream<Blame> blame(
      RepositoryDatabase host, Fetcher fetcher, String repository, String table, String ref) {
    Map<String, Tree.Entry> entries = new HashMap<>();
    List<Image> log =
        host.run(
            meta -> {
              History history = new History(meta, repository);
              String start = history.resolve(ref);
              Set<String> tables = history.tree(start).tables().keySet();
              if (!tables.contains(table)) {
                throw Definitions.noSuchTable(table, tables);
              }
              List<Image> images = history.log(start);
              Tree last = history.tree(start);
              for (Image image : images) {
                Tree tree = history.tree(image.id());
                Optional.ofNullable(RenameDetection.ofTables(last, tree).get(table))
                    .ifPresent(
                        name ->
                            entries.put(
                                image.id(), Objects.requireNonNull(tree.tables().get(name))));
              }
              return images;
            });
    fetcher.fetch(
        repository,
        host.run(
            meta ->
                Fetcher.absent(
                    meta, entries.values().stream().map(Tree.Entry::object).distinct().toList())),
        Fetcher.Way.ANY);
    return host.connections()
        .open(
            TransactionMode.SNAPSHOT,
            lease -> {
              Stream<Blame> rows = new Blamer(host.meta(lease.sql()), entries).run(log);
              return Resources.stream(
                  rows.iterator(),
                  () -> {
                    try (lease) {
                      rows.close();
                    }
                  });
            });
  }

  private Stream<Blame> run(List<Image> log) {
    meta.useExactText();
    meta.connection()
        .executeOnce(
            "CREATE TEMP TABLE "
                + GROUPS
                + " (key text COLLATE \"C\" PRIMARY KEY, number bigint) ON COMMIT DROP");
    reached.add(log.get(0).id());
    log.stream().filter(image -> reached.contains(image.id())).forEachOrdered(this::handOn);
    Target target = target(log.get(0).id());
    Layout layout = target.rows().layout();
    Table described = target.definition().describe();
    List<Integer> shown =
        layout.key().isEmpty()
            ? IntStream.range(0, layout.types().size()).boxed().toList()
            : layout.key();
    Row.Shape shape =
        Row.Shape.of(Lists.transform(shown, at -> described.columns().get(at).name()));
    String query =
        "SELECT %s FROM (%s) AS k LEFT JOIN %s AS g ON g.key = %s ORDER BY %s"
            .formatted(
                String.join(", ", Lists.transform(shown, at -> "k." + Layout.column(at)))
                    + (shown.isEmpty() ? "" : ", ")
                    + "coalesce(g.number, 0)",
                target.rows().all(),
                GROUPS,
                keyText(layout),
                Layout.list("k.", layout.keyColumns()));
    RowReader reader =
        RowReader.ofTypes(
            Stream.concat(
                    shown.stream().map(at -> described.columns().get(at).type()),
                    Stream.of(ColumnType.LONG))
                .toList());
    Map<String, Image> images = Maps.uniqueIndex(log, Image::id);
    return meta.connection()
        .query(Sql.of(query), reader.lenient())
        .map(
            row ->
                new Blame(
                    shape.row(IntStream.range(0, shown.size()).mapToObj(row::get).toArray()),
                    Objects.requireNonNull(
                        images.get(
                            reached.get(
                                ((Long) Objects.requireNonNull(row.get(shown.size())))
                                    .intValue())))));
  }

  private void handOn(Image image) {
    for (String parent : image.parents()) {
      List<Long> groups =
          IntStream.range(0, reached.size())
              .filter(group -> reached.get(group).equals(image.id()))
              .asLongStream()
              .boxed()
              .toList();
      if (groups.isEmpty() || !entries.containsKey(parent)) {
        continue;
      }
      if (!Objects.equals(entries.get(parent), entries.get(image.id()))
          && !keepChanged(image.id(), parent, groups)) {
        continue;
      }
      groups.forEach(group -> reached.set(group.intValue(), parent));
    }
  }

  /**
   * Puts the rows that differ from the parent's in a new group. Returns false if the two have
   * different keys.
   */
  private boolean keepChanged(String image, String parent, List<Long> groups) {
    Target now = target(image);
    Target was = target(parent);
    List<Integer> origins = RenameDetection.ofColumns(was, now);
    Layout layout = now.rows().layout();
    boolean sameKey = Lists.transform(layout.key(), origins::get).equals(was.rows().layout().key());
    // A value of an earlier type may not fit the later one, so a column that changed its type
    // counts as new.
    List<Integer> comparable =
        IntStream.range(0, origins.size())
            .mapToObj(
                at ->
                    origins.get(at) != RenameDetection.NEW
                            && was.rows()
                                .layout()
                                .types()
                                .get(origins.get(at))
                                .equals(layout.types().get(at))
                        ? origins.get(at)
                        : RenameDetection.NEW)
            .toList();
    RowSet earlier = Projection.of(meta, now.definition(), was, comparable);
    if (!sameKey
        || layout.key().stream().anyMatch(at -> comparable.get(at) == RenameDetection.NEW)
        || (layout.key().isEmpty() && !(earlier instanceof Chain))) {
      return false;
    }
    meta.connection()
        .executeOnce(
            """
            INSERT INTO %1$s SELECT %2$s, %3$s FROM (%4$s) AS k
            WHERE coalesce((SELECT number FROM %1$s WHERE key = %2$s), 0) = ANY ('%5$s'::bigint[])
            ON CONFLICT (key) DO UPDATE SET number = excluded.number\
            """
                .formatted(
                    GROUPS,
                    keyText(layout),
                    reached.size(),
                    Delta.keys(earlier, now.rows()),
                    MetaTables.array(groups)));
    reached.add(image);
    return true;
  }

  private static String keyText(Layout layout) {
    return "(ROW(" + Layout.list("k.", layout.keyColumns()) + ")::text COLLATE \"C\")";
  }

  private Target target(String image) {
    return Target.of(meta, Objects.requireNonNull(entries.get(image)));
  }
}
