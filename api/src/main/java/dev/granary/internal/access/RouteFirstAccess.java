package dev.granary.internal.access;

import com.google.common.collect.Lists;
import dev.granary.Route;
import dev.granary.error.ConflictException;
import dev.granary.error.GranaryException;
import dev.granary.schema.Column;
import dev.granary.schema.Table;
import dev.granary.spi.AutoCommit;
import dev.granary.spi.Backend;
import dev.granary.spi.ReadSession;
import dev.granary.value.Key;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Access for a call outside any transaction. The call is checked and routed with the definitions
 * that the backend remembers. Only then is a session opened, if one is needed at all, and it must
 * confirm those definitions.
 */
final class RouteFirstAccess extends Access {
  private final Backend backend;
  private final Supplier<? extends ReadSession> opener;
  private final boolean oneStatement;
  private final RowTurns turns;
  private @Nullable Runnable endOfTurn;
  private final List<Table> remembered = new ArrayList<>(1);
  private @Nullable ReadSession session;

  /** Whether the backend has had the call, and so has compared the definitions itself. */
  private boolean reachedBackend;

  private boolean outdated;

  /**
   * {@code oneStatement} says that the call needs no transaction around it, and holds its whole
   * result in memory.
   */
  RouteFirstAccess(
      Backend backend,
      StoreContext context,
      Supplier<? extends ReadSession> opener,
      boolean oneStatement) {
    super(context.router(), false, Optional.empty());
    this.turns = context.turns();
    this.backend = backend;
    this.opener = opener;
    this.oneStatement = oneStatement;
  }

  @Override
  Optional<Table> find(String name) {
    Optional<Table> known =
        session == null ? backend.autoCommit().definition(name) : Optional.empty();
    known.ifPresent(remembered::add);
    return known.isPresent() ? known : super.find(name);
  }

  @Override
  ReadSession session() {
    if (session == null) {
      reachedBackend = true;
      session = opener.get();
      outdated = !confirms(session);
      if (outdated) {
        throw ConflictException.lostRace("The definition of a table changed meanwhile. Try again.");
      }
    }
    return session;
  }

  @Override
  <T> Optional<T> offer(Function<AutoCommit, Optional<T>> call) {
    if (!oneStatement || session != null) {
      return Optional.empty();
    }
    reachedBackend = true;
    return call.apply(backend.autoCommit());
  }

  @Override
  Route answered(Route asked) {
    return session == null ? asked : session.answered(asked);
  }

  @Override
  boolean usedRememberedDefinition() {
    return session != null && session.usedRememberedDefinition();
  }

  /**
   * Confirms the definitions of a call that has succeeded without the backend, as {@code explain}
   * does.
   */
  void confirm() {
    if (!reachedBackend) {
      session();
    }
  }

  /** Commits the session, if the call has opened one and the storage is still open. */
  void commit(BackendGuard guard) {
    confirm();
    if (session != null) {
      guard.checkOpen();
      writer().commit();
    }
  }

  /**
   * Whether a failure may have come of an outdated definition, so that the call must be made again.
   * If a check or the router refused the call, this has to ask the backend.
   */
  boolean wasOutdated(RuntimeException failure) {
    if (reachedBackend || remembered.isEmpty()) {
      return outdated;
    }
    try (ReadSession present = backend.read(ReadSession.Scope.MANY_READS)) {
      return !confirms(present);
    } catch (GranaryException unknown) {
      unknown.addSuppressed(failure);
      throw unknown;
    }
  }

  @Override
  public void close() {
    try {
      if (session != null) {
        session.close();
      }
    } finally {
      if (endOfTurn != null) {
        endOfTurn.run();
      }
    }
  }

  /** A session that is open may hold what the thread whose turn it is waits for. */
  @Override
  void takeTurn(Table table, Key key) {
    if (session == null && endOfTurn == null) {
      endOfTurn = turns.take(table.name(), key);
    }
  }

  @SuppressWarnings(
      "ReferenceEquality") // A backend mostly returns the very definition that it remembers.
  private boolean confirms(ReadSession present) {
    for (Table table : remembered) {
      Table now = present.table(table.name()).orElse(null);
      if (now != table
          && (now == null
              || !now.equals(table)
              || !now.labels().equals(table.labels())
              || !fillers(now).equals(fillers(table)))) {
        return false;
      }
    }
    return true;
  }

  private static List<Column.Filler> fillers(Table table) {
    return Lists.transform(table.columns(), Column::filler);
  }
}
