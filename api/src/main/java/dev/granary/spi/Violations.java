package dev.granary.spi;

import static dev.granary.internal.Names.quote;

import dev.granary.error.ConstraintViolationException;
import dev.granary.error.ConstraintViolationException.Kind;
import dev.granary.schema.Reference;
import dev.granary.value.Key;
import dev.granary.value.Row;
import java.util.List;

/** Builds constraint errors, so that every backend words them alike. */
public final class Violations {
  private Violations() {}

  public static ConstraintViolationException required(String table, String column) {
    return new ConstraintViolationException(
        Kind.REQUIRED,
        table,
        List.of(column),
        "Column %s of table %s is required. Give it a value."
            .formatted(quote(column), quote(table)));
  }

  public static ConstraintViolationException key(String table, List<String> columns) {
    return new ConstraintViolationException(
        Kind.KEY,
        table,
        columns,
        "Table %s already has a row with this key (%s). Use another key, or replace that row."
            .formatted(quote(table), quote(columns)));
  }

  public static ConstraintViolationException unique(String table, List<String> columns) {
    return new ConstraintViolationException(
        Kind.UNIQUE,
        table,
        columns,
        "Two rows of table %s would have the same %s, which must be unique. Change one of them."
            .formatted(quote(table), quote(columns)));
  }

  public static ConstraintViolationException reference(String table, Reference reference) {
    return new ConstraintViolationException(
        Kind.REFERENCE,
        table,
        reference.columns(),
        ("A row of table %s would refer, by %s, to a missing row of table %s."
                + " Add or keep that row, or change the reference.")
            .formatted(quote(table), quote(reference.columns()), quote(reference.target())));
  }

  public static ConstraintViolationException check(String table, String check) {
    return new ConstraintViolationException(
        Kind.CHECK,
        table,
        List.of(),
        "A row of table %s would break its check %s. Change the row, or drop the check."
            .formatted(quote(table), quote(check)));
  }

  /** A copy that knows the offending values, if it does not yet and the row has them. */
  public static ConstraintViolationException withValues(
      ConstraintViolationException violation, Row row) {
    List<String> columns = violation.columns();
    return violation.values().isEmpty() && !columns.isEmpty() && row.hasValues(columns)
        ? violation.withValues(Key.of(columns.stream().map(row::get).toArray()))
        : violation;
  }
}
