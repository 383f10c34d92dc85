package dev.granary.versioned.internal.merge;

import dev.granary.versioned.internal.checkout.Target;
import dev.granary.versioned.internal.definition.Part.Field;
import dev.granary.versioned.internal.meta.Tree;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * Finds which tables or columns of a version are those of an earlier one: by their lineage, and
 * what is left by name.
 */
final class RenameDetection {
  static final int NEW = -1;

  private RenameDetection() {}

  /**
   * Returns, for each column of the later table, its position in the earlier one or {@link #NEW}.
   */
  static List<Integer> ofColumns(Target earlier, Target later) {
    return match(
        List.of(earlier.lineage().columns(), names(earlier)),
        List.of(later.lineage().columns(), names(later)));
  }

  /** The later name of each earlier table that is still there. */
  static Map<String, String> ofTables(Tree earlier, Tree later) {
    List<String> before = List.copyOf(earlier.tables().keySet());
    List<String> after = List.copyOf(later.tables().keySet());
    List<Integer> origins = match(List.of(ids(earlier), before), List.of(ids(later), after));
    return IntStream.range(0, after.size())
        .filter(at -> origins.get(at) != NEW)
        .boxed()
        .collect(Collectors.toMap(at -> before.get(origins.get(at)), after::get));
  }

  /** Each side has a list of ids and a list of names. */
  private static List<Integer> match(List<List<String>> earlier, List<List<String>> later) {
    List<Integer> origins = new ArrayList<>(Collections.nCopies(later.get(1).size(), NEW));
    Set<Integer> taken = new HashSet<>();
    for (int way = 0; way < earlier.size(); way++) {
      for (int at = 0; at < later.get(way).size(); at++) {
        int origin =
            origins.get(at) == NEW ? earlier.get(way).indexOf(later.get(way).get(at)) : NEW;
        if (origin != NEW && taken.add(origin)) {
          origins.set(at, origin);
        }
      }
    }
    return origins;
  }

  private static List<String> names(Target table) {
    return table.definition().columns().stream().map(Field::name).toList();
  }

  private static List<String> ids(Tree tree) {
    return tree.tables().values().stream().map(entry -> entry.lineage().table()).toList();
  }
}
