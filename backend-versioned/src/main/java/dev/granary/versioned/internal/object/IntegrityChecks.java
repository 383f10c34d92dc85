package dev.granary.versioned.internal.object;

import dev.granary.versioned.internal.meta.MetaTables;
import dev.granary.versioned.internal.meta.ObjectIndex.Doubt;
import dev.granary.versioned.internal.meta.ObjectIndex.ObjectRow;
import java.util.List;
import java.util.Objects;
import java.util.Optional;

/**
 * Decides which objects are read whole and checked before they are used. To do so always would make
 * every read cost as much as the table. So an object is trusted while its table's guard has stayed
 * on since the object was written or last verified.
 */
public final class IntegrityChecks {
  private static final String DAMAGED = "damaged";

  private final MetaTables meta;

  public IntegrityChecks(MetaTables meta) {
    this.meta = meta;
  }

  /** Checks an object, and notes the result for all later readers. Returns whether it is whole. */
  public boolean renew(ObjectRow object) {
    Optional<Doubt> doubt = doubts(List.of(object)).stream().findFirst();
    if (!new ObjectTables(meta).matchesId(object)) {
      meta.objects().noteVerdict(object.id(), DAMAGED);
      return false;
    }
    doubt.ifPresent(
        found ->
            meta.objects()
                .noteVerdict(object.id(), Objects.requireNonNullElse(found.guard(), "unguarded")));
    return true;
  }

  /** Checks those of a chain's objects that are in doubt. It writes nothing. */
  void check(List<ObjectRow> chain) {
    for (Doubt doubt : doubts(chain)) {
      if (!meta.cleared().contains(doubt)) {
        chain.stream()
            .filter(object -> object.id().equals(doubt.id()))
            .forEach(new ObjectTables(meta)::verify);
        if (doubt.guard() != null && !doubt.damaged()) {
          meta.cleared().add(doubt);
        }
      }
    }
  }

  private List<Doubt> doubts(List<ObjectRow> chain) {
    ObjectRow first = chain.get(0);
    return meta.objects()
        .doubts(
            MetaTables.array(chain.stream().map(ObjectRow::number).toList()),
            Layout.snapTable(first.number()),
            Layout.parse(first.layout()).diffTable());
  }
}
