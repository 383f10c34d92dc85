package dev.granary.versioned.internal.merge;

import com.google.common.collect.Lists;
import dev.granary.error.BadInputException;
import dev.granary.sql.internal.jdbc.Savepoints;
import dev.granary.versioned.Conflict;
import dev.granary.versioned.internal.checkout.Target;
import dev.granary.versioned.internal.definition.TableDefinition;
import dev.granary.versioned.internal.merge.Lineup.Slot;
import dev.granary.versioned.internal.meta.Meta;
import dev.granary.versioned.internal.object.Chain;
import dev.granary.versioned.internal.object.Layout;
import dev.granary.versioned.internal.object.ObjectWriter;
import dev.granary.versioned.internal.object.RowSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * The merge of one table: first its columns, then its definition, which needs those of all tables,
 * and then its rows.
 */
final class TableMerge {
  private static final String MERGED = "pg_temp._granary_merged";
  static final String WHOLE = " The side that is chosen gives the whole table.";

  private final Meta meta;
  private final String name;
  private final Ledger ledger;
  private final Clashes clashes;
  private Three<Target> versions;
  private @Nullable Lineup lineup;

  /**
   * The version that the table is taken from as it is, because the others cannot be lined up with
   * it.
   */
  private @Nullable Role only;

  /** {@code referenced} has the columns that each side's new foreign keys lead to. */
  TableMerge(
      Meta meta,
      String name,
      Three<Target> given,
      Three<Set<String>> referenced,
      Ledger ledger,
      Clashes clashes) {
    this.meta = meta;
    this.name = name;
    this.ledger = ledger;
    this.clashes = clashes;
    this.versions = given;
    if (ledger.wholeSide(name).isPresent()) {
      takeOnly(ledger.wholeSide(name).get());
    } else if (given.has(Role.BASE) && given.sides().count() == 1) {
      Role keeper = given.has(Role.OURS) ? Role.OURS : Role.THEIRS;
      takeOnly(
          given
              .map(version -> List.of(version.definition(), version.rows()))
              .winner()
              .filter(unused -> referenced.require(keeper).isEmpty())
              .orElseGet(
                  () ->
                      clashes.add(
                          keeper == Role.OURS
                              ? "The table was dropped in theirs, and changed or"
                                  + " referred to in ours."
                              : "The table was dropped in ours, and changed or referred"
                                  + " to in theirs.")));
    } else {
      lineup = new Lineup(meta, given, referenced, clashes);
      lineup
          .obstacle()
          .ifPresent(
              reason -> takeOnly(given.winner().orElseGet(() -> clashes.add(reason + WHOLE))));
    }
    if (!ledger.isKept() && !clashes.open().isEmpty()) {
      versions = given;
      takeOnly(Role.BASE);
    }
  }

  boolean exists() {
    return lineup != null;
  }

  /** What one version's columns are called in the result, where that differs. */
  Map<String, String> names(Role role) {
    return Objects.requireNonNull(lineup).names(role);
  }

  /** {@code indexes} has the names of the indexes of other tables, and gets this one's. */
  Aligned align(Three<Rewording> rewordings, Set<String> indexes) {
    List<Slot> slots = Objects.requireNonNull(lineup).slots();
    Three<TableDefinition> definitions =
        Three.of(
            role ->
                versions.has(role)
                    ? rewordings
                        .require(only == null ? role : only)
                        .apply(versions.require(role).definition())
                    : null);
    return Aligned.of(
        meta,
        Retitling.withFreeIndexNames(
            new DefinitionMerge(Lists.transform(slots, Slot::name), clashes).merge(definitions),
            indexes),
        slots,
        versions);
  }

  /**
   * The merged table, unless there are conflicts. The sequences that numbered new cells are moved
   * on in the map.
   */
  Optional<Target> rows(Aligned aligned, Map<String, Long> sequenceValues) {
    if (!clashes.open().isEmpty() && ledger.isKept()) {
      return Optional.empty();
    }
    Optional<Chain> asItIs =
        versions
            .map(Target::rows)
            .winner()
            .filter(role -> !ledger.hasRowDecisions(name) && versions.has(role))
            .filter(
                role ->
                    versions
                        .map(version -> List.of(version.rows(), version.definition().columns()))
                        .winner()
                        .equals(Optional.of(role)))
            .map(aligned.rows()::require)
            .filter(Chain.class::isInstance)
            .map(Chain.class::cast);
    if (asItIs.isPresent()) {
      return Optional.of(
          new Target(aligned.table(), asItIs.get(), Objects.requireNonNull(lineup).lineage()));
    }
    try {
      return Savepoints.around(meta.connection(), () -> merge(aligned, sequenceValues));
    } catch (BadInputException misfit) {
      if (ledger.isKept() && ledger.wholeSide(name).isEmpty()) {
        ledger.add(
            name,
            Conflict.Kind.CHECK,
            "One side's rows do not fit the other's columns. " + misfit.getMessage() + WHOLE);
        return Optional.empty();
      }
      throw misfit;
    }
  }

  private Optional<Target> merge(Aligned aligned, Map<String, Long> sequenceValues) {
    if (ledger.isKept()) {
      Misfits.record(meta, aligned, versions, ledger);
    }
    Optional<RowSet> rows =
        aligned.layout().key().isEmpty()
            ? Optional.of(CountMerge.into(MERGED, meta, aligned, ledger, sequenceValues))
            : new CellMerge(meta, aligned, ledger, sequenceValues).into(MERGED);
    Optional<Target> target =
        rows.map(
            merged ->
                new Target(
                    aligned.table(),
                    Chain.of(
                        meta,
                        new ObjectWriter(meta)
                            .write(merged, versions.sides().findFirst().map(Target::rows))),
                    Objects.requireNonNull(lineup).lineage()));
    IntStream.range(0, aligned.slots().size())
        .filter(aligned::isOneSided)
        .forEach(
            at ->
                new Filling(aligned.table(), at)
                    .sequence()
                    .ifPresent(
                        sequence ->
                            sequenceValues.merge(
                                sequence,
                                meta.connection()
                                    .numberOnce(
                                        "SELECT max("
                                            + Layout.column(at)
                                            + "::bigint) FROM "
                                            + MERGED),
                                Math::max)));
    meta.connection().executeOnce("DROP TABLE " + MERGED);
    return target;
  }

  private void takeOnly(Role role) {
    Target table = versions.get(role);
    only = role;
    versions = new Three<>(table, table, table);
    lineup = table == null ? null : new Lineup(meta, versions, Three.of(any -> Set.of()), clashes);
  }
}
