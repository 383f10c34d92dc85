package dev.granary.cli;

import dev.granary.Storage;
import dev.granary.value.Row;
import java.util.List;
import java.util.stream.Stream;

/**
 * One call of the command line, with its global options. Use it only while a command runs, except
 * for {@link #implying}.
 */
public interface CommandContext {
  /** The same call for a command of one backend, which then needs no {@code --backend}. */
  CommandContext implying(String backend);

  /**
   * Opens the store that the options choose, which the caller closes. If there is none, that is not
   * found.
   */
  Storage open();

  /** As {@link #open}, but creates the store if there is none. */
  Storage openOrCreate();

  /** Prints rows on standard output, in the format that {@code --format} chooses. */
  void print(List<String> columns, Stream<Row> rows);

  /** Prints one line on standard error. */
  void say(String message);
}
