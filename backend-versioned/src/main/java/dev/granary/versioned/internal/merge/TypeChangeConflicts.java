package dev.granary.versioned.internal.merge;

import static dev.granary.internal.Names.quote;

import dev.granary.sql.internal.statement.Sql;
import dev.granary.versioned.internal.checkout.Target;
import dev.granary.versioned.internal.definition.Part;
import dev.granary.versioned.internal.meta.MetaTables;
import dev.granary.versioned.internal.object.Layout;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.function.IntFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * Finds the values that one side wrote to a column, and that would not survive the type which the
 * other gave it.
 */
final class TypeChangeConflicts {
  private static final String QUERY =
      """
      SELECT %1$s, 'CHECK' AS kind, ARRAY[%2$s] AS columns,
        format('The value %%s, of %%s, would become %%s in column %%s, whose type is now %%s.',
          to_json(left(written.cell, 100)), %3$s, coalesce(to_json(left(fitted, 100)), 'null'), %4$s, %5$s) AS reason
      FROM (%6$s) AS written LEFT JOIN (%7$s) AS earlier USING (%1$s) LEFT JOIN (%8$s) AS decided USING (%1$s),
      LATERAL (SELECT %9$s::text AS fitted OFFSET 0) AS fitting
      WHERE written.cell IS NOT NULL AND written.cell IS DISTINCT FROM earlier.cell AND decided.whole IS NULL
        AND (fitted = written.cell OR %10$s::text = written.cell OR %11$s) IS NOT TRUE\
      """;
  private static final Set<String> NUMBERS =
      Set.of("int2", "int4", "int8", "numeric", "float4", "float8");

  private TypeChangeConflicts() {}

  static void record(
      MetaTables meta, AlignedRows aligned, ThreeWay<Target> versions, ConflictLog conflictLog) {
    Layout layout = aligned.layout();
    for (MergeSide role : List.of(MergeSide.OURS, MergeSide.THEIRS)) {
      IntStream.range(0, aligned.slots().size())
          .filter(
              at -> !layout.key().isEmpty() && !layout.key().contains(at) && aligned.has(role, at))
          .forEach(
              at -> {
                Part.Field field = aligned.table().columns().get(at);
                ColumnFill before =
                    new ColumnFill(
                        versions.require(role).definition(),
                        aligned.slots().get(at).positions().require(role));
                if (before.field().type().equals(field.type()) || field.computed() != null) {
                  return;
                }
                boolean numbers =
                    NUMBERS.containsAll(
                        List.of(
                            String.valueOf(before.field().base()), String.valueOf(field.base())));
                conflictLog.addRows(
                    aligned,
                    QUERY.formatted(
                        Layout.list("", layout.keyColumns()),
                        Sql.literal(field.name()),
                        Sql.literal(role.name().toLowerCase(Locale.ROOT)),
                        Sql.literal(quote(field.name())),
                        Sql.literal(field.type()),
                        cells(aligned, versions, role, at),
                        cells(
                                aligned,
                                versions,
                                aligned.has(MergeSide.BASE, at) ? MergeSide.BASE : role,
                                at)
                            + (aligned.has(MergeSide.BASE, at) ? "" : " WHERE false"),
                        conflictLog.decisions(aligned),
                        new ColumnFill(aligned.table(), at).attempt(meta, "written.cell"),
                        before.attempt(meta, "fitted"),
                        numbers ? "fitted::numeric = written.cell::numeric" : "false"));
              });
    }
  }

  /** A version's own cells of one column, as text, under the result's key. */
  private static String cells(
      AlignedRows aligned, ThreeWay<Target> versions, MergeSide role, int at) {
    IntFunction<String> own =
        position ->
            Layout.column(aligned.slots().get(position).positions().require(role)) + "::text";
    return "SELECT %s, %s AS cell FROM (%s) AS own"
        .formatted(
            aligned.layout().key().stream()
                .map(
                    part ->
                        new ColumnFill(aligned.table(), part).stored(own.apply(part))
                            + " AS "
                            + Layout.column(part))
                .collect(Collectors.joining(", ")),
            own.apply(at),
            versions.require(role).rows().all());
  }
}
