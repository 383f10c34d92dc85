package dev.granary.files.internal.load;

/** Counts the rows of a long step. */
public interface Progress extends AutoCloseable {
  /** The total of a step whose length isn't known. */
  long UNKNOWN = -1;

  void step();

  @Override
  default void close() {}
}
