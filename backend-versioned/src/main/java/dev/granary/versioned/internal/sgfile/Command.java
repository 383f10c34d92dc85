package dev.granary.versioned.internal.sgfile;

import dev.granary.versioned.Source;
import dev.granary.versioned.Take;
import java.util.List;
import java.util.Optional;

/** One command of a SGFile. */
sealed interface Command {
  int line();

  /** Chooses the repository that later steps change, and the image that they start from. */
  record Output(int line, String repository, Optional<String> start) implements Command {}

  /** With no takes, of all tables. */
  record Import(int line, Source source, List<Take> takes) implements Command {}

  record Statement(int line, String sql) implements Command {}
}
