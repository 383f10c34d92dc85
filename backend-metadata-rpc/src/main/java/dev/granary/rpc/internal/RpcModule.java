package dev.granary.rpc.internal;

import com.google.inject.Provider;
import dev.granary.Router;
import dev.granary.internal.access.Views;
import dev.granary.rpc.MetadataRpc;
import dev.granary.rpc.internal.function.UserDatabase;
import dev.granary.rpc.internal.library.FunctionBackend;
import dev.granary.rpc.internal.library.Routes;
import dev.granary.rpc.internal.method.Service;
import dev.granary.rpc.internal.service.Site;
import dev.granary.rpc.internal.settings.RpcSettings;
import dev.granary.spi.Backend;
import dev.granary.spi.BackendProvider;
import dev.granary.sql.internal.plain.StoreModule;
import java.util.List;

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
    Provider<Site> site = getProvider(Site.class);
    Provider<FunctionBackend> backend = getProvider(FunctionBackend.class);
    Provider<Views> views = getProvider(Views.class);
    bind(Router.class).toInstance(Routes::route);
    once(Site.class, () -> Site.open(settings));
    once(
        FunctionBackend.class,
        () ->
            new FunctionBackend(
                UserDatabase.of(site.get().configured()), settings.schema(), site.get()::close));
    bind(Backend.class).to(FunctionBackend.class);
    once(
        MetadataRpc.class,
        () -> new OpenExtension(provider, new Service(site.get(), List.of()), views.get()));
    bindPlainSql(
        () -> site.get().configured().plain(),
        () -> backend.get().dialect(site.get().configured()));
  }
}
