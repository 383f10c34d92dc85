package dev.granary.files.internal.infer;

import org.jspecify.annotations.Nullable;

/** How the user says that dates are written. */
sealed interface DateFormat permits DatePattern, UnixTime {
  /** {@code everyColumn} tells that the user named no column for it. */
  static DateFormat of(String given, boolean everyColumn) {
    if (given.equalsIgnoreCase("unix-seconds")) {
      return new UnixTime(0, everyColumn);
    }
    return given.equalsIgnoreCase("unix-millis")
        ? new UnixTime(3, everyColumn)
        : DatePattern.of(given);
  }

  /** The order that it gives to other spellings too, such as the same with a time. */
  @Nullable DateOrder order();

  /** Parses text, and returns null if it doesn't follow the format. */
  @Nullable ParsedDate read(String text);
}
