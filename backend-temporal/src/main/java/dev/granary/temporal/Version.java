package dev.granary.temporal;

import dev.granary.value.Row;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * The values that a row had for a while.
 *
 * @param row with the columns that the table had when the valid period began
 * @param valid when they were true
 * @param system when the store believed that
 * @param who who wrote the values; the database's user unless the transaction said
 * @param why empty unless the transaction said
 * @param endedBy who replaced or deleted the version: in system time if it is no longer believed,
 *     and otherwise in valid time. Empty while it has no end.
 */
public record Version(
    Row row, Period valid, Period system, String who, String why, Optional<Author> endedBy) {
  /** A version of which it is not known who ended it. */
  public Version(Row row, Period valid, Period system, String who, String why) {
    this(row, valid, system, who, why, Optional.empty());
  }

  /** Who ended a version belongs to the write after it, so it does not count here. */
  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Version version && compared().equals(version.compared());
  }

  @Override
  public int hashCode() {
    return compared().hashCode();
  }

  private List<Object> compared() {
    return List.of(row, valid, system, who, why);
  }
}
