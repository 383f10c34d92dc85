package dev.granary.sql.internal.transaction;

import dev.granary.internal.retry.Deadline;
import dev.granary.sql.internal.jdbc.SqlConnection;
import java.sql.SQLException;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;

/**
 * Stops the work of one lease when its time is up, its thread is interrupted in a wait, or it has
 * become a burden to the server.
 */
public final class Supervision implements Runnable {
  /** How long a server has to react to a cancel. */
  private static final int PATIENCE_TICKS = 40;

  /** How an engine's work is stopped from another thread. */
  public interface Stopper {
    /** Makes the running statement fail. */
    void cancel() throws SQLException;

    /** Ends the transaction at once, if the engine can. */
    default void abort() throws SQLException {}

    /**
     * Why a transaction that has been idle for so long in all must end, if it must. This never
     * waits.
     */
    default Optional<String> burden(Duration idle) {
      return Optional.empty();
    }
  }

  private final SqlConnection connection;
  private final Deadline deadline;
  private final Stopper stopper;
  private final AtomicBoolean acting = new AtomicBoolean();
  private SqlConnection.@Nullable Call seen;
  private int idleTicks;
  private int stoppedTicks;
  private boolean ended;

  private Supervision(SqlConnection connection, Deadline deadline, Stopper stopper) {
    this.connection = connection;
    this.deadline = deadline;
    this.stopper = stopper;
  }

  static Supervision start(SqlConnection connection, Deadline deadline, Stopper stopper) {
    Supervision supervision = new Supervision(connection, deadline, stopper);
    connection.showCalls(true);
    Watchdog.watch(supervision);
    return supervision;
  }

  /** Waits for a cancel that is under way, which must not reach the connection's next user. */
  synchronized void end() {
    ended = true;
    Watchdog.forget(this);
    connection.showCalls(false);
  }

  @Override
  public void run() {
    SqlConnection.Call call = connection.runningCall();
    boolean waiting = call != null && call.equals(seen);
    seen = call;
    idleTicks += call == null ? 1 : 0;
    if (connection.stoppedBecause().isPresent()) {
      stoppedTicks++;
      act(connection.stoppedBecause().orElseThrow(), call == null || stoppedTicks > PATIENCE_TICKS);
    } else if (deadline.hasPassed()) {
      act(String.valueOf(deadline.exceeded(null).getMessage()), false);
    } else if (call != null && waiting && call.thread().isInterrupted()) {
      act("The call was cancelled, as its thread was interrupted.", false);
    } else if (call == null) {
      stopper.burden(Watchdog.TICK.multipliedBy(idleTicks)).ifPresent(reason -> act(reason, true));
    }
  }

  private void act(String reason, boolean abort) {
    if (acting.compareAndSet(false, true)) {
      Watchdog.inBackground(
          () -> {
            try {
              stop(reason, abort);
            } finally {
              acting.set(false);
            }
          });
    }
  }

  private synchronized void stop(String reason, boolean abort) {
    if (ended) {
      return;
    }
    connection.stop(reason);
    try {
      if (abort) {
        Watchdog.forget(this);
        stopper.abort();
      } else if (connection.runningCall() != null) {
        stopper.cancel();
      }
    } catch (SQLException gone) {
      // A connection that is lost runs nothing more.
    }
  }
}
