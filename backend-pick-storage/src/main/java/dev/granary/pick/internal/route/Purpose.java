package dev.granary.pick.internal.route;

import dev.granary.schema.Table;
import java.util.Locale;
import java.util.Set;
import java.util.stream.Collectors;

/**
 * What a call of the extension needs, beyond what an operation can say. It reaches the router,
 * through any wrappers, as a label of the operation's table.
 */
public enum Purpose {
  SEARCH,

  /** History, named sheets and the like. */
  DATABASE_ONLY,

  /**
   * One item or view. The operation has a query if the caller has a wish for its route, or finds it
   * by a unique index.
   */
  ITEM,

  /** An item's document also depends on the items that it links to or embeds. */
  RELATED,

  /** The view has embedded or calculated parts, which the index has ready. */
  NESTED;

  private final String label = name().toLowerCase(Locale.ROOT).replace('_', '-');

  public static Table mark(Table table, Set<Purpose> purposes) {
    return table.withLabels(
        purposes.stream().map(purpose -> purpose.label).collect(Collectors.toSet()));
  }

  boolean marks(Table table) {
    return table.labels().contains(label);
  }
}
