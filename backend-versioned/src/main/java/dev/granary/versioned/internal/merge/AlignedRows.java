package dev.granary.versioned.internal.merge;

import dev.granary.versioned.internal.checkout.Target;
import dev.granary.versioned.internal.definition.TableDefinition;
import dev.granary.versioned.internal.merge.MergedColumns.Slot;
import dev.granary.versioned.internal.meta.MetaTables;
import dev.granary.versioned.internal.object.Layout;
import dev.granary.versioned.internal.object.RowSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The three versions of a table's rows, each in the columns of the result. */
record AlignedRows(TableDefinition table, List<Slot> slots, ThreeWay<RowSet> rows) {
  static AlignedRows of(
      MetaTables meta, TableDefinition table, List<Slot> slots, ThreeWay<Target> versions) {
    return new AlignedRows(
        table,
        slots,
        ThreeWay.of(
            role ->
                Projection.of(
                    meta,
                    table,
                    versions.get(role),
                    slots.stream()
                        .map(
                            slot ->
                                Objects.requireNonNullElse(
                                    slot.positions().get(role), RenameDetection.NEW))
                        .toList())));
  }

  Layout layout() {
    return rows.require(MergeSide.OURS).layout();
  }

  /** Whether a version has a column of its own. */
  boolean has(MergeSide role, int position) {
    return slots.get(position).positions().has(role);
  }

  /**
   * What names a row in a conflict or decision. Equal rows of a table without a key go together.
   */
  List<String> identity() {
    return layout().key().isEmpty() ? List.of("digest") : layout().keyColumns();
  }

  /**
   * Joins each version's row to the keys aliased {@code k}, under its role's alias and with the
   * column {@code here}.
   */
  String joins() {
    return Stream.of(MergeSide.values())
        .map(
            role -> {
              RowSet side = rows.require(role);
              return side.isIndexed()
                  ? "LEFT JOIN LATERAL (SELECT true AS here, * FROM (%s) AS side OFFSET 0) AS %s ON true"
                      .formatted(side.at("k"), role.alias)
                  : "LEFT JOIN (SELECT true AS here, * FROM (%s) AS side) AS %s ON %s"
                      .formatted(side.all(), role.alias, layout().sameKey(role.alias, "k"));
            })
        .collect(Collectors.joining("\n"));
  }

  /** The value of a column that only one side has: that side's, or else what a new row gets. */
  String oneSided(int position, Map<String, Long> sequenceValues) {
    String owner = (has(MergeSide.OURS, position) ? MergeSide.OURS : MergeSide.THEIRS).alias;
    return "CASE WHEN %1$s.here THEN %1$s.%2$s ELSE %3$s END"
        .formatted(
            owner,
            Layout.column(position),
            new ColumnFill(table, position).value(owner + ".here IS NULL", sequenceValues));
  }

  boolean isOneSided(int position) {
    return !has(MergeSide.OURS, position) || !has(MergeSide.THEIRS, position);
  }
}
