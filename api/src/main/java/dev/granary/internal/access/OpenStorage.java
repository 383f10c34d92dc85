package dev.granary.internal.access;

import dev.granary.Capability;
import dev.granary.Gauge;
import dev.granary.ManualTransaction;
import dev.granary.Metadata;
import dev.granary.Router;
import dev.granary.Snapshots;
import dev.granary.Storage;
import dev.granary.Store;
import dev.granary.Transaction;
import dev.granary.TransactionOptions;
import dev.granary.error.UnsupportedException;
import dev.granary.internal.Names;
import dev.granary.internal.record.RecordMapping;
import dev.granary.internal.rule.RuleKeepingBackend;
import dev.granary.spi.Backend;
import dev.granary.spi.BackendProvider;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.function.Supplier;

/** The API over one open backend. */
public final class OpenStorage implements Storage {
  private final BackendProvider provider;
  private final BackendGuard guard;
  private final Router router;
  private final Function<Class<?>, Object> extensions;
  private final Set<GaugeSource> gauges;
  private final RootStore store;
  private final Metadata metadata;
  private final CheckedSnapshots snapshots;

  public OpenStorage(
      BackendProvider provider,
      Backend backend,
      Router router,
      TransactionOptions defaults,
      RecordMapping records,
      Function<Class<?>, Object> extensions,
      CallMonitor monitor,
      Set<GaugeSource> gauges) {
    this.gauges = gauges;
    StoreContext context =
        new StoreContext(monitor.noting(router), defaults, extensions, new RowTurns());
    this.provider = provider;
    this.guard =
        new BackendGuard(
            backend.features().contains(Backend.Feature.RULES)
                ? backend
                : new RuleKeepingBackend(backend, router),
            records,
            monitor);
    this.router = router;
    this.extensions = extensions;
    this.store = new RootStore(guard, context);
    this.metadata = new CheckedMetadata(store);
    this.snapshots = new CheckedSnapshots(guard, context, store);
  }

  @Override
  public Store store() {
    return store;
  }

  @Override
  public Store contextualStore() {
    return contextualStore(() -> guard.current().map(Store.class::cast).orElse(store));
  }

  @Override
  public Store contextualStore(Supplier<Store> current) {
    return ContextualStore.of(guard, current);
  }

  @Override
  public ManualTransaction begin(TransactionOptions options) {
    return store.begin(options);
  }

  @Override
  public List<Gauge> gauges() {
    guard.checkOpen();
    return gauges.stream().flatMap(source -> source.gauges().stream()).toList();
  }

  @Override
  public Optional<Transaction> currentTransaction() {
    return guard.current();
  }

  @Override
  public Metadata metadata() {
    return metadata;
  }

  @Override
  public Snapshots snapshots() {
    return snapshots;
  }

  @Override
  public Router router() {
    return router;
  }

  @Override
  public String backend() {
    return provider.name();
  }

  @Override
  public Set<Capability> capabilities() {
    return provider.capabilities();
  }

  @Override
  public <T> T extension(Class<T> type) {
    guard.checkOpen();
    List<Class<?>> offered =
        capabilities().stream().flatMap(capability -> capability.extensions().stream()).toList();
    if (!offered.contains(type)) {
      throw new UnsupportedException(
          "The backend %s has no extension %s. %s"
              .formatted(
                  Names.quote(backend()),
                  type.getName(),
                  Names.suggest(
                      type.getSimpleName(), offered.stream().map(Class::getSimpleName).toList())));
    }
    return type.cast(extensions.apply(type));
  }

  @Override
  public void close() {
    guard.close();
  }

  public ExtensionSupport views() {
    return snapshots;
  }
}
