package dev.granary.cli.internal.command;

import dev.granary.Reader;
import dev.granary.Storage;
import dev.granary.cli.internal.argument.RowArguments;
import dev.granary.cli.internal.invocation.Invocation;
import dev.granary.cli.internal.temporal.AsOfOptions;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

/** {@code granary get}. */
@Command(name = "get", description = "Read one row by its key.")
public final class GetCommand implements Runnable {
  private final Invocation invocation;

  @Mixin private RowArguments row;
  @Mixin private AsOfOptions time;
  @Mixin private SnapshotOption snapshot;

  public GetCommand(Invocation invocation) {
    this.invocation = invocation;
  }

  @Override
  public void run() {
    snapshot.checkNotWith(time);
    try (Storage storage = invocation.open()) {
      Reader store = snapshot.reader(storage, time);
      invocation.results().one(store.get(row.table, row.key(store)).orElseThrow(row::noSuchRow));
    }
  }
}
