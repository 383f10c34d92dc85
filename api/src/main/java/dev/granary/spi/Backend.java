package dev.granary.spi;

import dev.granary.TransactionOptions;
import java.util.Set;

/**
 * One open store. Thread-safe. It and its sessions throw only {@link
 * dev.granary.error.GranaryException}s, and what a caller's own stream throws.
 */
public interface Backend extends AutoCloseable {
  /**
   * What a backend may do itself. The API does the rest for it, and hands it nothing of that kind.
   */
  enum Feature {
    /**
     * Defaults, checks, references that act on deletion, indexes that are partial or ignore case,
     * and the alterations of those, of a table's name, and of a column's type and need for a value.
     * Otherwise the API keeps the rules in the annotation {@code granary.rules}, and copies a table
     * to alter it.
     */
    RULES
  }

  default Set<Feature> features() {
    return Set.of();
  }

  /** Starts a session that sees all that is committed. */
  ReadSession read(ReadSession.Scope scope);

  /**
   * Starts a serializable transaction. It may wait for other writers, or fail now or later with a
   * conflict. Its writes of rows must not wait for read sessions, which the same thread may have
   * open.
   */
  WriteSession write();

  /** As {@link #write}, for a transaction that does nothing but change definitions. */
  default WriteSession writeSchema() {
    return write();
  }

  /**
   * A view whose transactions and single writes run with these options. It is never closed. The API
   * itself retries, refuses writes where they are read-only, and checks the time-out between calls,
   * and a serializable transaction serves for every isolation level. So a backend need do nothing.
   */
  default Backend with(TransactionOptions options) {
    return this;
  }

  /**
   * Lets a call be routed before its session is opened, and perhaps be answered without one. It is
   * used only with {@link Feature#RULES}.
   */
  default AutoCommit autoCommit() {
    return AutoCommit.NONE;
  }

  SnapshotKeeper snapshots();

  /** Called once, possibly while sessions are open. Those must still be able to close. */
  @Override
  void close();
}
