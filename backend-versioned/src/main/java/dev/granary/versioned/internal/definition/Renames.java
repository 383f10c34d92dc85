package dev.granary.versioned.internal.definition;

import dev.granary.internal.Names;
import java.util.Set;

/** Names for things that have to share a schema. */
public final class Renames {
  private Renames() {}

  /** The name, with a number if it is taken. It is then added to those that are. */
  public static String free(String name, Set<String> taken) {
    String stem = name;
    String suffix = "";
    for (int number = 2; ; number++) {
      while (!Names.isValid(stem + suffix)) {
        stem = stem.substring(0, stem.offsetByCodePoints(stem.length(), -1));
      }
      if (taken.add(stem + suffix)) {
        return stem + suffix;
      }
      suffix = "_" + number;
    }
  }
}
