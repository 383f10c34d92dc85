package dev.granary.internal.access;

import dev.granary.Call;
import dev.granary.Change;
import dev.granary.Router;
import dev.granary.Snapshot;
import dev.granary.Snapshots;
import dev.granary.Store;
import dev.granary.Transaction;
import dev.granary.error.BadInputException;
import dev.granary.error.NotFoundException;
import dev.granary.error.UnsupportedException;
import dev.granary.internal.Names;
import dev.granary.internal.record.RecordMapping;
import dev.granary.spi.Backend;
import dev.granary.spi.ReadSession;
import dev.granary.spi.ReadSession.Scope;
import dev.granary.spi.SnapshotKeeper;
import dev.granary.spi.SnapshotKeeper.Entry;
import dev.granary.spi.WriteSession;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.function.BiConsumer;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.stream.Stream;

/** Snapshots by name, over a backend's {@link SnapshotKeeper}. */
final class CheckedSnapshots implements Snapshots, ExtensionSupport {
  private final BackendGuard guard;
  private final StoreContext context;
  private final Router router;
  private final CheckedReader now;

  CheckedSnapshots(BackendGuard guard, StoreContext context, CheckedReader now) {
    this.guard = guard;
    this.context = context;
    this.router = context.router();
    this.now = now;
  }

  @Override
  public Snapshot create(String name) {
    Names.check("snapshot", name);
    return new Handle(
        watched(
            backend -> backend.snapshots().create(name, existing -> checkFree(name, existing))));
  }

  @Override
  public List<Snapshot> list() {
    return guard.backend().snapshots().list().stream().<Snapshot>map(Handle::new).toList();
  }

  @Override
  public Snapshot open(String name) {
    return new Handle(entry(name));
  }

  @Override
  public Stream<Change> diff(String from, String to) {
    return diff(new Handle(entry(from)), new Handle(entry(to)));
  }

  @Override
  public Stream<Change> diff(String from) {
    return diff(new Handle(entry(from)), now);
  }

  @Override
  public void restore(String name) {
    change(name, SnapshotKeeper::restore);
  }

  @Override
  public void rewind(String name) {
    change(name, SnapshotKeeper::rewind);
  }

  @Override
  public void drop(String name) {
    change(name, SnapshotKeeper::drop);
  }

  @Override
  public Snapshot snapshot(Entry entry) {
    return new Handle(entry);
  }

  @Override
  public Stream<Change> diff(
      ReadSession before,
      String beforeName,
      ReadSession after,
      Optional<String> afterName,
      Predicate<String> tables) {
    return Diff.between(
        new SessionAccess(before, router, false, Optional.of(beforeName), null),
        new SessionAccess(after, router, false, afterName, null),
        tables);
  }

  @Override
  public <T> T changing(Supplier<T> change) {
    return guard.writing(backend -> change.get());
  }

  @Override
  public <T> T reading(Transaction transaction, Function<WriteSession, T> work) {
    return work.apply(own(transaction).session());
  }

  @Override
  public <T> T writing(Transaction transaction, Function<WriteSession, T> work) {
    return own(transaction)
        .writing(table -> true, access -> work.apply(ReplayingSession.unwrap(access.writer())));
  }

  @Override
  public Store store(Backend view) {
    return new RootStore(guard.before(view), context);
  }

  @Override
  public Store joined(JoinedSessions sessions) {
    return new JoinedStore(guard, context, sessions, context.defaults());
  }

  @Override
  public CallMonitor monitor() {
    return guard.monitor();
  }

  @Override
  public RecordMapping records() {
    return guard.records();
  }

  @Override
  public Router router() {
    return router;
  }

  @Override
  public void checkOpen() {
    guard.checkOpen();
  }

  private OpenTransaction own(Transaction transaction) {
    if (transaction instanceof OpenTransaction open && open.guard.guardsSameStore(guard)) {
      return open;
    }
    if (transaction instanceof JoinedStore) {
      throw new UnsupportedException(
          "An extension cannot take part in a transaction that the caller has begun.");
    }
    throw new BadInputException("The transaction belongs to another storage.");
  }

  private static Stream<Change> diff(CheckedReader from, CheckedReader to) {
    return from.streaming(
        Scope.MANY_READS,
        before ->
            to.streaming(Scope.MANY_READS, after -> Diff.between(before, after, table -> true)));
  }

  private void change(String name, BiConsumer<SnapshotKeeper, Entry> action) {
    watched(
        backend -> {
          action.accept(backend.snapshots(), entry(name));
          return name;
        });
  }

  private <T> T watched(Function<Backend, T> change) {
    return guard.monitor().watch(Call.Kind.SNAPSHOT, () -> guard.writing(change));
  }

  private static void checkFree(String name, List<String> existing) {
    Names.checkDistinct("snapshot", Stream.concat(existing.stream(), Stream.of(name)).toList());
  }

  private Entry entry(String name) {
    SnapshotKeeper keeper = guard.backend().snapshots();
    return keeper
        .find(name)
        .orElseThrow(
            () ->
                new NotFoundException(
                    "There is no snapshot %s. %s"
                        .formatted(
                            Names.quote(name),
                            Names.suggest(
                                name, keeper.list().stream().map(Entry::name).toList()))));
  }

  private final class Handle extends CheckedReader implements Snapshot {
    private final Entry entry;

    Handle(Entry entry) {
      super(CheckedSnapshots.this.guard);
      this.entry = entry;
    }

    @Override
    Access access(Scope scope) {
      return new SessionAccess(
          guard.backend().snapshots().read(entry, scope), router, false, Optional.of(name()), null);
    }

    @Override
    public String name() {
      return entry.name();
    }

    @Override
    public Instant created() {
      return entry.created();
    }

    @Override
    public String toString() {
      return "Snapshot " + Names.quote(name()) + " of " + created();
    }
  }
}
