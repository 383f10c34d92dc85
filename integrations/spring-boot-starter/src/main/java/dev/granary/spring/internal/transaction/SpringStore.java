package dev.granary.spring.internal.transaction;

import static org.springframework.transaction.support.TransactionSynchronizationManager.getResource;
import static org.springframework.transaction.support.TransactionSynchronizationManager.isActualTransactionActive;
import static org.springframework.transaction.support.TransactionSynchronizationManager.isSynchronizationActive;

import com.google.common.reflect.AbstractInvocationHandler;
import com.google.common.reflect.Reflection;
import dev.granary.ManualTransaction;
import dev.granary.Metadata;
import dev.granary.Storage;
import dev.granary.Store;
import dev.granary.Transaction;
import dev.granary.TransactionOptions;
import dev.granary.error.UnavailableException;
import dev.granary.spring.Authorship;
import dev.granary.sql.CallerTransactions;
import dev.granary.sql.PlainSql;
import dev.granary.temporal.Temporal;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.Optional;
import java.util.function.Supplier;
import javax.sql.DataSource;
import org.jspecify.annotations.Nullable;
import org.springframework.jdbc.datasource.ConnectionHolder;
import org.springframework.transaction.CannotCreateTransactionException;
import org.springframework.transaction.support.TransactionSynchronizationManager;

/** One open store, whose views follow the thread's transaction. */
public final class SpringStore {
  private final boolean main;
  private final Storage storage;
  private final Optional<DataSource> shared;
  private final Supplier<DataSource> plain;
  private final Authorship authorship;

  @SuppressWarnings("ThreadLocalUsage") // It is about this store.
  private final ThreadLocal<Integer> suspendedWriters = ThreadLocal.withInitial(() -> 0);

  /**
   * @param shared the application's pool, if the store uses that
   * @param plain the store's connections for SQL outside a transaction
   */
  public SpringStore(
      boolean main,
      Storage storage,
      Optional<DataSource> shared,
      Supplier<DataSource> plain,
      Authorship authorship) {
    this.main = main;
    this.storage = storage;
    this.shared = shared;
    this.plain = plain;
    this.authorship = authorship;
  }

  public Storage storage() {
    return storage;
  }

  public Store store() {
    return storage.contextualStore(
        () ->
            transaction()
                .map(Store.class::cast)
                .orElseGet(() -> signed(storage.store(), TransactionOptions.defaults())));
  }

  public Metadata metadata() {
    return following(
        Metadata.class,
        () -> transaction().map(Transaction::metadata).orElseGet(storage::metadata));
  }

  /** One that can take part in a transaction does. Any other refuses to write during one. */
  public <T> T extension(Class<T> type) {
    return following(
        type,
        () -> {
          Optional<Transaction> transaction = transaction();
          if (type == PlainSql.class && transaction.isPresent()) {
            return transaction.get().extension(type);
          }
          T alone = storage.extension(type);
          return type.getName().equals("dev.granary.temporal.Temporal")
              ? type.cast(
                  TemporalViews.of(
                      alone,
                      joined().isPresent() ? Optional.empty() : transaction,
                      authorship.sign(TransactionOptions.defaults())))
              : alone;
        });
  }

  /** A connection in the thread's transaction, if there is one. */
  public Connection connection() throws SQLException {
    Optional<Participation> participation = participation();
    if (participation.isPresent()) {
      // The transaction behind it begins anew after some rollbacks to a savepoint.
      return following(
          Connection.class,
          () -> participation.get().isOver() ? null : participation.get().connection());
    }
    Optional<Transaction> own = storage.currentTransaction();
    return own.isPresent() ? own.get().extension(Connection.class) : plain.get().getConnection();
  }

  ManualTransaction begin(TransactionOptions options) {
    if (!options.isReadOnly()
        && suspendedWriters.get() > 0
        && storage.backend().equals("sqlite-split")) {
      throw new CannotCreateTransactionException(
          "SQLite has one writer at a time, and this thread's suspended transaction is that one."
              + " Make one of them read-only, or use NESTED.");
    }
    return storage.begin(authorship.sign(options));
  }

  boolean isMain() {
    return main;
  }

  void countSuspended(int writers) {
    suspendedWriters.set(suspendedWriters.get() + writers);
  }

  private Optional<Transaction> transaction() {
    Optional<Connection> joined = joined();
    if (joined.isPresent()) {
      TransactionSynchronizationManager.registerSynchronization(new AbortCheck(joined.get()));
      return Optional.of(
          (Transaction)
              signed(
                  storage.extension(CallerTransactions.class).join(joined.get()),
                  SpringOptions.withLimits(TransactionOptions.defaults())));
    }
    return participation().map(Participation::transaction).or(storage::currentTransaction);
  }

  private Optional<Participation> participation() {
    return isInTransaction()
        ? Optional.of(Participation.of(this)).filter(found -> !found.isOver())
        : Optional.empty();
  }

  /** The connection on which the application's manager has the thread's transaction. */
  private Optional<Connection> joined() {
    if (shared.isEmpty()
        || !isInTransaction()
        || !(getResource(shared.get()) instanceof ConnectionHolder holder)) {
      return Optional.empty();
    }
    try {
      return holder.getConnection().getAutoCommit()
          ? Optional.empty()
          : Optional.of(holder.getConnection());
    } catch (SQLException failure) {
      throw new UnavailableException("The transaction has lost its connection.", failure);
    }
  }

  private Store signed(Store store, TransactionOptions options) {
    TransactionOptions all = authorship.sign(options);
    return all.equals(TransactionOptions.defaults()) ? store : store.with(all);
  }

  private static boolean isInTransaction() {
    return isSynchronizationActive() && isActualTransactionActive();
  }

  /** Sends each call to the target of that moment, and ignores a close. */
  private static <T> T following(Class<T> type, Supplier<? extends @Nullable T> target) {
    return Reflection.newProxy(
        type,
        new AbstractInvocationHandler() {
          @Override
          protected @Nullable Object handleInvocation(
              Object proxy, Method method, @Nullable Object[] arguments) throws Throwable {
            if (method.getName().equals("close")) {
              return null;
            }
            T now = target.get();
            if (now == null) {
              throw new SQLException("The transaction of this connection has ended.");
            }
            try {
              return method.invoke(now, arguments);
            } catch (InvocationTargetException wrapped) {
              throw wrapped.getTargetException();
            }
          }
        });
  }

  /** Apart, so that it is loaded only with that backend. */
  private static final class TemporalViews {
    static Object of(
        Object extension, Optional<Transaction> transaction, TransactionOptions signed) {
      Temporal temporal = (Temporal) extension;
      return transaction
          .map(temporal::in)
          .orElseGet(
              () -> signed.who().isEmpty() ? temporal : temporal.by(signed.who(), signed.why()));
    }
  }
}
