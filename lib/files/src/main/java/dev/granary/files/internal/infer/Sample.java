package dev.granary.files.internal.infer;

import static dev.granary.internal.Names.quote;

import org.jspecify.annotations.Nullable;

/** A cell that a message can point at. */
record Sample(long position, String shown) {
  /** The earlier sample if there is one, and otherwise this cell. */
  static Sample first(@Nullable Sample earlier, long position, String text) {
    return earlier == null ? new Sample(position, quote(text)) : earlier;
  }

  /** A remark that starts with the cell's text. */
  InferredType.Remark that(String rest) {
    return new InferredType.Remark(position, shown + " " + rest);
  }
}
