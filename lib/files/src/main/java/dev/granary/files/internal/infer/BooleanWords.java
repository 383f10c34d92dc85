package dev.granary.files.internal.infer;

import java.util.HashSet;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The words for true and false that a column has. */
final class BooleanWords {
  private static final int LONGEST = "verdadeiro".length();

  /** Spreadsheets save TRUE and FALSE in their user's language. */
  private static final Map<String, String> OPPOSITES =
      Stream.of(
              "true false",
              "yes no",
              "t f",
              "y n",
              "on off",
              "wahr falsch",
              "ja nein",
              "vrai faux",
              "oui non",
              "verdadero falso",
              "verdadeiro falso",
              "vero falso",
              "sí no",
              "waar onwaar")
          .map(pair -> pair.split(" ", 2))
          .collect(Collectors.toUnmodifiableMap(pair -> pair[0], pair -> pair[1]));

  private static final Set<String> FALSE = Set.copyOf(OPPOSITES.values());

  /** Without its opposite beside it, any other word may be a code, as F and NO often are. */
  private static final Set<String> CERTAIN = Set.of("true", "false", "yes");

  private final Set<String> seen = new HashSet<>();

  /** Returns the boolean that a word stands for, or null if it is none of these words. */
  static @Nullable Boolean read(String text) {
    String word = text.length() > LONGEST ? "" : text.toLowerCase(Locale.ROOT);
    if (OPPOSITES.containsKey(word)) {
      return true;
    }
    return FALSE.contains(word) ? false : null;
  }

  /** Says whether the text is such a word. */
  boolean see(String text) {
    if (read(text) == null) {
      return false;
    }
    seen.add(text.toLowerCase(Locale.ROOT));
    return true;
  }

  /** Whether the words can only be meant as true and false. */
  boolean isSettled() {
    return CERTAIN.containsAll(seen)
        || OPPOSITES.entrySet().stream()
            .anyMatch(pair -> seen.equals(Set.of(pair.getKey(), pair.getValue())));
  }
}
