package dev.granary;

import java.time.Instant;

/**
 * A store as it was at one moment, with the table definitions of that moment. It never changes.
 * Thread-safe, and holds nothing that needs closing. Once it is dropped, reads are not found.
 */
public interface Snapshot extends Reader {
  String name();

  Instant created();
}
