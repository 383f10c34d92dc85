package dev.granary.rpc.internal;

import dev.granary.rpc.MetadataRpc;
import dev.granary.rpc.internal.library.Routes;
import dev.granary.rpc.internal.library.RpcBackend;
import dev.granary.rpc.internal.method.Service;
import dev.granary.rpc.internal.service.RpcDatabases;
import dev.granary.rpc.internal.settings.RpcSettings;
import dev.granary.spi.BackendProvider;
import dev.granary.sql.internal.postgres.server.Database;
import dev.granary.sql.internal.postgres.store.PostgresModule;
import dev.granary.sql.internal.statement.Dialect;

/** The bindings of one store. Each is made when it is first asked for. */
final class RpcModule extends PostgresModule {
  private final BackendProvider provider;
  private final RpcSettings settings;

  RpcModule(BackendProvider provider, RpcSettings settings) {
    this.provider = provider;
    this.settings = settings;
  }

  @Override
  protected void configure() {
    bind(BackendProvider.class).toInstance(provider);
    bind(RpcSettings.class).toInstance(settings);
    bindPostgres(settings.postgres());

    part(RpcDatabases.class);
    part(Service.class);
    bindBackend(RpcBackend.class, () -> Routes::route, Routes.USER, operation -> true);
    part(MetadataRpc.class, OpenExtension.class);
    part(Database.class, RpcDatabases.class, RpcDatabases::configured);
    part(Dialect.class, RpcBackend.class, RpcBackend::dialect);
  }
}
