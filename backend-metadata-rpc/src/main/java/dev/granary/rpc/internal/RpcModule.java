package dev.granary.rpc.internal;

import dev.granary.Router;
import dev.granary.rpc.MetadataRpc;
import dev.granary.rpc.internal.library.Routes;
import dev.granary.rpc.internal.library.RpcBackend;
import dev.granary.rpc.internal.method.Service;
import dev.granary.rpc.internal.service.RpcDatabases;
import dev.granary.rpc.internal.settings.RpcSettings;
import dev.granary.spi.Backend;
import dev.granary.spi.BackendProvider;
import dev.granary.sql.internal.plain.StoreModule;
import dev.granary.sql.internal.statement.Dialect;
import javax.sql.DataSource;

/** The bindings of one store. Each is made when it is first asked for. */
final class RpcModule extends StoreModule {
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
    bind(Router.class).toInstance(Routes::route);

    part(RpcDatabases.class);
    part(Service.class);
    part(Backend.class, RpcBackend.class);
    part(MetadataRpc.class, OpenExtension.class);
    part(DataSource.class, RpcDatabases.class, site -> site.configured().plain());
    part(Dialect.class, RpcBackend.class, RpcBackend::dialect);
    bindPlainSql();
  }
}
