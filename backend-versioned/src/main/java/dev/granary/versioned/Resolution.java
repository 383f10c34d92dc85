package dev.granary.versioned;

import dev.granary.error.BadInputException;
import dev.granary.value.Row;
import dev.granary.versioned.Conflict.Side;
import java.util.Optional;

/**
 * What becomes of a row that is in conflict.
 *
 * @param side wins the cells that both sides changed. In any other conflict it gives the whole row,
 *     or its absence.
 * @param cells values that replace the merged ones. Text is read as its column's type.
 */
public record Resolution(Optional<Side> side, Row cells, boolean delete) {
  /** The result has no such row. */
  public static final Resolution DELETE = new Resolution(Optional.empty(), Row.of(), true);

  public Resolution {
    if (delete == (side.isPresent() || !cells.columns().isEmpty())) {
      throw new BadInputException(
          "Settle a row by a side, by values or by both, or else delete it.");
    }
  }

  public static Resolution of(Side side) {
    return new Resolution(Optional.of(side), Row.of(), false);
  }

  /** The row stays in conflict if both sides changed a cell that is not among these. */
  public static Resolution of(Row cells) {
    return new Resolution(Optional.empty(), cells, false);
  }
}
