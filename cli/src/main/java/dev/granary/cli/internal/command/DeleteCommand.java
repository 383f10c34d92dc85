package dev.granary.cli.internal.command;

import dev.granary.Storage;
import dev.granary.cli.internal.argument.RowArguments;
import dev.granary.cli.internal.invocation.Invocation;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

/** {@code granary delete}. */
@Command(name = "delete", description = "Delete one row by its key.")
public final class DeleteCommand implements Runnable {
  private final Invocation invocation;

  @Mixin private RowArguments row;

  public DeleteCommand(Invocation invocation) {
    this.invocation = invocation;
  }

  @Override
  public void run() {
    try (Storage storage = invocation.open()) {
      if (!storage.store().delete(row.table, row.key(storage.store()))) {
        throw row.noSuchRow();
      }
    }
    invocation.messages().say("Deleted 1 row.");
  }
}
