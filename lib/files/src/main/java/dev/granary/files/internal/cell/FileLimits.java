package dev.granary.files.internal.cell;

import dev.granary.internal.Limits;

/** Sizes above which a file is refused, so that reading it never needs more than a small heap. */
public final class FileLimits {
  /** Characters in all the cells of a row, and so also in one. */
  public static final int ROW_LENGTH = 16_000_000;

  /** Spreadsheets have 16,384 columns, and some save the empty ones too. */
  public static final int CELLS = 20_000;

  /** Values, brackets and names inside the objects and arrays of a row. */
  public static final int JSON_PARTS = 1_000_000;

  public static final String TOO_LONG =
      "A cell or a row has more than " + ROW_LENGTH + " characters.";
  public static final String TOO_WIDE = "A table has at most " + Limits.COLUMNS + " columns.";

  private FileLimits() {}
}
