package dev.granary.versioned.internal.read;

import dev.granary.spi.ReadSession;
import dev.granary.versioned.internal.meta.MetaTables;
import java.util.Optional;
import java.util.Set;

/** An image or the checked-out tables, as a comparison sees them. */
interface Side {
  ReadSession session();

  /** Empty for the checked-out tables. */
  Optional<String> name();

  MetaTables meta();

  Set<String> tableNames();

  Optional<Version> version(String table);

  long count(String table);

  /** The same for two tables only if they have the same definition and rows. */
  Optional<String> contentId(String table);
}
