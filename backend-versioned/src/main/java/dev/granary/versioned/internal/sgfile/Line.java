package dev.granary.versioned.internal.sgfile;

import dev.granary.error.BadInputException;
import dev.granary.internal.Text;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * A command's text, with its continuations joined and its parameters filled in. Each character
 * knows where it came from.
 */
final class Line {
  private static final Pattern PARAMETER = Pattern.compile("\\$\\{([\\w.-]+)}");

  private record Place(int line, int column, boolean given) {}

  private final String origin;
  private final StringBuilder text = new StringBuilder();
  private final List<Place> places = new ArrayList<>();

  private Line(String origin) {
    this.origin = origin;
  }

  /** The commands of a file. All missing parameters are reported at once. */
  static List<Line> split(String origin, String file, Map<String, String> parameters) {
    List<Line> lines = new ArrayList<>();
    Map<String, String> missing = new LinkedHashMap<>();
    List<String> physical = file.replaceFirst("^\uFEFF", "").lines().toList();
    Line open = null;
    for (int number = 1; number <= physical.size(); number++) {
      String next = physical.get(number - 1);
      if (open == null && (next.isBlank() || next.strip().startsWith("#"))) {
        continue;
      }
      open = open == null ? new Line(origin) : open;
      boolean continued = next.stripTrailing().endsWith("\\");
      open.append(
          continued ? next.substring(0, next.lastIndexOf('\\')) : next,
          number,
          parameters,
          missing);
      if (!continued || number == physical.size()) {
        open.places.add(new Place(number, next.codePointCount(0, next.length()) + 1, false));
        lines.add(open);
        open = null;
      }
    }
    if (!missing.isEmpty()) {
      throw new BadInputException(
          origin
              + ": Give a value for "
              + (missing.size() == 1 ? "the parameter " : "the parameters ")
              + String.join(", ", missing.values())
              + ".");
    }
    return lines;
  }

  String text() {
    return text.toString();
  }

  int number() {
    return places.get(0).line();
  }

  /** Whether a character is from a parameter's value. It then ends no quote, query or login. */
  boolean isGiven(int index) {
    return places.get(index).given();
  }

  /** The text stays out of the message, as it may hold a password. */
  BadInputException error(int index, String problem) {
    return error(places.get(index), problem);
  }

  private BadInputException error(Place place, String problem) {
    return new BadInputException(
        "%s, line %s, column %s: %s".formatted(origin, place.line(), place.column(), problem));
  }

  private void append(
      String source, int line, Map<String, String> parameters, Map<String, String> missing) {
    Matcher parameter = PARAMETER.matcher(source);
    int column = 1;
    int end;
    for (int at = 0; at < source.length(); column += source.codePointCount(at, end), at = end) {
      if (source.startsWith("\\$", at)) {
        end = at + 2;
        add("$", new Place(line, column, false));
      } else if (source.startsWith("${", at)) {
        if (!parameter.region(at, source.length()).lookingAt()) {
          throw error(
              new Place(line, column, false),
              "Expected a parameter such as ${NAME}. Write \\$ for a dollar sign.");
        }
        end = parameter.end();
        String name = parameter.group(1);
        if (!parameters.containsKey(name)) {
          missing.putIfAbsent(name, "%s (line %s, column %s)".formatted(name, line, column));
        }
        add(parameters.getOrDefault(name, ""), new Place(line, column, true));
      } else {
        end = source.offsetByCodePoints(at, 1);
        add(source.substring(at, end), new Place(line, column, false));
      }
    }
  }

  private void add(String more, Place place) {
    if (!Text.isStorable(more)) {
      throw error(place, "A command cannot hold a NUL or half a surrogate pair.");
    }
    text.append(more);
    places.addAll(Collections.nCopies(more.length(), place));
  }
}
