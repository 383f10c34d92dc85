package dev.granary.pick.internal;

import com.google.inject.Injector;
import com.google.inject.Key;
import com.google.inject.Provider;
import dev.granary.Router;
import dev.granary.internal.access.Views;
import dev.granary.pick.BlobStorage;
import dev.granary.pick.Blobs;
import dev.granary.pick.Indexing;
import dev.granary.pick.Items;
import dev.granary.spi.Backend;
import dev.granary.sql.internal.plain.StoreModule;
import java.util.Optional;

/** The bindings of one store. Each is made when it is first asked for. */
final class PickModule extends StoreModule {
  private final PickSettings settings;

  PickModule(PickSettings settings) {
    this.settings = settings;
  }

  @Override
  protected void configure() {
    Provider<PickBackend> backend = getProvider(PickBackend.class);
    Provider<Views> views = getProvider(Views.class);
    Provider<Injector> injector = getProvider(Injector.class);
    once(PickBackend.class, () -> PickBackend.open(settings, plugged(injector.get())));
    once(Backend.class, backend::get);
    once(Router.class, () -> backend.get().router());
    once(Items.class, () -> backend.get().items(views.get()));
    once(Blobs.class, () -> backend.get().blobs(views.get()));
    once(Indexing.class, () -> backend.get().indexing(views.get()));
  }

  private static Optional<BlobStorage> plugged(Injector injector) {
    return Optional.ofNullable(injector.getExistingBinding(Key.get(BlobStorage.class)))
        .map(binding -> binding.getProvider().get());
  }
}
