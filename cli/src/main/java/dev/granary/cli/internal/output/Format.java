package dev.granary.cli.internal.output;

import java.util.Locale;

/** How results are printed. */
public enum Format {
  TABLE,
  CSV,
  JSON,
  JSONL;

  public boolean isJson() {
    return this == JSON || this == JSONL;
  }

  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT);
  }
}
