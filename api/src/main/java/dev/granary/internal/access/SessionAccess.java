package dev.granary.internal.access;

import dev.granary.Router;
import dev.granary.spi.ReadSession;
import dev.granary.value.Row;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Access through a session that is open already. */
final class SessionAccess extends Access {
  private final ReadSession session;

  /** Present if the session serves several calls, and so outlives this one. */
  private final @Nullable OpenStreams shared;

  SessionAccess(
      ReadSession session,
      Router router,
      boolean inTransaction,
      Optional<String> snapshot,
      @Nullable OpenStreams shared) {
    super(router, inTransaction, snapshot);
    this.session = session;
    this.shared = shared;
  }

  @Override
  ReadSession session() {
    return session;
  }

  @Override
  Stream<Row> handOut(Set<String> tables, Stream<Row> rows) {
    return shared == null ? rows : shared.track(tables, rows);
  }

  @Override
  public void close() {
    if (shared == null) {
      session.close();
    }
  }
}
