package dev.granary.query;

import java.util.ArrayList;
import java.util.List;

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
  record Children(String name, String table, List<String> columns, List<Link> links)
      implements Link {
    public Children {
      columns = List.copyOf(columns);
      links = List.copyOf(links);
    }

    @Override
    public Link include(Link... more) {
      return new Children(name, table, columns, join(links, more));
    }
  }
}
