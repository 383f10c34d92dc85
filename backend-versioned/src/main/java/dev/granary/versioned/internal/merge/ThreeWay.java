package dev.granary.versioned.internal.merge;

import com.google.common.collect.Maps;
import dev.granary.internal.Text;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The base, ours and theirs of a three-way merge. A side that lacks the thing has null. */
record ThreeWay<T>(@Nullable T base, @Nullable T ours, @Nullable T theirs) {
  static <T> ThreeWay<T> of(Function<MergeSide, @Nullable T> each) {
    return new ThreeWay<>(
        each.apply(MergeSide.BASE), each.apply(MergeSide.OURS), each.apply(MergeSide.THEIRS));
  }

  @Nullable T get(MergeSide role) {
    return switch (role) {
      case BASE -> base;
      case OURS -> ours;
      case THEIRS -> theirs;
    };
  }

  T require(MergeSide role) {
    return Objects.requireNonNull(get(role));
  }

  boolean has(MergeSide role) {
    return get(role) != null;
  }

  <R> ThreeWay<R> map(Function<T, @Nullable R> part) {
    return of(role -> has(role) ? part.apply(require(role)) : null);
  }

  /** Ours, then theirs, as far as they exist. */
  Stream<T> sides() {
    return Stream.of(MergeSide.OURS, MergeSide.THEIRS).filter(this::has).map(this::require);
  }

  /** The side that has every change, unless both have changed it differently. */
  Optional<MergeSide> winner() {
    if (Objects.equals(ours, theirs) || Objects.equals(base, theirs)) {
      return Optional.of(MergeSide.OURS);
    }
    return Objects.equals(base, ours) ? Optional.of(MergeSide.THEIRS) : Optional.empty();
  }

  /** The items of three lists, put together by name, in the order of their names. */
  static <T> SortedMap<String, ThreeWay<T>> byName(
      ThreeWay<List<T>> lists, Function<T, String> name) {
    ThreeWay<Map<String, T>> maps = lists.map(list -> Maps.uniqueIndex(list, name::apply));
    SortedMap<String, ThreeWay<T>> all = new TreeMap<>(Text::compare);
    maps.sides()
        .flatMap(map -> map.keySet().stream())
        .forEach(key -> all.put(key, maps.map(map -> map.get(key))));
    return all;
  }
}
