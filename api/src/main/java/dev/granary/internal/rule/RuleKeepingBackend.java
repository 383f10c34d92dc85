package dev.granary.internal.rule;

import dev.granary.Router;
import dev.granary.TransactionOptions;
import dev.granary.spi.Backend;
import dev.granary.spi.ReadSession;
import dev.granary.spi.SnapshotKeeper;
import dev.granary.spi.WriteSession;
import java.util.List;
import java.util.function.Consumer;

/** Adds {@link Backend.Feature#RULES} to a backend that lacks it. */
public record RuleKeepingBackend(Backend backend, Router router) implements Backend {
  @Override
  public ReadSession read(ReadSession.Scope scope) {
    return new RuleShowingSession(backend.read(scope));
  }

  @Override
  public WriteSession write() {
    return new RuleKeepingSession(backend.write(), router);
  }

  @Override
  public WriteSession writeSchema() {
    return new RuleKeepingSession(backend.writeSchema(), router);
  }

  @Override
  public Backend with(TransactionOptions options) {
    return new RuleKeepingBackend(backend.with(options), router);
  }

  @Override
  public SnapshotKeeper snapshots() {
    return new Keeper(backend.snapshots());
  }

  @Override
  public void close() {
    backend.close();
  }

  private record Keeper(SnapshotKeeper keeper) implements SnapshotKeeper {
    @Override
    public ReadSession read(Entry snapshot, ReadSession.Scope scope) {
      return new RuleShowingSession(keeper.read(snapshot, scope));
    }

    @Override
    public Entry create(String name, Consumer<List<String>> nameCheck) {
      return keeper.create(name, nameCheck);
    }

    @Override
    public List<Entry> list() {
      return keeper.list();
    }

    @Override
    public void restore(Entry snapshot) {
      keeper.restore(snapshot);
    }

    @Override
    public void rewind(Entry snapshot) {
      keeper.rewind(snapshot);
    }

    @Override
    public void drop(Entry snapshot) {
      keeper.drop(snapshot);
    }
  }
}
