package dev.granary.internal.access;

import dev.granary.spi.ReadSession;
import dev.granary.value.Row;
import java.util.List;
import java.util.stream.Stream;

/** What a copy reads beyond a {@link dev.granary.Reader}'s calls. Each reader of a store has it. */
public interface Exporter {
  /** All rows, in the order of their keys; see {@link ReadSession#export}. Close the stream. */
  Stream<Row> export(String table);

  /** See {@link ReadSession#sqlObjects}. */
  List<String> sqlObjects();
}
