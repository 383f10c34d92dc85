package dev.granary.versioned.internal.merge;

import com.google.common.collect.Lists;
import dev.granary.error.BadInputException;
import dev.granary.sql.internal.jdbc.Savepoints;
import dev.granary.versioned.Conflict;
import dev.granary.versioned.internal.checkout.Target;
import dev.granary.versioned.internal.definition.TableDefinition;
import dev.granary.versioned.internal.merge.MergedColumns.Slot;
import dev.granary.versioned.internal.meta.MetaTables;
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

  private final MetaTables meta;
  private final String name;
  private final ConflictLog conflictLog;
  private final DefinitionConflicts clashes;
  private ThreeWay<Target> versions;
  private @Nullable MergedColumns mergedColumns;

  /**
   * The version that the table is taken from as it is, because the others cannot be lined up with
   * it.
   */
  private @Nullable MergeSide only;

  /** {@code referenced} has the columns that each side's new foreign keys lead to. */
  TableMerge(
      MetaTables meta,
      String name,
      ThreeWay<Target> given,
      ThreeWay<Set<String>> referenced,
      ConflictLog conflictLog,
      DefinitionConflicts clashes) {
    this.meta = meta;
    this.name = name;
    this.conflictLog = conflictLog;
    this.clashes = clashes;
    this.versions = given;
    if (conflictLog.wholeSide(name).isPresent()) {
      takeOnly(conflictLog.wholeSide(name).get());
    } else if (given.has(MergeSide.BASE) && given.sides().count() == 1) {
      MergeSide keeper = given.has(MergeSide.OURS) ? MergeSide.OURS : MergeSide.THEIRS;
      takeOnly(
          given
              .map(version -> List.of(version.definition(), version.rows()))
              .winner()
              .filter(unused -> referenced.require(keeper).isEmpty())
              .orElseGet(
                  () ->
                      clashes.add(
                          keeper == MergeSide.OURS
                              ? "The table was dropped in theirs, and changed or"
                                  + " referred to in ours."
                              : "The table was dropped in ours, and changed or referred"
                                  + " to in theirs.")));
    } else {
      mergedColumns = new MergedColumns(meta, given, referenced, clashes);
      mergedColumns
          .obstacle()
          .ifPresent(
              reason -> takeOnly(given.winner().orElseGet(() -> clashes.add(reason + WHOLE))));
    }
    if (!conflictLog.isKept() && !clashes.open().isEmpty()) {
      versions = given;
      takeOnly(MergeSide.BASE);
    }
  }

  boolean exists() {
    return mergedColumns != null;
  }

  /** What one version's columns are called in the result, where that differs. */
  Map<String, String> names(MergeSide role) {
    return Objects.requireNonNull(mergedColumns).names(role);
  }

  /** {@code indexes} has the names of the indexes of other tables, and gets this one's. */
  AlignedRows align(ThreeWay<ColumnRenames> rewordings, Set<String> indexes) {
    List<Slot> slots = Objects.requireNonNull(mergedColumns).slots();
    ThreeWay<TableDefinition> definitions =
        ThreeWay.of(
            role ->
                versions.has(role)
                    ? rewordings
                        .require(only == null ? role : only)
                        .apply(versions.require(role).definition())
                    : null);
    return AlignedRows.of(
        meta,
        TableRenames.withFreeIndexNames(
            new DefinitionMerge(Lists.transform(slots, Slot::name), clashes).merge(definitions),
            indexes),
        slots,
        versions);
  }

  /**
   * The merged table, unless there are conflicts. The sequences that numbered new cells are moved
   * on in the map.
   */
  Optional<Target> rows(AlignedRows aligned, Map<String, Long> sequenceValues) {
    if (!clashes.open().isEmpty() && conflictLog.isKept()) {
      return Optional.empty();
    }
    Optional<Chain> asItIs =
        versions
            .map(Target::rows)
            .winner()
            .filter(role -> !conflictLog.hasRowDecisions(name) && versions.has(role))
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
          new Target(
              aligned.table(), asItIs.get(), Objects.requireNonNull(mergedColumns).lineage()));
    }
    try {
      return Savepoints.around(meta.connection(), () -> merge(aligned, sequenceValues));
    } catch (BadInputException misfit) {
      if (conflictLog.isKept() && conflictLog.wholeSide(name).isEmpty()) {
        conflictLog.add(
            name,
            Conflict.Kind.CHECK,
            "One side's rows do not fit the other's columns. " + misfit.getMessage() + WHOLE);
        return Optional.empty();
      }
      throw misfit;
    }
  }

  private Optional<Target> merge(AlignedRows aligned, Map<String, Long> sequenceValues) {
    if (conflictLog.isKept()) {
      TypeChangeConflicts.record(meta, aligned, versions, conflictLog);
    }
    Optional<RowSet> rows =
        aligned.layout().key().isEmpty()
            ? Optional.of(CountMerge.into(MERGED, meta, aligned, conflictLog, sequenceValues))
            : new CellMerge(meta, aligned, conflictLog, sequenceValues).into(MERGED);
    Optional<Target> target =
        rows.map(
            merged ->
                new Target(
                    aligned.table(),
                    Chain.of(
                        meta,
                        new ObjectWriter(meta)
                            .write(merged, versions.sides().findFirst().map(Target::rows))),
                    Objects.requireNonNull(mergedColumns).lineage()));
    IntStream.range(0, aligned.slots().size())
        .filter(aligned::isOneSided)
        .forEach(
            at ->
                new ColumnFill(aligned.table(), at)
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

  private void takeOnly(MergeSide role) {
    Target table = versions.get(role);
    only = role;
    versions = new ThreeWay<>(table, table, table);
    mergedColumns =
        table == null
            ? null
            : new MergedColumns(meta, versions, ThreeWay.of(any -> Set.of()), clashes);
  }
}
