package dev.granary.files.internal.read;

import dev.granary.files.internal.cell.Cell;
import dev.granary.files.internal.cell.RecordError;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * One pass over a source. A fault that ends the pass is bad input that names its place; one that
 * spoils just a record is its {@link #flaw}.
 */
public interface Records extends AutoCloseable {
  /** Moves to the next record, and says whether there is one. */
  boolean next();

  /** The columns met so far. A later record may add more. */
  List<String> columns();

  @Nullable Cell cell(int column);

  /** Where the current record is, for {@link Source#place}. */
  long position();

  /** Why the cells of the current record cannot be trusted, if they can't. */
  default @Nullable RecordError flaw() {
    return null;
  }

  /** What the current record looks like if not like data, such as "totals". */
  default Optional<String> likeness() {
    return Optional.empty();
  }

  /** All that the current record holds, flawed or not. */
  default List<@Nullable String> written() {
    List<@Nullable String> texts = new ArrayList<>();
    for (int column = 0; column < columns().size(); column++) {
      Cell cell = cell(column);
      texts.add(cell == null || cell.kind() == Cell.Kind.ABSENT ? null : cell.text());
    }
    return texts;
  }

  /** Whether a column had neither a name nor a value, once the pass has ended. */
  default boolean isSpare(int column) {
    return false;
  }

  /** What a person should know about how the file was read, once the pass has ended. */
  default List<String> notes() {
    return List.of();
  }

  @Override
  void close();
}
