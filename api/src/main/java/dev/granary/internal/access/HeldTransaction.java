package dev.granary.internal.access;

import dev.granary.ManualTransaction;
import dev.granary.Transaction;
import dev.granary.TransactionOptions;
import dev.granary.error.BadInputException;
import dev.granary.internal.Resources;
import dev.granary.spi.WriteSession;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** A transaction that stays open between its caller's calls. */
final class HeldTransaction implements ManualTransaction {
  private final OpenTransaction open;
  private final WriteSession session;
  private final CallMonitor.Watch watch;
  private final Deque<Part> parts = new ArrayDeque<>();
  private boolean bound;
  private boolean ended;

  HeldTransaction(OpenTransaction open, WriteSession session, CallMonitor.Watch watch) {
    this.open = open;
    this.session = session;
    this.watch = watch;
    resume();
  }

  @Override
  public Transaction transaction() {
    return open;
  }

  @Override
  public ManualTransaction nest() {
    parts.push(new Part(open.nest(TransactionOptions.defaults())));
    return parts.element();
  }

  @Override
  public void verify() {
    open.checkUsable();
  }

  @Override
  public void suspend() {
    if (bound) {
      bound = false;
      open.guard.leave();
    }
  }

  @Override
  public void resume() {
    if (!bound && !ended) {
      open.guard.enter(open);
      bound = true;
    }
  }

  @Override
  public void commit() {
    try {
      verify();
      checkInnermost(null);
      ended = true;
      open.end();
      session.commit();
    } catch (RuntimeException | Error failure) {
      Resources.cleanUp(failure, () -> release(failure));
      throw failure;
    }
    release(null);
    open.committed();
  }

  @Override
  public void close() {
    if (!ended) {
      release(null);
    }
  }

  private void release(@Nullable Throwable failure) {
    ended = true;
    parts.clear();
    suspend();
    try (session) {
      open.end();
    } finally {
      watch.end(failure);
    }
  }

  private void checkInnermost(@Nullable Part part) {
    if (!Objects.equals(parts.peek(), part)) {
      throw new BadInputException(
          "A transaction can commit only once, and after all its nested parts have ended.");
    }
  }

  private final class Part implements ManualTransaction {
    private final OpenTransaction.Savepoint savepoint;

    Part(OpenTransaction.Savepoint savepoint) {
      this.savepoint = savepoint;
    }

    @Override
    public Transaction transaction() {
      return open;
    }

    @Override
    public ManualTransaction nest() {
      return HeldTransaction.this.nest();
    }

    @Override
    public void verify() {
      open.checkUsable();
    }

    @Override
    public void suspend() {
      HeldTransaction.this.suspend();
    }

    @Override
    public void resume() {
      HeldTransaction.this.resume();
    }

    @Override
    public void commit() {
      try {
        verify();
        checkInnermost(this);
      } catch (RuntimeException failure) {
        Resources.cleanUp(failure, this::close);
        throw failure;
      }
      parts.pop().savepoint.keep();
    }

    @Override
    public void close() {
      while (parts.contains(this)) {
        parts
            .pop()
            .savepoint
            .undo(new BadInputException("A nested transaction could not be rolled back."));
      }
    }
  }
}
