package dev.granary.rpc.internal.library;

import dev.granary.rpc.internal.function.UserDatabase;
import dev.granary.rpc.internal.service.RpcDatabases;
import dev.granary.spi.AutoCommit;
import dev.granary.spi.ReadSession;
import dev.granary.spi.SnapshotKeeper;
import dev.granary.spi.WriteSession;
import dev.granary.sql.internal.postgres.table.SchemaTables;
import dev.granary.sql.internal.session.SqlBackend;
import dev.granary.sql.internal.statement.Dialect;
import dev.granary.sql.internal.transaction.TransactionMode;
import jakarta.inject.Inject;

/**
 * One schema as one role. PostgreSQL decides every permission, as the role runs every statement.
 */
public final class RpcBackend implements SqlBackend {
  private final SchemaTables tables;
  private final SchemaSnapshots snapshots;
  private final Runnable closing;

  /** Makes the backend of the configured login. */
  @Inject
  RpcBackend(RpcDatabases site) {
    this(UserDatabase.of(site.configured()), site.settings().schema(), false, site::close);
  }

  private RpcBackend(
      UserDatabase database, String schema, boolean guardsEveryGet, Runnable closing) {
    this.tables =
        new SchemaTables(
            database,
            new FunctionCatalog(schema),
            Routes.USER,
            Routes::checkTables,
            guardsEveryGet);
    this.snapshots = new SchemaSnapshots(database, schema);
    this.closing = closing;
  }

  /**
   * With a user's role, whose connections the store owns. A revoked login holds from the next call.
   */
  public static RpcBackend asUser(UserDatabase database, String schema) {
    return new RpcBackend(database, schema, true, () -> {});
  }

  @Override
  public ReadSession read(ReadSession.Scope scope) {
    return tables.read();
  }

  @Override
  public ReadSession read(TransactionMode mode) {
    return tables.read(mode);
  }

  @Override
  public WriteSession write(TransactionMode mode) {
    return tables.write(mode);
  }

  @Override
  public AutoCommit autoCommit(TransactionMode mode) {
    return tables.autoCommit(mode);
  }

  @Override
  public SnapshotKeeper snapshots() {
    return snapshots;
  }

  /** Returns the dialect of plain SQL, which words broken constraints as the API does. */
  public Dialect dialect() {
    return tables.dialect();
  }

  @Override
  public void close() {
    closing.run();
  }
}
