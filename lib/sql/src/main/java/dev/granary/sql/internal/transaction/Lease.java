package dev.granary.sql.internal.transaction;

import static java.util.Objects.requireNonNull;

import dev.granary.internal.Resources;
import dev.granary.sql.internal.jdbc.SqlConnection;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * A connection on loan and its transaction, for one thread at a time. Closing it rolls back what is
 * not committed. Each engine has a subclass, and backends add to a transaction through hooks.
 */
public abstract class Lease implements AutoCloseable {
  private final SqlConnection sql;
  private @Nullable TransactionMode open;
  private Runnable beforeCommit = Lease::nothing;
  private Runnable afterCommit = Lease::nothing;
  private Runnable onClose = Lease::nothing;
  private boolean committed;
  private boolean closed;
  private @Nullable Supervision supervision;

  protected Lease(SqlConnection sql) {
    this.sql = sql;
  }

  public final SqlConnection sql() {
    return sql;
  }

  /**
   * Whether others use the server's session too, so that Granary's settings hold only in a
   * transaction.
   */
  public boolean isShared() {
    return false;
  }

  /** The mode of the open transaction. */
  public final TransactionMode mode() {
    return requireNonNull(open);
  }

  /** Starts the transaction. If that fails, the lease is closed. */
  public final void begin(TransactionMode options) {
    try {
      supervise(options);
      open = start(options);
    } catch (RuntimeException | Error failure) {
      Resources.cleanUp(failure, this::close);
      throw failure;
    }
  }

  /** Rolls back, and begins again as before, at a later moment. */
  public final void restart() {
    TransactionMode options = requireNonNull(open);
    rollBack();
    start(options);
  }

  /** Changes settings for the rest of the transaction, and for a restart of it. */
  public final void set(Map<String, String> settings) {
    open = requireNonNull(open).setting(settings);
    apply(settings);
  }

  /** Adds a hook that runs as the last work of the transaction, and can still fail it. */
  public final void beforeCommit(Runnable hook) {
    beforeCommit = both(beforeCommit, hook);
  }

  /**
   * Adds a hook that runs once a committed transaction has given its connection back, and so may
   * borrow another.
   */
  public final void afterCommit(Runnable hook) {
    afterCommit = both(afterCommit, hook);
  }

  /**
   * Adds a hook that runs once the connection is given back, whatever became of the transaction.
   */
  public final void onClose(Runnable hook) {
    onClose = both(onClose, hook);
  }

  public final void commit() {
    beforeCommit.run();
    if (open != null) {
      open.deadline().check();
    }
    finish();
    open = null;
    committed = true;
  }

  @Override
  public final void close() {
    if (closed) {
      return;
    }
    closed = true;
    try {
      if (supervision != null) {
        supervision.end();
      }
      release(open != null);
    } finally {
      onClose.run();
    }
    if (committed) {
      afterCommit.run();
    }
  }

  /** Has the lease watched from now on, if a transaction of this mode may have to be stopped. */
  public final void supervise(TransactionMode mode) {
    if (supervision == null) {
      supervision =
          stopper(mode)
              .map(stopper -> Supervision.start(sql, mode.deadline(), stopper))
              .orElse(null);
    }
  }

  protected abstract Optional<Supervision.Stopper> stopper(TransactionMode mode);

  /** Returns the mode that the transaction has got. */
  protected abstract TransactionMode start(TransactionMode options);

  protected abstract void apply(Map<String, String> settings);

  /**
   * Commits. Throws {@link dev.granary.error.OutcomeUnknownException} if that may have succeeded.
   */
  protected abstract void finish();

  protected abstract void rollBack();

  /** Gives the connection back, or closes it for good if it is unfit for another loan. */
  protected abstract void release(boolean inTransaction);

  private static Runnable both(Runnable first, Runnable second) {
    return () -> {
      first.run();
      second.run();
    };
  }

  private static void nothing() {}
}
