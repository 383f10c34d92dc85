package dev.granary.files.internal.read;

import static dev.granary.internal.Names.quote;

import com.google.common.base.Utf8;
import dev.granary.error.BadInputException;
import dev.granary.files.internal.cell.FileLimits;
import dev.granary.internal.Limits;
import dev.granary.internal.Names;
import dev.granary.internal.Text;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.IntPredicate;

/**
 * The column names of a file. One that is blank, repeated or too long is replaced by a name that a
 * table can have, and always by the same.
 */
final class ColumnNames {
  private final List<String> names = new ArrayList<>();
  private final List<String> view = Collections.unmodifiableList(names);
  private final Set<String> taken = new HashSet<>();
  private final Set<String> expected = new HashSet<>();
  private final Map<Integer, String> replacements = new LinkedHashMap<>();

  /** No replacement takes one of the names that are still {@code coming}. */
  ColumnNames(Collection<String> coming) {
    coming.stream().filter(Names::isValid).map(Names::fold).forEach(expected::add);
  }

  /** Adds a column and returns its position. */
  int add(String written) {
    int position = names.size();
    if (position == Limits.COLUMNS) {
      throw new BadInputException(FileLimits.TOO_WIDE);
    }
    if (!Text.isStorable(written)) {
      Names.check("column", written);
    }
    if (Names.isValid(written) && taken.add(Names.fold(written))) {
      names.add(written);
      return position;
    }
    String name = replacement(written.isEmpty() ? "column_" + (position + 1) : written);
    String reason =
        written.isEmpty()
            ? "it has no name"
            : Names.isValid(written)
                ? "an earlier one is named " + quote(written)
                : "a name has at most " + Names.MAX_BYTES + " bytes";
    replacements.put(
        position, "Named column %s %s, as %s.".formatted(position + 1, quote(name), reason));
    names.add(name);
    return position;
  }

  private String replacement(String stem) {
    for (int number = 1; ; number++) {
      String suffix = number == 1 ? "" : "_" + number;
      String name = cut(stem, Names.MAX_BYTES - suffix.length()) + suffix;
      if (!expected.contains(Names.fold(name)) && taken.add(Names.fold(name))) {
        return name;
      }
    }
  }

  private static String cut(String text, int bytes) {
    int end = Math.min(text.length(), bytes);
    while (Character.isHighSurrogate(text.charAt(end - 1))
        || Utf8.encodedLength(text.substring(0, end)) > bytes) {
      end--;
    }
    return text.substring(0, end);
  }

  /** A view that grows with later names. */
  List<String> list() {
    return view;
  }

  /** A sentence for each replaced name among some positions. */
  List<String> notes(IntPredicate wanted) {
    return replacements.entrySet().stream()
        .filter(entry -> wanted.test(entry.getKey()))
        .map(Map.Entry::getValue)
        .toList();
  }
}
