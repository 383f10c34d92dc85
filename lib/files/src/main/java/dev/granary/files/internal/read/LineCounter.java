package dev.granary.files.internal.read;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/** Counts the lines that have something in common, and remembers the first few. */
final class LineCounter {
  private static final int LISTED = 5;

  private final Source source;
  private final List<String> places = new ArrayList<>();
  private long count;

  LineCounter(Source source) {
    this.source = source;
  }

  void add(long line) {
    if (count++ < LISTED) {
      places.add(places.isEmpty() ? source.place(line) : Long.toString(line));
    }
  }

  long count() {
    return count;
  }

  /** Such as "Skipped empty rows: line 3, 8.", unless there were none. */
  Optional<String> note(String what) {
    String more = count > LISTED ? " and " + (count - LISTED) + " more" : "";
    return count == 0
        ? Optional.empty()
        : Optional.of(what + ": " + String.join(", ", places) + more + ".");
  }
}
