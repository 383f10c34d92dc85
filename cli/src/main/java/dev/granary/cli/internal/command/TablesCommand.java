package dev.granary.cli.internal.command;

import dev.granary.Reader;
import dev.granary.cli.internal.invocation.Invocation;
import dev.granary.value.Row;
import java.util.List;
import java.util.TreeSet;
import picocli.CommandLine.Command;

/** {@code granary tables}. */
@Command(name = "tables", description = "List the tables.")
public final class TablesCommand implements Runnable {
  private static final Row.Shape LISTING =
      Row.Shape.of("table", "rows", "columns", "key", "labels");

  private final Invocation invocation;

  public TablesCommand(Invocation invocation) {
    this.invocation = invocation;
  }

  @Override
  public void run() {
    invocation
        .results()
        .all(LISTING, invocation.list(storage -> storage.store().read(TablesCommand::list)));
  }

  private static List<Row> list(Reader reader) {
    return reader.tables().stream()
        .map(
            table ->
                LISTING.row(
                    table.name(),
                    reader.count(table.name()),
                    table.columns().size(),
                    table.keyColumns(),
                    new TreeSet<>(table.labels())))
        .toList();
  }
}
