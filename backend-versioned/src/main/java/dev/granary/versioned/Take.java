package dev.granary.versioned;

/**
 * One table that an import makes.
 *
 * @param what the name of a table of the source, or a query of its tables
 */
public record Take(String what, boolean isQuery, String alias) {
  public static Take table(String name) {
    return table(name, name);
  }

  public static Take table(String name, String alias) {
    return new Take(name, false, alias);
  }

  /**
   * The table holds the query's result and has no key. The source's own rows are not part of it.
   */
  public static Take query(String select, String alias) {
    return new Take(select, true, alias);
  }
}
