package dev.granary.spring.internal.transaction;

import static java.util.Objects.requireNonNull;
import static org.springframework.transaction.support.TransactionSynchronizationManager.bindResource;
import static org.springframework.transaction.support.TransactionSynchronizationManager.getResource;
import static org.springframework.transaction.support.TransactionSynchronizationManager.setActualTransactionActive;
import static org.springframework.transaction.support.TransactionSynchronizationManager.unbindResource;

import dev.granary.error.GranaryException;
import dev.granary.spring.GranaryExceptionTranslator;
import org.jspecify.annotations.Nullable;
import org.springframework.transaction.CannotCreateTransactionException;
import org.springframework.transaction.SavepointManager;
import org.springframework.transaction.TransactionDefinition;
import org.springframework.transaction.support.AbstractPlatformTransactionManager;
import org.springframework.transaction.support.DefaultTransactionStatus;
import org.springframework.transaction.support.ResourceHolderSupport;
import org.springframework.transaction.support.SmartTransactionObject;

/**
 * Spring's transactions where the application has no database but Granary's. Each store begins its
 * own at its first call.
 */
public final class StoreTransactionManager extends AbstractPlatformTransactionManager {
  private static final long serialVersionUID = 1;

  public StoreTransactionManager() {
    setNestedTransactionAllowed(true);
  }

  static RuntimeException translated(GranaryException failure) {
    return requireNonNull(new GranaryExceptionTranslator().translateExceptionIfPossible(failure));
  }

  @Override
  protected Object doGetTransaction() {
    return new Handle((State) getResource(this));
  }

  @Override
  protected boolean isExistingTransaction(Object transaction) {
    return ((Handle) transaction).state != null;
  }

  @Override
  protected void doBegin(Object transaction, TransactionDefinition definition) {
    State state = new State();
    int seconds = determineTimeout(definition);
    if (seconds != TransactionDefinition.TIMEOUT_DEFAULT) {
      state.setTimeoutInSeconds(seconds);
    }
    ((Handle) transaction).state = state;
    bindResource(this, state);
  }

  @Override
  protected Object doSuspend(Object transaction) {
    ((Handle) transaction).state = null;
    return unbindResource(this);
  }

  @Override
  protected void doResume(@Nullable Object transaction, Object suspended) {
    bindResource(this, suspended);
  }

  @Override
  protected void doCommit(DefaultTransactionStatus status) {
    // What runs after the commit is outside the transaction.
    setActualTransactionActive(false);
    try {
      Participation.all().forEach(Participation::commit);
    } catch (GranaryException failure) {
      throw translated(failure);
    }
  }

  @Override
  protected void doRollback(DefaultTransactionStatus status) {
    Participation.all().forEach(Participation::rollBack);
  }

  @Override
  protected void doSetRollbackOnly(DefaultTransactionStatus status) {
    ((Handle) status.getTransaction()).state().setRollbackOnly();
  }

  @Override
  protected void doCleanupAfterCompletion(Object transaction) {
    unbindResource(this);
  }

  private static final class State extends ResourceHolderSupport {}

  /** Participations hear of savepoints from Spring itself, but not of their release. */
  private static final class Handle implements SmartTransactionObject, SavepointManager {
    private @Nullable State state;

    Handle(@Nullable State state) {
      this.state = state;
    }

    State state() {
      return requireNonNull(state);
    }

    @Override
    public boolean isRollbackOnly() {
      return state != null && state.isRollbackOnly();
    }

    @Override
    public Object createSavepoint() {
      if (isRollbackOnly()) {
        throw new CannotCreateTransactionException("The transaction is bound to roll back.");
      }
      return new Object();
    }

    @Override
    public void rollbackToSavepoint(Object savepoint) {
      state().resetRollbackOnly();
    }

    @Override
    public void releaseSavepoint(Object savepoint) {
      Participation.all().forEach(each -> each.release(savepoint));
    }
  }
}
