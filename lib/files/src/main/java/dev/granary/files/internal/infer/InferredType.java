package dev.granary.files.internal.infer;

import dev.granary.schema.ColumnType;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The type that is inferred from all the cells of a column.
 *
 * @param type the one for a new column
 * @param certain types that are known to hold every cell. Others may too.
 * @param remark why the type is not the one that a person might expect, or what settled it
 * @param doubt why cells that are all numbers or all dates have more than one reading
 */
public record InferredType(
    ColumnType type,
    Set<ColumnType> certain,
    Notation notation,
    @Nullable Remark remark,
    @Nullable Remark doubt) {
  /** Sentences about the cell at a position. */
  public record Remark(long position, String text) {
    Remark after(String sentence) {
      return new Remark(position, sentence + " " + text);
    }
  }

  InferredType as(ColumnType chosen) {
    return new InferredType(chosen, certain, notation, null, doubt);
  }
}
