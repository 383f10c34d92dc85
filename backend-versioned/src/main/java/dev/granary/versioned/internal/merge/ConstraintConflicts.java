package dev.granary.versioned.internal.merge;

import static dev.granary.internal.Names.quote;

import com.google.common.collect.Lists;
import com.google.common.collect.Maps;
import dev.granary.error.BadInputException;
import dev.granary.error.ConstraintViolationException;
import dev.granary.sql.internal.jdbc.Savepoints;
import dev.granary.sql.internal.postgres.Lexeme;
import dev.granary.sql.internal.statement.Sql;
import dev.granary.versioned.Conflict.Kind;
import dev.granary.versioned.internal.checkout.Target;
import dev.granary.versioned.internal.checkout.TrialCheckout;
import dev.granary.versioned.internal.definition.Fragments;
import dev.granary.versioned.internal.definition.Part;
import dev.granary.versioned.internal.definition.Part.Field;
import dev.granary.versioned.internal.definition.Part.ForeignKey;
import dev.granary.versioned.internal.definition.Part.PartIndex;
import dev.granary.versioned.internal.meta.MetaTables;
import dev.granary.versioned.internal.object.Layout;
import dev.granary.versioned.internal.object.RowSet;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.function.Predicate;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/**
 * Lists the rows of a merged result that break a rule. PostgreSQL is the judge, and names only the
 * first, so this runs after it has refused the result. It reads whole tables.
 */
final class ConstraintConflicts {
  private static final Pattern LENGTH = Pattern.compile("character(?: varying)?\\((\\d+)\\)");

  /** Before the names of stored columns, which stand beside the table's own. */
  private static final String STORED = "_granary_";

  private final MetaTables meta;
  private final TreeMerge.Result result;
  private final ConflictLog conflictLog;

  ConstraintConflicts(MetaTables meta, TreeMerge.Result result, ConflictLog conflictLog) {
    this.meta = meta;
    this.result = result;
    this.conflictLog = conflictLog;
  }

  /** {@code changed} tells the tables that differ from the checked-out ones, whose rules hold. */
  void record(Predicate<String> changed) {
    result
        .tables()
        .forEach(
            (name, aligned) -> {
              Part root = aligned.table().root();
              if (changed.test(name)) {
                root.columns().stream()
                    .filter(field -> field.computed() == null)
                    .forEach(field -> column(aligned, field));
                root.checks().stream()
                    .filter(Part.Check::valid)
                    .forEach(
                        check ->
                            add(
                                aligned,
                                Kind.CHECK,
                                List.of(),
                                "The row would break the check " + quote(check.name()) + ".",
                                "SELECT * FROM "
                                    + merged(aligned)
                                    + " AS own WHERE "
                                    + firstList(check.text())
                                    + " IS FALSE"));
                root.indexes().stream()
                    .filter(index -> index.unique() && !index.primary())
                    .forEach(index -> unique(aligned, index));
              }
              root.foreignKeys().stream()
                  .filter(
                      key ->
                          (changed.test(name) || changed.test(key.target()))
                              && !key.afterTarget().endsWith("NOT VALID"))
                  .forEach(key -> reference(aligned, key));
            });
  }

  /**
   * Lists what the queries above cannot foresee, such as a label that an enum has lost, by trying
   * the rows of the changed tables.
   *
   * @param refusal the message with which the result was refused
   */
  void recordByTrial(Predicate<String> changed, String refusal) {
    TrialCheckout.Refusals found =
        new TrialCheckout(meta)
            .run(Maps.filterKeys(result.targets(), changed::test), result.shared());
    found
        .rows()
        .forEach((name, rows) -> refused(Objects.requireNonNull(result.tables().get(name)), rows));
    // A definition can also fail in the trial alone, as the repository's functions take its own
    // types.
    found
        .definitions()
        .forEach(
            (name, reason) -> {
              if (refusal.contains(reason)) {
                conflictLog.add(
                    name,
                    Kind.CHECK,
                    reason + (result.targets().containsKey(name) ? TableMerge.WHOLE : ""));
              }
            });
  }

  private void refused(AlignedRows aligned, List<TrialCheckout.RefusedRow> rows) {
    Layout layout = aligned.layout();
    conflictLog.addRows(
        aligned,
        "SELECT DISTINCT %s, 1::bigint AS copy, 'CHECK' AS kind, '{}'::text[] AS columns, reason FROM (VALUES %s) AS refused (key, reason)"
            .formatted(
                ConflictLog.keyFromTexts(layout),
                rows.stream()
                    .map(
                        row ->
                            "(%s::text[], %s)"
                                .formatted(
                                    Sql.literal(row.key()),
                                    Sql.literal(
                                        "PostgreSQL would refuse the row: " + row.reason() + ".")))
                    .collect(Collectors.joining(", "))));
  }

  private void column(AlignedRows aligned, Field field) {
    String rows = "SELECT * FROM " + merged(aligned) + " AS own WHERE ";
    List<String> columns = List.of(field.name());
    if (field.notNull()) {
      add(
          aligned,
          Kind.CHECK,
          columns,
          "The row would lack a value in the required column " + quote(field.name()) + ".",
          rows + "num_nulls(" + Sql.quote(field.name()) + ") > 0");
    }
    Matcher length = LENGTH.matcher(field.type());
    if (length.matches()) {
      add(
          aligned,
          Kind.CHECK,
          columns,
          "The value would be too long for " + field.type() + ".",
          rows + "length(rtrim(" + Sql.quote(field.name()) + ")) > " + length.group(1));
    }
  }

