package dev.granary.files.internal.read;

import java.util.List;
import org.jspecify.annotations.Nullable;

/** One pass over a source. A fault in the file is bad input that names its place. */
public interface Records extends AutoCloseable {
  /** Moves to the next record, and says whether there is one. */
  boolean next();

  /** The columns met so far. In JSON a later record may add more. */
  List<String> columns();

  @Nullable Cell cell(int column);

  /** Where the current record is in its file, such as "line 12". */
  String place();

  /** What a person should know about how the file was read, once the pass has ended. */
  default List<String> notes() {
    return List.of();
  }

  @Override
  void close();
}
