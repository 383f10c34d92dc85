package dev.granary.internal;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Comparator.comparingInt;
import static java.util.stream.Collectors.joining;

import dev.granary.error.BadInputException;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;

/** The rules for names, and the wording of messages about them. */
public final class Names {
  /** PostgreSQL cuts longer names short. */
  public static final int MAX_BYTES = 63;

  private static final int SUGGESTIONS = 5;
  private static final int MAX_SHOWN_LENGTH = 100;

  private Names() {}

  /** Returns the name if every backend can hold it. {@code what} is "table", "column" and so on. */
  public static String check(String what, String name) {
    if (name.isEmpty()) {
      throw new BadInputException("A " + what + " name cannot be empty.");
    }
    if (!Text.isStorable(name)) {
      throw new BadInputException(
          "The %s name %s holds a NUL or half a surrogate pair. Remove it."
              .formatted(what, quote(name)));
    }
    int bytes = name.getBytes(UTF_8).length;
    if (bytes > MAX_BYTES) {
      throw new BadInputException(
          "The %s name %s has %s bytes in UTF-8. Shorten it to %s."
              .formatted(what, quote(name), bytes, MAX_BYTES));
    }
    return name;
  }

  public static boolean isValid(String name) {
    return !name.isEmpty() && Text.isStorable(name) && name.getBytes(UTF_8).length <= MAX_BYTES;
  }

  /** Refuses names that are equal or differ only by case. */
  public static void checkDistinct(String what, Collection<String> names) {
    Map<String, String> seen = new HashMap<>();
    for (String name : names) {
      String other = seen.put(fold(name), name);
      if (name.equals(other)) {
        throw new BadInputException(
            "There is already a %s named %s. Choose another name.".formatted(what, quote(name)));
      }
      if (other != null) {
        throw new BadInputException(
            "The %s names %s and %s differ only by case. Choose another name."
                .formatted(what, quote(other), quote(name)));
      }
    }
  }

  /** The form in which names that differ only by case are equal. */
  public static String fold(String name) {
    // Some capitals, such as the sharp s, are not the upper case of their own lower case.
    return name.toLowerCase(Locale.ROOT).toUpperCase(Locale.ROOT).toLowerCase(Locale.ROOT);
  }

  /** A name as messages show it: in quotes, of bounded length, with control characters escaped. */
  public static String quote(String name) {
    StringBuilder shown = new StringBuilder("\"");
    name.codePoints()
        .limit(MAX_SHOWN_LENGTH)
        .forEach(
            point -> {
              if (Character.isISOControl(point)) {
                shown.append("\\u%04x".formatted(point));
              } else {
                shown.appendCodePoint(point);
              }
            });
    boolean cut = name.codePointCount(0, name.length()) > MAX_SHOWN_LENGTH;
    return shown.append(cut ? "...\"" : "\"").toString();
  }

  public static String quote(Collection<String> names) {
    return names.stream().map(Names::quote).collect(joining(", "));
  }

  /** A sentence that offers the valid names nearest to a wrong one. */
  public static String suggest(String wrong, Collection<String> valid) {
    if (valid.isEmpty()) {
      return "There are none.";
    }
    String folded = fold(wrong.substring(0, Math.min(wrong.length(), MAX_SHOWN_LENGTH)));
    List<String> nearest =
        valid.stream()
            .sorted()
            .sorted(comparingInt(name -> editDistance(folded, fold(name))))
            .limit(SUGGESTIONS)
            .toList();
    return (valid.size() > SUGGESTIONS ? "The nearest are: " : "Valid names: ")
        + quote(nearest)
        + ".";
  }

  private static int editDistance(String left, String right) {
    int[] costs = new int[right.length() + 1];
    for (int column = 0; column < costs.length; column++) {
      costs[column] = column;
    }
    for (int row = 1; row <= left.length(); row++) {
      int diagonal = costs[0];
      costs[0] = row;
      for (int column = 1; column < costs.length; column++) {
        int replace = diagonal + (left.charAt(row - 1) == right.charAt(column - 1) ? 0 : 1);
        diagonal = costs[column];
        costs[column] = Math.min(replace, Math.min(costs[column], costs[column - 1]) + 1);
      }
    }
    return costs[right.length()];
  }
}
