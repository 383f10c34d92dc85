package dev.granary;

import com.google.inject.AbstractModule;
import com.google.inject.Binder;
import com.google.inject.Key;
import com.google.inject.Module;
import com.google.inject.Provider;
import com.google.inject.Scopes;
import com.google.inject.TypeLiteral;
import com.google.inject.binder.LinkedBindingBuilder;
import com.google.inject.multibindings.Multibinder;
import com.google.inject.name.Names;
import com.typesafe.config.Config;
import dev.granary.internal.config.GranaryConfig;
import dev.granary.internal.config.StoreConfig;
import dev.granary.internal.config.StoreInjector;
import dev.granary.internal.config.TransactionInterceptor;
import dev.granary.record.Converter;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;

/**
 * Binds {@link Storage}, {@link Store}, {@link Metadata}, {@link Snapshots} and {@link Router} for
 * the main store, and the same with {@code @Named} for each store under {@code granary.stores}. It
 * also binds each {@link Contextual} store, and runs {@link Transactional} methods.
 *
 * <p>Each store has an injector of its own and opens when it is first needed. Guice closes nothing:
 * inject the {@link Storage} and close it at shutdown.
 */
public final class GranaryModule extends AbstractModule {
  private final GranaryConfig config;
  private final List<Class<?>> shared;

  /** Reads {@code application.conf}. */
  public GranaryModule() {
    this(GranaryConfig.application());
  }

  /** Checks the configuration at once, as {@link Granary} describes. */
  public GranaryModule(Config config) {
    this(GranaryConfig.check(config), List.of());
  }

  private GranaryModule(GranaryConfig config, List<Class<?>> shared) {
    this.config = config;
    this.shared = shared;
  }

  /**
   * A module that also hands the application's own binding of a type to the main store. With {@code
   * sharing(DataSource.class)}, a backend on PostgreSQL takes its connections from there.
   */
  public GranaryModule sharing(Class<?> type) {
    return new GranaryModule(config, Stream.concat(shared.stream(), Stream.of(type)).toList());
  }

  /**
   * Starts a binding that wraps the router of every store: {@code
   * GranaryModule.wrapRouter(binder()).to(Audit.class)}. Use it in a module beside this one, or in
   * one passed to {@link Granary#open(Module...)}. The wrapper bound last is called first.
   */
  public static LinkedBindingBuilder<Router.Wrapper> wrapRouter(Binder binder) {
    return Multibinder.newSetBinder(binder, Router.Wrapper.class).addBinding();
  }

  /**
   * Starts a binding that registers a converter with every store: {@code
   * GranaryModule.addConverter(binder()).toInstance(converter)}. Use it where {@link #wrapRouter}
   * can be used.
   */
  public static LinkedBindingBuilder<Converter<?>> addConverter(Binder binder) {
    return converters(binder).addBinding();
  }

  /**
   * Starts a binding that has a listener hear of every store's calls. Use it where {@link
   * #wrapRouter} can be used.
   */
  public static LinkedBindingBuilder<Listener> addListener(Binder binder) {
    return Multibinder.newSetBinder(binder, Listener.class).addBinding();
  }

  private static Multibinder<Converter<?>> converters(Binder binder) {
    return Multibinder.newSetBinder(binder, new TypeLiteral<Converter<?>>() {});
  }

  @Override
  protected void configure() {
    converters(binder());
    Provider<Set<Converter<?>>> converters =
        getProvider(Key.get(new TypeLiteral<Set<Converter<?>>>() {}));
    Multibinder.newSetBinder(binder(), Router.Wrapper.class);
    Provider<Set<Router.Wrapper>> wrappers =
        getProvider(Key.get(new TypeLiteral<Set<Router.Wrapper>>() {}));
    Multibinder.newSetBinder(binder(), Listener.class);
    Provider<Set<Listener>> listeners = getProvider(Key.get(new TypeLiteral<Set<Listener>>() {}));
    Map<String, Provider<Storage>> stores = new HashMap<>();
    for (StoreConfig store : config.stores()) {
      List<Module> modules = new ArrayList<>();
      if (store.name().equals(GranaryConfig.MAIN_STORE)) {
        shared.forEach(type -> modules.add(share(type)));
      }
      Module wrapping =
          binder -> wrappers.get().forEach(wrapper -> wrapRouter(binder).toInstance(wrapper));
      modules.add(wrapping);
      modules.add(
          binder -> listeners.get().forEach(listener -> addListener(binder).toInstance(listener)));
      modules.add(
          binder ->
              converters.get().forEach(converter -> addConverter(binder).toInstance(converter)));
      bind(key(Storage.class, store))
          .toProvider(() -> StoreInjector.open(store, modules))
          .in(Scopes.SINGLETON);
      Provider<Storage> storage = getProvider(key(Storage.class, store));
      bind(key(Store.class, store)).toProvider(() -> storage.get().store());
      bind(key(Metadata.class, store)).toProvider(() -> storage.get().metadata());
      bind(key(Snapshots.class, store)).toProvider(() -> storage.get().snapshots());
      bind(key(Router.class, store)).toProvider(() -> storage.get().router());
      bind(Key.get(Store.class, TransactionInterceptor.contextual(store.name())))
          .toProvider(() -> storage.get().contextualStore());
      stores.put(store.name(), storage);
    }
    TransactionInterceptor.bind(binder(), stores);
  }

  private <T> Module share(Class<T> type) {
    Provider<T> own = getProvider(type);
    // Given as it is, the provider would look the type up in the store's injector.
    Provider<T> detached = () -> type.cast(own.get());
    return binder -> binder.bind(type).toProvider(detached);
  }

  private static <T> Key<T> key(Class<T> type, StoreConfig store) {
    return store.name().equals(GranaryConfig.MAIN_STORE)
        ? Key.get(type)
        : Key.get(type, Names.named(store.name()));
  }
}
