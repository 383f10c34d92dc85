package dev.granary.spring.internal.transaction;

import static org.springframework.transaction.support.TransactionSynchronizationManager.bindResource;
import static org.springframework.transaction.support.TransactionSynchronizationManager.getResource;
import static org.springframework.transaction.support.TransactionSynchronizationManager.getResourceMap;
import static org.springframework.transaction.support.TransactionSynchronizationManager.registerSynchronization;
import static org.springframework.transaction.support.TransactionSynchronizationManager.unbindResource;
import static org.springframework.transaction.support.TransactionSynchronizationManager.unbindResourceIfPossible;

import dev.granary.ManualTransaction;
import dev.granary.Transaction;
import dev.granary.TransactionOptions;
import dev.granary.error.GranaryException;
import java.sql.Connection;
import java.util.ArrayDeque;
import java.util.Comparator;
import java.util.Deque;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.springframework.transaction.support.TransactionSynchronization;

/**
 * One store's own transaction within one of Spring's. {@link StoreTransactionManager} commits it.
 * Under any other manager it commits just after that one's transaction.
 */
final class Participation implements TransactionSynchronization {
  private record Part(Object savepoint, ManualTransaction nested) {}

  private final SpringStore owner;
  private final Deque<Part> parts = new ArrayDeque<>();
  private @Nullable ManualTransaction root;
  private @Nullable Connection lent;
  private boolean writes;
  private boolean over;

  private Participation(SpringStore owner) {
    this.owner = owner;
  }

  /** That of the thread's transaction. */
  static Participation of(SpringStore owner) {
    if (getResource(owner) instanceof Participation known) {
      return known;
    }
    Participation fresh = new Participation(owner);
    bindResource(owner, fresh);
    registerSynchronization(fresh);
    return fresh;
  }

  /** The main store's comes first. */
  static List<Participation> all() {
    return getResourceMap().values().stream()
        .filter(Participation.class::isInstance)
        .map(Participation.class::cast)
        .sorted(Comparator.comparing(each -> !each.owner.isMain()))
        .toList();
  }

  boolean isOver() {
    return over;
  }

  Transaction transaction() {
    if (root == null) {
      TransactionOptions options = SpringOptions.ofTransaction();
      root = owner.begin(options);
      writes = !options.isReadOnly();
    }
    return root.transaction();
  }

  Connection connection() {
    Transaction transaction = transaction();
    if (lent == null) {
      lent = transaction.extension(Connection.class);
    }
    return lent;
  }

  void verify() {
    if (root != null) {
      root.verify();
    }
  }

  void commit() {
    over = true;
    try {
      while (!parts.isEmpty()) {
        parts.pop().nested().commit();
      }
      if (root != null) {
        root.commit();
      }
    } finally {
      discard();
    }
  }

  void rollBack() {
    over = true;
    discard();
  }

  void release(Object savepoint) {
    while (has(savepoint)) {
      parts.pop().nested().commit();
    }
  }

  @Override
  public void savepoint(Object savepoint) {
    if (root != null) {
      parts.push(new Part(savepoint, root.nest()));
    }
  }

  @Override
  public void savepointRollback(Object savepoint) {
    if (!has(savepoint)) {
      // All of this transaction came after it.
      discard();
    }
    while (has(savepoint)) {
      parts.pop().nested().close();
    }
    savepoint(savepoint);
  }

  @Override
  public void suspend() {
    unbindResource(owner);
    if (root != null) {
      root.suspend();
      owner.countSuspended(writes ? 1 : 0);
    }
  }

  @Override
  public void resume() {
    bindResource(owner, this);
    if (root != null) {
      owner.countSuspended(writes ? -1 : 0);
      root.resume();
    }
  }

  @Override
  public int getOrder() {
    return HIGHEST_PRECEDENCE + (owner.isMain() ? 0 : 1);
  }

  /** After a TransactionException, Spring would not roll its own transaction back. */
  @Override
  public void beforeCommit(boolean readOnly) {
    try {
      verify();
    } catch (GranaryException failure) {
      throw StoreTransactionManager.translated(failure);
    }
  }

  @Override
  public void afterCommit() {
    commit();
  }

  @Override
  public void afterCompletion(int status) {
    unbindResourceIfPossible(owner);
    if (status == STATUS_COMMITTED) {
      commit();
    } else {
      rollBack();
    }
  }

  private boolean has(Object savepoint) {
    return parts.stream().anyMatch(part -> part.savepoint().equals(savepoint));
  }

  private void discard() {
    ManualTransaction open = root;
    root = null;
    lent = null;
    parts.clear();
    if (open != null) {
      open.close();
    }
  }
}
