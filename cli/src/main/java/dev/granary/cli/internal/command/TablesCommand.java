package dev.granary.cli.internal.command;

import dev.granary.Reader;
import dev.granary.cli.internal.invocation.Invocation;
import dev.granary.value.Row;
import java.util.List;
import java.util.TreeSet;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** {@code granary tables}. */
@Command(name = "tables", description = "List the tables.")
public final class TablesCommand implements Runnable {
  private static final Row.Shape LISTING =
      Row.Shape.of("table", "rows", "columns", "key", "labels");

  private final Invocation invocation;

  @Option(names = "--views", description = "List the views that SQL has made, instead.")
  private boolean views;

  @Mixin private SnapshotOption snapshot;

  public TablesCommand(Invocation invocation) {
    this.invocation = invocation;
  }

  @Override
  public void run() {
    invocation
        .results()
        .all(
            LISTING,
            invocation.list(
                storage ->
                    snapshot.isGiven()
                        ? list(snapshot.reader(storage))
                        : storage.store().read(this::list)));
  }

  private List<Row> list(Reader reader) {
    return (views ? reader.views() : reader.tables())
        .stream()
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
