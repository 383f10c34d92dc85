package dev.granary.versioned.internal.merge;

import static dev.granary.internal.Names.quote;

import com.google.common.collect.Lists;
import dev.granary.internal.Names;
import dev.granary.versioned.internal.checkout.Target;
import dev.granary.versioned.internal.definition.Part.Field;
import dev.granary.versioned.internal.definition.Renames;
import dev.granary.versioned.internal.meta.Lineage;
import dev.granary.versioned.internal.meta.MetaTables;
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
final class MergedColumns {
  /** One column of the result, with its position in the versions that have it. */
  record Slot(String name, ThreeWay<Integer> positions) {}

  private final MetaTables meta;
  private final ThreeWay<Target> versions;
  private final DefinitionConflicts clashes;
  private final ThreeWay<Set<String>> referenced;
  private final List<Slot> slots = new ArrayList<>();

  /** {@code referenced} has the columns that each side's new foreign keys lead to. */
  MergedColumns(
      MetaTables meta,
      ThreeWay<Target> versions,
      ThreeWay<Set<String>> referenced,
      DefinitionConflicts clashes) {
    this.meta = meta;
    this.versions = versions;
    this.referenced = referenced;
    this.clashes = clashes;
    Target base = versions.base();
    ThreeWay<List<Integer>> origins =
        versions.map(
            version ->
                base == null
                    ? Collections.nCopies(
                        version.definition().columns().size(), RenameDetection.NEW)
                    : RenameDetection.ofColumns(base, version));
    // The side that has changed the columns gives their order.
    List<MergeSide> order =
        Objects.equals(origins.base(), origins.ours()) && base != null
            ? List.of(MergeSide.THEIRS, MergeSide.OURS)
            : List.of(MergeSide.OURS, MergeSide.THEIRS);
    Set<ThreeWay<Integer>> columns = new LinkedHashSet<>();
    for (MergeSide role : order) {
      for (int at = 0; versions.has(role) && at < origins.require(role).size(); at++) {
        columns.add(positions(origins, role, at));
      }
    }
    boolean comparable = hasOneKey(columns);
    for (ThreeWay<Integer> positions : columns) {
      if (stays(positions, comparable)) {
        ThreeWay<Field> fields = fields(positions);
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

  /** A column keeps our id, or else theirs. */
  Lineage lineage() {
    Set<String> taken = new HashSet<>();
    return new Lineage(
        versions.sides().findFirst().orElseThrow().lineage().table(),
        slots.stream()
            .map(
                slot -> {
                  MergeSide role =
                      slot.positions().has(MergeSide.OURS) ? MergeSide.OURS : MergeSide.THEIRS;
                  return Renames.free(
                      versions
                          .require(role)
                          .lineage()
                          .columns()
                          .get(slot.positions().require(role)),
                      taken);
                })
            .toList());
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
  Map<String, String> names(MergeSide role) {
    Map<String, String> names = new HashMap<>();
    if (versions.has(role)) {
      versions
          .require(role)
          .definition()
          .columns()
          .forEach(field -> names.put(field.name(), ColumnRenames.GONE));
      slots.stream()
          .filter(slot -> slot.positions().has(role))
          .forEach(slot -> names.put(fields(slot.positions()).require(role).name(), slot.name()));
      names.entrySet().removeIf(name -> name.getKey().equals(name.getValue()));
    }
    return names;
  }

  private ThreeWay<Integer> positions(ThreeWay<List<Integer>> origins, MergeSide role, int at) {
    int origin = origins.require(role).get(at);
    String name = versions.require(role).definition().columns().get(at).name();
    return ThreeWay.of(
        other -> {
          List<Integer> own = origins.has(other) ? origins.require(other) : List.of();
          return IntStream.range(0, own.size())
              .filter(
                  there ->
                      own.get(there) == origin
                          && (origin != RenameDetection.NEW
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

  private boolean hasOneKey(Collection<ThreeWay<Integer>> columns) {
    return Stream.of(MergeSide.values())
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

  private ThreeWay<Field> fields(ThreeWay<Integer> positions) {
    return ThreeWay.of(
        role ->
            positions.has(role)
                ? versions.require(role).definition().columns().get(positions.require(role))
                : null);
  }

  private boolean stays(ThreeWay<Integer> positions, boolean comparable) {
    if (!positions.has(MergeSide.BASE) || positions.sides().count() == 2) {
      return true;
    }
    MergeSide keeper = positions.has(MergeSide.OURS) ? MergeSide.OURS : MergeSide.THEIRS;
    ThreeWay<Field> fields = fields(positions);
    Field was = fields.require(MergeSide.BASE);
    Field now = fields.require(keeper);
    boolean used =
        !was.name().equals(now.name())
            || !was.type().equals(now.type())
            || referenced.require(keeper).contains(now.name())
            || !rulesOn(MergeSide.BASE, was).containsAll(rulesOn(keeper, now))
            || (comparable && now.computed() == null && isEdited(positions, keeper));
    return used
        && keeper
            == clashes.add(
                "Column %s was dropped in %s, and changed or used in %s."
                    .formatted(
                        quote(was.name()),
                        keeper == MergeSide.OURS ? "theirs" : "ours",
                        keeper == MergeSide.OURS ? "ours" : "theirs"));
  }

  private Set<String> rulesOn(MergeSide role, Field field) {
    return ColumnRenames.rulesOn(versions.require(role).definition(), field.name());
  }

  private boolean isEdited(ThreeWay<Integer> positions, MergeSide keeper) {
    Target base = versions.require(MergeSide.BASE);
    Target side = versions.require(keeper);
    return !base.definition().key().isEmpty()
        && !base.rows().equals(side.rows())
        && meta.connection()
                .numberOnce(
                    """
                    SELECT count(*) FROM (
                      SELECT FROM (%s) AS was JOIN (%s) AS now ON ROW(%s)::text = ROW(%s)::text
                      WHERE ROW(was.%s)::text <> ROW(now.%s)::text LIMIT 1) AS first\
                    """
                        .formatted(
                            base.rows().all(),
                            side.rows().all(),
                            Layout.list("was.", base.rows().layout().keyColumns()),
                            Layout.list("now.", side.rows().layout().keyColumns()),
                            Layout.column(positions.require(MergeSide.BASE)),
                            Layout.column(positions.require(keeper))))
            > 0;
  }
}
