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

/** One thing as each version has it, or null where it is absent. */
record Three<T>(@Nullable T base, @Nullable T ours, @Nullable T theirs) {
  static <T> Three<T> of(Function<Role, @Nullable T> each) {
    return new Three<>(each.apply(Role.BASE), each.apply(Role.OURS), each.apply(Role.THEIRS));
  }

  @Nullable T get(Role role) {
    return switch (role) {
      case BASE -> base;
      case OURS -> ours;
      case THEIRS -> theirs;
    };
  }

  T require(Role role) {
    return Objects.requireNonNull(get(role));
  }

  boolean has(Role role) {
    return get(role) != null;
  }

  <R> Three<R> map(Function<T, @Nullable R> part) {
    return of(role -> has(role) ? part.apply(require(role)) : null);
  }

  /** Ours, then theirs, as far as they exist. */
  Stream<T> sides() {
    return Stream.of(Role.OURS, Role.THEIRS).filter(this::has).map(this::require);
  }

  /** The side that has every change, unless both have changed it differently. */
  Optional<Role> winner() {
    if (Objects.equals(ours, theirs) || Objects.equals(base, theirs)) {
      return Optional.of(Role.OURS);
    }
    return Objects.equals(base, ours) ? Optional.of(Role.THEIRS) : Optional.empty();
  }

  /** The items of three lists, put together by name, in the order of their names. */
  static <T> SortedMap<String, Three<T>> byName(Three<List<T>> lists, Function<T, String> name) {
    Three<Map<String, T>> maps = lists.map(list -> Maps.uniqueIndex(list, name::apply));
    SortedMap<String, Three<T>> all = new TreeMap<>(Text::compare);
    maps.sides()
        .flatMap(map -> map.keySet().stream())
        .forEach(key -> all.put(key, maps.map(map -> map.get(key))));
    return all;
  }
}
