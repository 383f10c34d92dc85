package dev.granary.versioned.internal.merge;

import com.google.common.collect.Lists;
import dev.granary.versioned.internal.checkout.Target;
import dev.granary.versioned.internal.definition.TableDefinition;
import dev.granary.versioned.internal.meta.MetaTables;
import dev.granary.versioned.internal.object.Chain;
import dev.granary.versioned.internal.object.Layout;
import dev.granary.versioned.internal.object.RowSet;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** A version's rows in the columns of another definition with the same key. */
final class Projection implements RowSet {
  private final Layout layout;
  private final @Nullable Chain source;
  private final String cells;

  private Projection(Layout layout, @Nullable Chain source, List<String> cells) {
    this.layout = layout;
    this.source = source;
    this.cells =
        IntStream.range(0, cells.size())
            .mapToObj(at -> cells.get(at) + " AS " + Layout.column(at))
            .collect(Collectors.joining(", "));
  }

  /**
   * Gives the stored rows themselves where they fit, so that comparisons stay quick.
   *
   * @param version null for no rows
   * @param origins for each column, its position in the version or {@link RenameDetection#NEW}
   */
  static RowSet of(
      MetaTables meta, TableDefinition table, @Nullable Target version, List<Integer> origins) {
    Layout layout = Layout.of(table);
    List<String> cells = new ArrayList<>();
    for (int at = 0; at < origins.size(); at++) {
      ColumnFill filling = new ColumnFill(table, at);
      int origin = origins.get(at);
      if (version == null || origin == RenameDetection.NEW) {
        cells.add(filling.constant());
      } else {
        boolean sameType =
            version.definition().columns().get(origin).type().equals(table.columns().get(at).type())
                && version.rows().layout().types().get(origin).equals(layout.types().get(at));
        String own = "own." + Layout.column(origin);
        // A cell that does not fit becomes null only where a conflict can name its row.
        boolean lenient = !layout.key().isEmpty() && !layout.key().contains(at);
        cells.add(
            sameType
                ? own
                : lenient ? filling.attempt(meta, own + "::text") : filling.stored(own + "::text"));
      }
    }
    return version != null
            && version.rows().layout().equals(layout)
            && cells.equals(Lists.transform(layout.cells(), cell -> "own." + cell))
        ? version.rows()
        : new Projection(layout, version == null ? null : version.rows(), cells);
  }

  @Override
  public Layout layout() {
    return layout;
  }

  @Override
  public String all() {
    return layout.keyed(
        "SELECT "
            + cells
            + (source == null ? " WHERE false" : " FROM (" + source.all() + ") AS own"));
  }

  @Override
  public boolean isIndexed() {
    return source != null
        && !layout.key().isEmpty()
        && keyTypes(layout).equals(keyTypes(source.layout()));
  }

  @Override
  public String at(String alias) {
    Chain chain = Objects.requireNonNull(source);
    return "SELECT %s FROM (SELECT %s) AS own_key (%s), LATERAL (%s) AS own"
        .formatted(
            cells,
            Layout.list(alias + ".", layout.keyColumns()),
            Layout.list("", chain.layout().keyColumns()),
            chain.at("own_key"));
  }

  @Override
  public Optional<Chain> base() {
    return Optional.empty();
  }

  private static List<String> keyTypes(Layout layout) {
    return layout.key().stream().map(layout.types()::get).toList();
  }
}
