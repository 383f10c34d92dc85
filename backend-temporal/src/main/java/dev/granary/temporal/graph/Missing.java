package dev.granary.temporal.graph;

import dev.granary.value.Row;

/** What it means when a graph no longer lists a child. */
public sealed interface Missing {
  /** The child stays. */
  static Missing keep() {
    return new Keep();
  }

  /** An owned child ends, with all that it owns. Of a shared child, only the link ends. */
  static Missing end() {
    return new End();
  }

  /** The child stays, and these of its fields are set. */
  static Missing mark(Row values) {
    return new Mark(values);
  }

  /** See {@link #keep}. */
  record Keep() implements Missing {}

  /** See {@link #end}. */
  record End() implements Missing {}

  /** See {@link #mark}. */
  record Mark(Row values) implements Missing {}
}
