package dev.granary.rpc.internal.library;

import dev.granary.rpc.internal.function.FunctionDialect;
import dev.granary.rpc.internal.function.UserDatabase;
import dev.granary.spi.Backend;
import dev.granary.spi.ReadSession;
import dev.granary.spi.SnapshotKeeper;
import dev.granary.spi.WriteSession;
import dev.granary.sql.internal.postgres.server.Database;

/** One schema as one role. It owns no connections. */
public final class FunctionBackend implements Backend {
  private final UserDatabase database;
  private final String schema;
  private final Runnable closing;
  private final HeldTables parsed = new HeldTables();

  public FunctionBackend(UserDatabase database, String schema, Runnable closing) {
    this.database = database;
    this.schema = schema;
    this.closing = closing;
  }

  @Override
  public ReadSession read(ReadSession.Scope scope) {
    return new FunctionSession(database, schema, parsed, "REPEATABLE READ", null);
  }

  @Override
  public WriteSession write() {
    return new FunctionTransaction(database, schema, parsed);
  }

  @Override
  public SnapshotKeeper snapshots() {
    return new Copies(database, schema, parsed);
  }

  /** For plain SQL, whose refusals are worded as the API's. */
  public FunctionDialect dialect(Database apart) {
    return new FunctionDialect(refusal -> parsed.explain(apart, refusal));
  }

  @Override
  public void close() {
    closing.run();
  }
}
