package dev.granary.query;

import dev.granary.error.BadInputException;
import dev.granary.internal.Names;
import java.util.ArrayList;
import java.util.List;
import java.util.OptionalLong;

/**
 * Rows to fetch along a declared reference, for {@link Query#include}. They are read in batches,
 * from the same moment as the rows they belong to, and appear after the row's columns under the
 * link's name, which must differ from those columns.
 */
public sealed interface Link {
  String name();

  /** The columns that hold the reference. */
  List<String> columns();

  /** Links to follow from the linked rows. */
  List<Link> links();

  /** Returns a copy that also follows these links from the linked rows. */
  Link include(Link... more);

  /**
   * The row that these columns refer to: a {@code Row}, or null if one of them is null. A reference
   * that points at nothing is reported as corrupt, except inside a transaction, where it gives
   * null.
   */
  static Link parent(String name, String... columns) {
    return new Parent(name, List.of(columns), List.of());
  }

  /** The rows of {@code table} that refer to this row by these columns: a list, in key order. */
  static Link children(String name, String table, String... columns) {
    return new Children(name, table, List.of(columns), List.of());
  }

  /**
   * As the other form, with the filter, order and limit of a query, which apply to each row's own
   * children. It may include links, and say nothing else.
   */
  static Link children(String name, String table, Query query, String... columns) {
    return new Children(
            name,
            table,
            List.of(columns),
            query.links(),
            query.filter(),
            query.order(),
            query.limit())
        .checked(query);
  }

  private static List<Link> join(List<Link> links, Link... more) {
    List<Link> all = new ArrayList<>(links);
    all.addAll(List.of(more));
    return all;
  }

  /** See {@link #parent}. */
  record Parent(String name, List<String> columns, List<Link> links) implements Link {
    public Parent {
      columns = List.copyOf(columns);
      links = List.copyOf(links);
    }

    @Override
    public Link include(Link... more) {
      return new Parent(name, columns, join(links, more));
    }
  }

  /** See {@link #children}. */
  record Children(
      String name,
      String table,
      List<String> columns,
      List<Link> links,
      Filter filter,
      List<Sort> order,
      OptionalLong limit)
      implements Link {
    public Children {
      columns = List.copyOf(columns);
      links = List.copyOf(links);
      order = List.copyOf(order);
    }

    public Children(String name, String table, List<String> columns, List<Link> links) {
      this(name, table, columns, links, Filter.all(), List.of(), OptionalLong.empty());
    }

    private Children checked(Query query) {
      if (!query.columns().isEmpty()
          || query.offset() > 0
          || query.cursor().isPresent()
          || query.isDistinct()
          || query.lock().isPresent()) {
        throw new BadInputException(
            "The query of link "
                + Names.quote(name)
                + " can have only a filter, an order, a limit and links.");
      }
      return this;
    }

    @Override
    public Link include(Link... more) {
      return new Children(name, table, columns, join(links, more), filter, order, limit);
    }
  }
}
