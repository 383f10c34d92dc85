package dev.granary.versioned.internal.merge;

import static dev.granary.internal.Names.quote;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Where the two sides' definitions of one table, type or sequence cannot both hold. */
final class DefinitionConflicts {
  private final Optional<MergeSide> decided;
  private final List<String> open = new ArrayList<>();

  /** {@code decided} is the side that wins them, if one was chosen. */
  DefinitionConflicts(Optional<MergeSide> decided) {
    this.decided = decided;
  }

  /** Returns the winner. Until one is chosen, the reason is kept and ours stands in. */
  MergeSide add(String reason) {
    if (decided.isEmpty()) {
      open.add(reason);
    }
    return decided.orElse(MergeSide.OURS);
  }

  /** The version whose {@code aspect} the result gets. */
  <T> T pick(String what, ThreeWay<T> versions, Function<T, @Nullable Object> aspect) {
    if (!versions.has(MergeSide.OURS) || !versions.has(MergeSide.THEIRS)) {
      return versions.sides().findFirst().orElseThrow();
    }
    return versions.require(versions.map(aspect).winner().orElseGet(() -> differ(what)));
  }

  /** Merges things by name. Each is taken whole from one side, or goes. */
  <T> List<T> named(String what, ThreeWay<List<T>> lists, Function<T, String> name) {
    return ThreeWay.byName(lists, name).entrySet().stream()
        .flatMap(
            item ->
                Stream.ofNullable(
                    item.getValue()
                        .get(
                            item.getValue()
                                .winner()
                                .orElseGet(() -> differ(what + " " + quote(item.getKey()))))))
        .toList();
  }

  List<String> open() {
    return open;
  }

  private MergeSide differ(String what) {
    return add("The two sides changed " + what + " in different ways.");
  }
}