  private void unique(AlignedRows aligned, PartIndex index) {
    String text = index.text();
    String list =
        index.columns().isEmpty() ? firstList(text) : "(" + Sql.quote(index.columns()) + ")";
    String condition =
        Lexeme.scan(text).stream()
            .filter(word -> word.is("WHERE") && word.depth() == 0)
            .findFirst()
            .map(word -> Fragments.checked(text.substring(word.end())))
            .orElse("true");
    add(
        aligned,
        Kind.UNIQUE,
        index.columns(),
        "Another row would have the same value in " + quote(index.name()) + ", which is unique.",
        "SELECT * FROM (SELECT *, count(*) OVER (PARTITION BY %s) AS _granary_alike FROM %s AS own WHERE (%s) AND %s) AS counted WHERE _granary_alike > 1"
            .formatted(
                list,
                merged(aligned),
                condition,
                text.contains("NULLS NOT DISTINCT") ? "true" : "num_nulls" + list + " = 0"));
  }

  private void reference(AlignedRows child, ForeignKey key) {
    AlignedRows parent = key.targetSchema() == null ? result.tables().get(key.target()) : null;
    String parents =
        parent != null
            ? merged(parent)
            : Sql.quote(Objects.requireNonNullElse(key.targetSchema(), ""))
                + "."
                + Sql.quote(key.target());
    String orphans =
        "SELECT * FROM %1$s AS child WHERE num_nulls(%2$s) = 0 AND NOT EXISTS (SELECT FROM %3$s AS parent WHERE (%4$s) = (%2$s))"
            .formatted(
                merged(child),
                Sql.qualify("child", key.columns()),
                parents,
                Sql.qualify("parent", key.targetColumns()));
    add(
        child,
        Kind.REFERENCE,
        key.columns(),
        "The row would refer to a missing row of table " + quote(key.target()) + ".",
        orphans);
    if (parent != null) {
      String either =
          parent
              .rows()
              .sides()
              .map(rows -> "SELECT * FROM " + named(parent, rows) + " AS side")
              .collect(Collectors.joining(" UNION ALL "));
      add(
          parent,
          Kind.REFERENCE,
          key.targetColumns(),
          "A row of table "
              + quote(child.table().name())
              + " would refer to this row, which would be missing.",
          "SELECT * FROM (%s) AS known WHERE (%s) IN (SELECT %s FROM (%s) AS orphan)"
              .formatted(
                  either,
                  Sql.qualify("known", key.targetColumns()),
                  Sql.qualify("orphan", key.columns()),
                  orphans));
    }
  }

  private void add(
      AlignedRows aligned, Kind kind, List<String> columns, String reason, String rows) {
    String query =
        "SELECT DISTINCT %s, 1::bigint AS copy, %s AS kind, ARRAY[%s]::text[] AS columns, %s AS reason FROM (%s) AS breaking"
            .formatted(
                aligned.identity().stream()
                    .map(column -> STORED + column + " AS " + column)
                    .collect(Collectors.joining(", ")),
                Sql.literal(kind.name()),
                String.join(", ", Lists.transform(columns, Sql::literal)),
                Sql.literal(reason),
                rows);
    try {
      Savepoints.around(
          meta.connection(),
          () -> {
            conflictLog.addRows(aligned, query);
            return true;
          });
    } catch (BadInputException | ConstraintViolationException notOnObjects) {
      // The rule needs something that only a real table has, so it is left to the trial.
    }
  }

  private String merged(AlignedRows aligned) {
    Target target = Objects.requireNonNull(result.targets().get(aligned.table().name()));
    return named(aligned, target.rows());
  }

  /** Rows under the table's column names, and in its types as far as those exist yet. */
  private String named(AlignedRows aligned, RowSet rows) {
    List<String> cells =
        new ArrayList<>(
            Lists.transform(aligned.identity(), column -> column + " AS " + STORED + column));
    for (int at = 0; at < aligned.slots().size(); at++) {
      Field field = aligned.table().columns().get(at);
      boolean cast =
          Layout.isConverted(aligned.table(), field)
              && !meta.texts("SELECT 1 WHERE to_regtype(?) IS NOT NULL", field.type()).isEmpty();
      cells.add(
          (cast
                  ? "CAST(" + Layout.column(at) + " AS " + Fragments.checked(field.type()) + ")"
                  : Layout.column(at))
              + (field.collation() == null
                  ? ""
                  : " COLLATE " + Fragments.checked(field.collation()))
              + " AS "
              + Sql.quote(field.name()));
    }
    return "(SELECT " + String.join(", ", cells) + " FROM (" + rows.all() + ") AS stored)";
  }

  private static String firstList(String sql) {
    int end = ColumnRenames.endOfList(sql);
    return Fragments.checked(sql.substring(Math.min(end, Math.max(0, sql.indexOf('('))), end));
  }
}
