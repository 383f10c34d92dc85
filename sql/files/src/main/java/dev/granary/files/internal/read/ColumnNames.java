package dev.granary.files.internal.read;

import dev.granary.error.BadInputException;
import dev.granary.internal.Limits;
import dev.granary.internal.Names;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** The column names of a file, checked as they are met. */
final class ColumnNames {
  private final List<String> names = new ArrayList<>();
  private final Map<String, Integer> positions = new HashMap<>();
  private final Map<String, String> byFoldedName = new HashMap<>();

  /** Adds a name and returns its position. One that no table can have is bad input. */
  int add(String name) {
    Names.check("column", name);
    String other = byFoldedName.put(Names.fold(name), name);
    if (other != null) {
      Names.checkDistinct("column", List.of(other, name));
    }
    if (names.size() == Limits.COLUMNS) {
      throw new BadInputException("A table has at most " + Limits.COLUMNS + " columns.");
    }
    positions.put(name, names.size());
    names.add(name);
    return names.size() - 1;
  }

  int positionOrAdd(String name) {
    Integer position = positions.get(name);
    return position == null ? add(name) : position;
  }

  /** A view that grows with later names. */
  List<String> list() {
    return Collections.unmodifiableList(names);
  }
}
