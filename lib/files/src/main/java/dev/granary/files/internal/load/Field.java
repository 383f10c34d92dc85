package dev.granary.files.internal.load;

import static dev.granary.internal.Names.quote;

import dev.granary.error.GranaryException;
import dev.granary.files.internal.cell.Cell;
import dev.granary.files.internal.cell.RecordError;
import dev.granary.files.internal.infer.Conversion;
import dev.granary.files.internal.infer.InferredType;
import dev.granary.files.internal.infer.TypeChoice;
import dev.granary.files.internal.read.Records;
import dev.granary.schema.ColumnType;
import org.jspecify.annotations.Nullable;

/**
 * A column of a source.
 *
 * @param position among the columns of the source's records
 * @param named the type that the user gave it, if any
 */
record Field(
    String name,
    int position,
    TypeChoice choice,
    InferredType verdict,
    @Nullable ColumnType named) {
  /** The type for a new column. */
  ColumnType type() {
    return named == null ? verdict.type() : named;
  }

  /** Whether the survey has shown that the type holds every cell. */
  boolean surelyFits(ColumnType type) {
    return verdict.certain().contains(type);
  }

  @Nullable Object value(Records records, ColumnType type) {
    return verdict.notation().value(records.cell(position), type);
  }

  /** Describes the error of a cell that {@link #value} refused. */
  RecordError refusal(Records records, GranaryException cause) {
    return new RecordError(quote(name), Conversion.refusal(records.cell(position), cause));
  }

  /** Whether the record is a JSON object that leaves this member out. */
  boolean isAbsent(Records records) {
    return Cell.ABSENT.equals(records.cell(position));
  }
}
