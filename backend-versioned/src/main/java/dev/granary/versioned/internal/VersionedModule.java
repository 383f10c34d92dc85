package dev.granary.versioned.internal;

import com.google.inject.Provider;
import dev.granary.Router;
import dev.granary.internal.access.Views;
import dev.granary.spi.Backend;
import dev.granary.sql.internal.plain.StoreModule;
import dev.granary.versioned.Versions;
import dev.granary.versioned.internal.read.Targets;

/** The bindings of one store. Each is made when it is first asked for. */
final class VersionedModule extends StoreModule {
  private final VersionedSettings settings;

  VersionedModule(VersionedSettings settings) {
    this.settings = settings;
  }

  @Override
  protected void configure() {
    Provider<VersionedBackend> backend = getProvider(VersionedBackend.class);
    Provider<Views> views = getProvider(Views.class);
    bind(Router.class).toInstance(Targets::route);
    once(VersionedBackend.class, () -> VersionedBackend.open(settings));
    once(Backend.class, backend::get);
    once(Versions.class, () -> new Repositories(backend.get(), settings, views.get()));
    bindPlainSql(
        () -> backend.get().host().database().plain(), () -> backend.get().tables().dialect());
  }
}
