package dev.granary.internal;

/** Sizes that every engine can hold, and so the sizes above which every backend refuses. */
public final class Limits {
  /** PostgreSQL has 1,600, and a backend may add some of its own. */
  public static final int COLUMNS = 1_500;

  /** Columns in a key, an index, a reference or a sort. */
  public static final int INDEX_COLUMNS = 16;

  /** An entry of a PostgreSQL index holds about 2,700 bytes. */
  public static final int KEY_BYTES = 2_000;

  /** Characters of a text or JSON value, or bytes of a bytes value. */
  public static final int VALUE_LENGTH = 64 * 1024 * 1024;

  /** Digits on each side of a decimal point. */
  public static final int DECIMAL_DIGITS = 1_000;

  public static final int JSON_DEPTH = 200;

  /** Conditions and values in one filter. PostgreSQL binds 65,535 parameters at most. */
  public static final int FILTER_SIZE = 30_000;

  public static final int FILTER_DEPTH = 50;

  private Limits() {}
}
