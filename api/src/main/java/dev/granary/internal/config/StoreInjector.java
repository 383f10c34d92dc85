package dev.granary.internal.config;

import com.google.common.base.Throwables;
import com.google.inject.CreationException;
import com.google.inject.Guice;
import com.google.inject.Injector;
import com.google.inject.Key;
import com.google.inject.Module;
import com.google.inject.ProvisionException;
import com.google.inject.TypeLiteral;
import com.google.inject.multibindings.Multibinder;
import com.google.inject.util.Modules;
import dev.granary.Listener;
import dev.granary.Router;
import dev.granary.Storage;
import dev.granary.error.GranaryException;
import dev.granary.internal.access.CallMonitor;
import dev.granary.internal.access.ExtensionSupport;
import dev.granary.internal.access.GaugeSource;
import dev.granary.internal.access.OpenStorage;
import dev.granary.record.Converter;
import dev.granary.spi.Backend;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Supplier;

/** Opens a store in an injector of its own. */
public final class StoreInjector {
  private StoreInjector() {}

  public static Storage open(StoreConfig store, List<Module> overrides) {
    AtomicReference<OpenStorage> opened = new AtomicReference<>();
    Module wrappers =
        binder -> {
          Multibinder.newSetBinder(binder, Router.Wrapper.class);
          Multibinder.newSetBinder(binder, GaugeSource.class);
          Multibinder<Listener> listeners = Multibinder.newSetBinder(binder, Listener.class);
          store.slowCalls().ifPresent(log -> listeners.addBinding().toInstance(log));
          Multibinder.newSetBinder(binder, new TypeLiteral<Converter<?>>() {});
          binder
              .bind(ExtensionSupport.class)
              .toProvider(() -> Objects.requireNonNull(opened.get()).views());
        };
    Module bindings =
        overrides.isEmpty() ? store.module() : Modules.override(store.module()).with(overrides);
    Injector injector = unwrapped(() -> Guice.createInjector(bindings, wrappers));
    Backend backend = unwrapped(() -> injector.getInstance(Backend.class));
    try {
      OpenStorage storage =
          new OpenStorage(
              store.provider(),
              backend,
              unwrapped(() -> router(store.name(), injector)),
              store.transactions(),
              unwrapped(
                  () ->
                      store
                          .records()
                          .with(
                              injector.getInstance(
                                  Key.get(new TypeLiteral<Set<Converter<?>>>() {})))),
              type -> unwrapped(() -> injector.getInstance(type)),
              new CallMonitor(
                  store.name(),
                  store.provider().name(),
                  List.copyOf(injector.getInstance(Key.get(new TypeLiteral<Set<Listener>>() {})))),
              injector.getInstance(Key.get(new TypeLiteral<Set<GaugeSource>>() {})));
      opened.set(storage);
      return storage;
    } catch (RuntimeException failure) {
      backend.close();
      throw failure;
    }
  }

  private static Router router(String store, Injector injector) {
    Router router = injector.getInstance(Router.class);
    for (Router.Wrapper wrapper :
        injector.getInstance(Key.get(new TypeLiteral<Set<Router.Wrapper>>() {}))) {
      router = wrapper.wrap(store, router);
    }
    return router;
  }

  /** Guice wraps what a provider throws, and the caller wants the exception itself. */
  private static <T> T unwrapped(Supplier<T> work) {
    try {
      return work.get();
    } catch (ProvisionException | CreationException wrapped) {
      for (Throwable cause : Throwables.getCausalChain(wrapped)) {
        Throwables.throwIfInstanceOf(cause, GranaryException.class);
      }
      throw wrapped;
    }
  }
}
