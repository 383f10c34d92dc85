package dev.granary.sql.internal.session;

import static dev.granary.internal.Names.quote;

import org.jspecify.annotations.Nullable;

/** Words the things of {@link dev.granary.spi.ReadSession#sqlObjects} alike for both engines. */
public final class SqlObjects {
  private SqlObjects() {}

  /** {@code table} is the one that the thing is part of. */
  public static String describe(String kind, @Nullable String name, @Nullable String table) {
    return "the "
        + kind
        + (name == null ? "" : " " + quote(name))
        + (table == null ? "" : " of table " + quote(table));
  }
}
