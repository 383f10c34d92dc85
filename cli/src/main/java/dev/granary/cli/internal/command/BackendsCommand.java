package dev.granary.cli.internal.command;

import dev.granary.Capability;
import dev.granary.Granary;
import dev.granary.cli.internal.invocation.Invocation;
import dev.granary.value.Row;
import java.util.List;
import picocli.CommandLine.Command;

/** {@code granary backends}. */
@Command(name = "backends", description = "List the backends that can be chosen.")
public final class BackendsCommand implements Runnable {
  private static final Row.Shape LISTING =
      Row.Shape.of("backend", "chosen", "capabilities", "description");

  private final Invocation invocation;

  public BackendsCommand(Invocation invocation) {
    this.invocation = invocation;
  }

  @Override
  public void run() {
    String chosen = invocation.configuration().backend(invocation.checkedConfig());
    List<Row> rows =
        Granary.backends().stream()
            .map(
                backend ->
                    LISTING.row(
                        backend.name(),
                        backend.name().equals(chosen),
                        backend.capabilities().stream().map(Capability::name).sorted().toList(),
                        backend.description()))
            .toList();
    invocation.results().all(LISTING, rows);
  }
}
