package dev.granary.versioned.internal.merge;

import static dev.granary.internal.Names.quote;

import com.google.common.collect.Lists;
import dev.granary.internal.Names;
import dev.granary.versioned.internal.checkout.Target;
import dev.granary.versioned.internal.definition.Part.Field;
import dev.granary.versioned.internal.meta.Meta;
import dev.granary.versioned.internal.object.Layout;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** The columns of a merged table, and where each version has them. */
final class Lineup {
  /** One column of the result, with its position in the versions that have it. */
  record Slot(String name, Three<Integer> positions) {}

  private final Meta meta;
  private final Three<Target> versions;
  private final Clashes clashes;
  private final Three<Set<String>> referenced;
  private final List<Slot> slots = new ArrayList<>();

  /** {@code referenced} has the columns that each side's new foreign keys lead to. */
  Lineup(Meta meta, Three<Target> versions, Three<Set<String>> referenced, Clashes clashes) {
    this.meta = meta;
    this.versions = versions;
    this.referenced = referenced;
    this.clashes = clashes;
    Target base = versions.base();
    Three<List<Integer>> origins =
        versions.map(
            version ->
                base == null
                    ? Collections.nCopies(version.definition().columns().size(), ColumnMatch.NEW)
                    : ColumnMatch.origins(meta, base, version));
    // The side that has changed the columns gives their order.
    List<Role> order =
        Objects.equals(origins.base(), origins.ours()) && base != null
            ? List.of(Role.THEIRS, Role.OURS)
            : List.of(Role.OURS, Role.THEIRS);
    Set<Three<Integer>> columns = new LinkedHashSet<>();
    for (Role role : order) {
      for (int at = 0; versions.has(role) && at < origins.require(role).size(); at++) {
        columns.add(positions(origins, role, at));
      }
    }
    boolean comparable = hasOneKey(columns);
    for (Three<Integer> positions : columns) {
      if (stays(positions, comparable)) {
        Three<Field> fields = fields(positions);
        String name = fields.sides().findFirst().orElseThrow().name();
        slots.add(
            new Slot(
                clashes.pick("the name of column " + quote(name), fields, Field::name).name(),
                positions));
      }
    }
  }

  List<Slot> slots() {
    return slots;
  }

  /** Why rows of the versions cannot be put together, if so. */
  Optional<String> obstacle() {
    if (!hasOneKey(Lists.transform(slots, Slot::positions))) {
      return Optional.of("Its key has changed.");
    }
    Set<String> names = new HashSet<>();
    return slots.stream()
        .map(Slot::name)
        .filter(name -> !names.add(Names.fold(name)))
        .findFirst()
        .map(name -> "The two sides gave the name " + quote(name) + " to different columns.");
  }

  /** What the columns of one version are called in the result, where that differs. */
  Map<String, String> names(Role role) {
    Map<String, String> names = new HashMap<>();
    if (versions.has(role)) {
      versions
          .require(role)
          .definition()
          .columns()
          .forEach(field -> names.put(field.name(), Rewording.GONE));
      slots.stream()
          .filter(slot -> slot.positions().has(role))
          .forEach(slot -> names.put(fields(slot.positions()).require(role).name(), slot.name()));
      names.entrySet().removeIf(name -> name.getKey().equals(name.getValue()));
    }
    return names;
  }

  private Three<Integer> positions(Three<List<Integer>> origins, Role role, int at) {
    int origin = origins.require(role).get(at);
    String name = versions.require(role).definition().columns().get(at).name();
    return Three.of(
        other -> {
          List<Integer> own = origins.has(other) ? origins.require(other) : List.of();
          return IntStream.range(0, own.size())
              .filter(
                  there ->
                      own.get(there) == origin
                          && (origin != ColumnMatch.NEW
                              || versions
                                  .require(other)
                                  .definition()
                                  .columns()
                                  .get(there)
                                  .name()
                                  .equals(name)))
              .boxed()
              .findFirst()
              .orElse(null);
        });
  }

  private boolean hasOneKey(Collection<Three<Integer>> columns) {
    return Stream.of(Role.values())
            .filter(versions::has)
            .map(
                role ->
                    versions.require(role).rows().layout().key().stream()
                        .map(
                            position ->
                                columns.stream()
                                    .filter(column -> position.equals(column.get(role)))
                                    .findFirst())
                        .toList())
            .distinct()
            .count()
        == 1;
  }

  private Three<Field> fields(Three<Integer> positions) {
    return Three.of(
        role ->
            positions.has(role)
                ? versions.require(role).definition().columns().get(positions.require(role))
                : null);
  }

  private boolean stays(Three<Integer> positions, boolean comparable) {
    if (!positions.has(Role.BASE) || positions.sides().count() == 2) {
      return true;
    }
    Role keeper = positions.has(Role.OURS) ? Role.OURS : Role.THEIRS;
    Three<Field> fields = fields(positions);
    Field was = fields.require(Role.BASE);
    Field now = fields.require(keeper);
    boolean used =
        !was.name().equals(now.name())
            || !was.type().equals(now.type())
            || referenced.require(keeper).contains(now.name())
            || !rulesOn(Role.BASE, was).containsAll(rulesOn(keeper, now))
            || (comparable && now.computed() == null && isEdited(positions, keeper));
    return used
        && keeper
            == clashes.add(
                "Column %s was dropped in %s, and changed or used in %s."
                    .formatted(
                        quote(was.name()),
                        keeper == Role.OURS ? "theirs" : "ours",
                        keeper == Role.OURS ? "ours" : "theirs"));
  }

  private Set<String> rulesOn(Role role, Field field) {
    return Rewording.rulesOn(versions.require(role).definition(), field.name());
  }

  private boolean isEdited(Three<Integer> positions, Role keeper) {
    Target base = versions.require(Role.BASE);
    Target side = versions.require(keeper);
    return !base.definition().key().isEmpty()
        && !base.rows().equals(side.rows())
        && meta.connection()
                .numberOnce(
                    "SELECT count(*) FROM (SELECT FROM %s WHERE ROW(was.%s)::text <> ROW(now.%s)::text LIMIT 1) AS first"
                        .formatted(
                            ColumnMatch.pairs(base, side, ""),
                            Layout.column(positions.require(Role.BASE)),
                            Layout.column(positions.require(keeper))))
            > 0;
  }
}
